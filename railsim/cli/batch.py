"""railsim batch."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, say, show, show_json

if TYPE_CHECKING:
    from railsim.engine.batch.running import Runner

commands = typer.Typer()


@commands.command()
def batch(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A shipped name, or a file.")],
    sessions: Annotated[int, typer.Option(min=1, max=9_999_999, metavar="N", help="How many.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="A new folder, or this batch's own to carry on.")
    ],
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Default: the scenario's.")
    ] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="Of each session. Default: the scenario's.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Record many simulated sessions in fast time, on all cores.

    Example: railsim batch shuttle --sessions 24 --duration 3600 --out sessions
    """
    from librail.units import TICK_S
    from railsim.analysis.risk.wording import counted, span
    from railsim.engine.batch.folder import BatchFolder
    from railsim.engine.batch.running import batch_inputs, run_batch
    from railsim.engine.scenario import scenario_warnings

    folder = BatchFolder(out, batch_inputs(scenario, seed, duration))
    for warning in scenario_warnings(folder.inputs):
        say(f"warning: {warning}")
    runner = _runner(jobs, scheduler)
    try:
        with progress("Simulating", sessions) as advance:
            totals, earlier = run_batch(folder, sessions, runner, advance)
    except KeyboardInterrupt:
        say("Interrupted. The finished sessions are kept; run the same command to carry on.")
        raise typer.Exit(130) from None
    if earlier:
        say(f"Kept from an earlier run: {counted(earlier, 'session')}.")
    if as_json:
        show_json(totals._asdict())
    else:
        show(
            f"{counted(totals.sessions, 'simulated session')} in {out}: "
            f"{span(totals.ticks * TICK_S)} in all, with {counted(totals.accidents, 'accident')}."
        )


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
