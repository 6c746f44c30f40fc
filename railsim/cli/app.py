"""The command's entry point: gathers the subcommands and turns errors into exit statuses."""

import atexit
import gc
import sys
import warnings
from io import TextIOWrapper
from typing import Annotated

import typer

from libfiles.errors import InputError
from railsim.cli import (
    batch,
    doctor,
    driver,
    export,
    forecast,
    methods,
    profile,
    rate,
    replay,
    report,
    risk,
    route,
    run,
    scenario,
    score,
    study,
    timetable,
    whatif,
    workstations,
)
from railsim.cli.output import say, show

# Plain help is twice as quick to appear, and does not show flags as though they took a value.
app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (run, replay, whatif, score, report, export, batch, profile, doctor, workstations):
    app.add_typer(module.commands)

risk.commands.add_typer(forecast.risk_commands)
risk.commands.add_typer(methods.commands)
risk.commands.add_typer(rate.commands)
app.add_typer(risk.commands, name="risk", help="Fit and check risk models; other views of safety.")
app.add_typer(forecast.commands, name="forecast", help="Adjust and test the forecast.")
app.add_typer(driver.commands, name="driver", help="Fit the simulated driver to sessions.")
app.add_typer(study.commands, name="study", help="Plan, pilot and run an experiment.")
app.add_typer(scenario.commands, name="scenario", help="List, copy and check scenarios.")
app.add_typer(route.commands, name="route", help="Import, check, build and edit routes.")
app.add_typer(timetable.commands, name="timetable", help="Import, check and make timetables.")


def _show_version(asked: bool) -> None:
    if asked:
        from railsim.engine.session.build import railsim_version

        show(f"railsim {railsim_version()}")
        raise typer.Exit


@app.callback()
def _railsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """A high-speed rail simulator with live risk monitoring.

    Example: railsim run demo
    """


def main() -> None:
    atexit.register(gc.freeze)  # Collecting garbage at the exit would add a third to a short run.
    if isinstance(sys.stdout, TextIOWrapper):  # A name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_: say(f"warning: {message}")
    try:
        app(prog_name="railsim")
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(2)
