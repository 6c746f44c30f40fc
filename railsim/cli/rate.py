"""railsim risk rate."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, paragraph, progress, say, show, show_json, show_table
from railsim.cli.plugins import PluginOption

if TYPE_CHECKING:
    from librisk.rare.rate import RareRate
    from railsim.analysis.rate.measuring import MeasuredRate

commands = typer.Typer()

_ERRORS = (0.001, 10.0)
_SAY_EVERY_S = 10.0
_SIMULATED = (
    "This is the simulator's rate, with its own drivers and the scenario's chances. Nobody has "
    "validated the simulated driver against people."
)


@commands.command()
def rate(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a shipped one's name.")
    ],
    driver: Annotated[
        str,
        typer.Option(metavar="NAME", help="simulated, autopilot or a plug-in's."),
    ] = DriverKind.SIMULATED.value,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Default: the scenario's.")
    ] = None,
    error: Annotated[
        float, typer.Option(metavar="E", help="Stop when the 95% interval is within this share.")
    ] = 0.2,
    hours: Annotated[
        float | None,
        typer.Option(
            metavar="H",
            help="Stop after about H simulated hours. Default: 20,000, or 300 with no accident.",
        ),
    ] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="Of each run. Default: the scenario's.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster there.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Save it, for risk targets --measured.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure a scenario's accident rate, however rare.

    Run it again after an interruption, and it carries on.

    Example: railsim risk rate shuttle --error 0.3
    """
    from libfiles.writing import write_atomically
    from railsim.analysis.rate.measuring import measure_rate, workers_at
    from railsim.cli.output_guard import guard_output
    from railsim.engine.batch.running import batch_inputs
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.plugins.plugin import choose_driver
    from railsim.engine.scenario import scenario_warnings
    from railsim.engine.workers import usable_cores

    if not _ERRORS[0] <= error <= _ERRORS[1]:
        raise InputError(
            "--error", f"expected from {_ERRORS[0]} to {_ERRORS[1]:g}, found {error:g}"
        )
    if hours is not None and not hours > 0:
        raise InputError("--hours", f"expected more than 0, found {hours:g}")
    if scheduler and jobs:
        raise InputError("--jobs", "a cluster has its own workers. Leave out this or --scheduler")
    guard_output(out, scenario)
    if out is not None and out.suffix.lower() != ".json":
        raise InputError(out, "expected the name of a .json file")
    plugins = load_plugins(plugin)
    if choose_driver(driver, plugins, "--driver")[0] == DriverKind.HUMAN:
        raise InputError("--driver", "a person cannot be forked. Choose simulated or autopilot")
    inputs = batch_inputs(scenario, seed, duration, driver=driver, plugins=plugins)
    for warning in scenario_warnings(inputs):
        say(f"warning: {warning}")
    try:
        with workers_at(scheduler, jobs or usable_cores(), say) as workers, _watch(error) as watch:
            measured = measure_rate(inputs, workers, error, hours, watch, say)
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to carry on.")
        raise typer.Exit(130) from None
    if out is not None:
        write_atomically(out, measured.model_dump_json(indent=2) + "\n")
    if as_json:
        show_json(measured.model_dump(mode="json"))
    else:
        _show(measured, error)


@contextmanager
def _watch(error: float) -> Iterator[Callable[["RareRate"], None]]:
    """A bar on a terminal, and otherwise a line now and then."""
    done, said_s = 0.0, monotonic()

    def watch(result: "RareRate") -> None:
        nonlocal done, said_s
        share = min((error / result.rate.error) ** 2, 0.99) if result.rate.error else done
        advance(max(share - done, 0.0))
        done = max(done, share)
        if monotonic() > said_s + _SAY_EVERY_S * (6 if sys.stderr.isatty() else 1):
            said_s, value = monotonic(), result.rate.value
            found = f"about {value:.2g} an hour, {done:.0%} done" if value else "no estimate yet"
            say(f"{result.simulated:,.0f} hours simulated: {found}")

    with progress("Measuring", 1.0) as advance:
        yield watch


def rate_in_words(measured: "MeasuredRate") -> str:
    from railsim.analysis.risk.wording import between, digits

    low, high = measured.ends
    if measured.per_hour is None:
        return f"{measured.scenario} has fewer than {digits(high)} accidents an hour (95% bound)."
    interval = f"95% interval {between(low, high)}"
    return f"{measured.scenario} has {digits(measured.per_hour)} accidents an hour ({interval})."


def _show(measured: "MeasuredRate", error: float) -> None:
    from railsim.analysis.risk.wording import between, counted, digits

    hours = f"{digits(measured.simulated_h)} simulated hours"
    if measured.per_hour is None:
        paragraph(
            f"No accident turned up in {hours}, so this is only an upper bound: "
            f"{rate_in_words(measured)} The true rate may be far lower. More --hours would lower "
            f"the bound. {_SIMULATED}"
        )
        return
    show(f"{rate_in_words(measured)}\n")
    rows = [
        (k.kind.replace("_", " "), digits(k.per_hour), between(*k.ends)) for k in measured.kinds
    ]
    show_table(["Kind", "An hour", "95% interval"], rows)
    text = f"It rests on {counted(measured.runs, 'run')} and their forks, {hours} in all."
    if measured.gain and measured.gain >= 2:
        text += f" Plain simulation would need {digits(measured.gain)} times as many."
    if measured.forced:
        text += f" These were forced, and weighted by their chances: {', '.join(measured.forced)}."
    if not measured.precise:
        text += f" It stopped before the error was down to {error:g}, so it is unsure."
    show()
    paragraph(f"{text} {_SIMULATED}")
