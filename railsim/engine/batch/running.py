"""Running a batch: its inputs, and what is left to do."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Final

from libdb.inputs import Inputs
from libdb.vocabulary import DriverKind
from railsim.engine.batch.folder import BatchFolder, Totals
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import open_folder

SPARSE_SAMPLE_S: Final = 10.0

# Records the sessions with some seeds, and yields the totals of each as it is done.
Runner = Callable[[BatchFolder, Sequence[int]], Generator[Totals, None, None]]


def batch_inputs(
    scenario: str | Path,
    seed: int | None = None,
    duration_s: float | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Inputs:
    """The simulated driver takes each person's place, and samples are sparse."""
    loaded = load_scenario(scenario, {"sample_s": SPARSE_SAMPLE_S, **(changes or {})})
    return resolve(loaded, seed, DriverKind.SIMULATED, duration_s)


def run_batch(
    folder: BatchFolder,
    sessions: int,
    runner: Runner,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[Totals, int]:
    """The totals of all the sessions, and how many of them were there already."""
    folder = folder.claim()
    totals, left = Totals(), []
    for seed in folder.seeds(sessions):
        if folder.session_path(seed).exists():
            totals = totals.plus(Totals.of(open_folder(folder.session_path(seed))))
            progress(1)
        else:
            left.append(seed)
    if left:
        with closing(runner(folder, left)) as results:
            for result in results:
                totals = totals.plus(result)
                progress(1)
    folder.clear_drafts()
    return totals, sessions - len(left)
