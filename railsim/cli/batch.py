"""railsim batch."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, say, show, show_json, show_table
from railsim.cli.plugins import PluginOption

if TYPE_CHECKING:
    from railsim.analysis.sweep_results import ConditionResult
    from railsim.engine.batch.conditions import Sweep
    from railsim.engine.batch.folder import Totals
    from railsim.engine.batch.running import Runner

_SHOWN_MEANS: Final = {
    "penalty_brakes": "Penalties",
    "delay_s": "Delay, s",
    "energy_kwh_per_km": "kWh/km",
}

commands = typer.Typer()


@commands.command()
def batch(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A shipped name, or a file.")],
    sessions: Annotated[
        int, typer.Option(min=1, max=9_999_999, metavar="N", help="How many, in each condition.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="A new folder, or this batch's own to carry on.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C",
            help="One condition for each value of a scenario key. Repeat it for every combination.",
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Default: the scenario's.")
    ] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="Of each session. Default: the scenario's.")
    ] = None,
    driver: Annotated[
        str, typer.Option(metavar="NAME", help="Or autopilot, or a plug-in's driver.")
    ] = "simulated",
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Record many simulated sessions in fast time, on all cores.

    Example: railsim batch shuttle --sessions 24 --duration 3600 --out sessions

    Example: railsim batch shuttle --vary weather.kind=dry,fog --sessions 24 --out weather
    """
    from railsim.engine.batch.conditions import Sweep
    from railsim.engine.batch.folder import BatchFolder
    from railsim.engine.batch.running import batch_inputs, run_batch
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.plugins.plugin import choose_driver
    from railsim.engine.scenario import scenario_warnings

    plugins = load_plugins(plugin)
    if choose_driver(driver, plugins, "--driver")[0] == "human":
        raise InputError("--driver", "a person cannot drive a batch. Choose another driver")
    if vary:
        sweep = Sweep(scenario, vary, seed, duration, driver, plugins)
        _sweep(sweep, sessions, out, jobs, scheduler, as_json)
        return
    folder = BatchFolder(out, batch_inputs(scenario, seed, duration, None, driver, plugins))
    for warning in scenario_warnings(folder.inputs):
        say(f"warning: {warning}")
    runner = _runner(jobs, scheduler)
    with _resumable(), progress("Simulating", sessions) as advance:
        totals, earlier = run_batch(folder, sessions, runner, advance)
    _say_kept(earlier)
    if as_json:
        show_json(totals._asdict())
    else:
        _show_totals(totals, out)


def _sweep(
    sweep: "Sweep", sessions: int, out: Path, jobs: int | None, scheduler: str | None, as_json: bool
) -> None:
    from libfiles.names import listed
    from railsim.analysis.sweep_results import condition_result, mean_measures, write_results
    from railsim.cli.output_guard import guard_output
    from railsim.engine.batch.conditions import sweep_warnings
    from railsim.engine.batch.folder import Totals
    from railsim.engine.batch.running import run_batches
    from railsim.engine.batch.sweep_folder import RESULTS_FILE, claim_sweep
    from railsim.engine.workers import usable_cores

    with progress("Checking the conditions", sweep.size) as advance:
        conditions = sweep.conditions(advance)
        warnings = list(sweep_warnings(conditions))
    for warning in warnings:
        say(f"warning: {warning}")
    runner, table = _runner(jobs, scheduler), out / RESULTS_FILE
    guard_output(table)
    folders, others = claim_sweep(out, sweep, conditions)
    with _resumable():
        with progress("Simulating", sessions * sweep.size) as advance:
            totals, earlier = run_batches(folders, sessions, runner, advance)
        with progress("Scoring", sessions * sweep.size) as advance:
            means = mean_measures(folders, sessions, jobs or usable_cores(), advance)
    _say_kept(earlier)
    if others:
        say(f"Also in the folder, but not in this table: {listed(f'({each})' for each in others)}.")
    values = [condition.values for condition in conditions]
    results = list(map(condition_result, folders, values, totals, means))
    overall = reduce(Totals.plus, totals)
    if as_json:
        rows = [asdict(result) for result in results]
        show_json({**overall._asdict(), "conditions": rows, "table": str(table)})
    else:
        _show_totals(overall, out)
        _show_results(results)
    write_results(table, results)
    say(f"Every measure is in {table}. To compare conditions in pairs, use railsim report.")


@contextmanager
def _resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say("Interrupted. The finished sessions are kept; run the same command to carry on.")
        raise typer.Exit(130) from None


def _say_kept(sessions: int) -> None:
    from railsim.analysis.risk.wording import counted

    if sessions:
        say(f"Kept from an earlier run: {counted(sessions, 'session')}.")


def _show_totals(totals: "Totals", out: Path) -> None:
    from librail.units import TICK_S
    from railsim.analysis.risk.wording import counted, span

    show(
        f"{counted(totals.sessions, 'simulated session')} in {out}: "
        f"{span(totals.ticks * TICK_S)} in all, with {counted(totals.accidents, 'accident')}."
    )


def _show_results(results: Sequence["ConditionResult"]) -> None:
    from railsim.analysis.risk.wording import between, digits
    from railsim.engine.scenario.value_text import write_value

    counts = ["Sessions", "Hours", "Accidents", "Per hour", "95% interval"]
    rows = (
        [
            *map(write_value, each.values.values()),
            *(each.sessions, digits(each.hours), each.accidents, digits(each.per_hour)),
            between(*each.interval),
            *(digits(each.means[name]) for name in _SHOWN_MEANS),
        ]
        for each in results
    )
    show()
    show_table([*results[0].values, *counts, *_SHOWN_MEANS.values()], rows)
    show("\nPenalty brakes, delay at stations and energy are means for one drive.")


def _runner(jobs: int | None, scheduler: str | None) -> "Runner":
    from railsim.engine.batch.cluster import run_on_cluster
    from railsim.engine.batch.local import run_locally
    from railsim.engine.session.build import UNCOMPILED_ADVICE, compiled
    from railsim.engine.workers import usable_cores

    if scheduler is None:
        if not compiled():
            say(UNCOMPILED_ADVICE)
        return partial(run_locally, jobs=jobs or usable_cores())
    if jobs is not None:
        raise InputError(
            "--jobs", "with --scheduler, the cluster's workers set how many run at once"
        )
    if not scheduler.strip():
        raise InputError("--scheduler", "expected an address, such as tcp://HOST:8786")
    return partial(run_on_cluster, address=scheduler, say=say)
