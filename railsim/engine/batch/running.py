"""Running a batch: its inputs, and what is left to do."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Final

from libdb.inputs import Inputs
from libdb.vocabulary import DriverKind
from railsim.engine.batch.folder import BatchFolder, BatchTask, Totals
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.scenario import Scenario, load_scenario, resolve
from railsim.engine.scenario.file import Locator
from railsim.engine.session.folder import open_folder

SPARSE_SAMPLE_S: Final = 10.0

# Records some sessions. As each is done, it yields the path of its batch and its totals.
Runner = Callable[[Sequence[BatchTask]], Generator[tuple[Path, Totals], None, None]]


def batch_scenario(
    scenario: str | Path, changes: Mapping[str, Any] | None = None, place: Locator | None = None
) -> Scenario:
    return load_scenario(scenario, {"sample_s": SPARSE_SAMPLE_S, **(changes or {})}, place=place)


def batch_inputs(
    scenario: str | Path,
    seed: int | None = None,
    duration_s: float | None = None,
    changes: Mapping[str, Any] | None = None,
    driver: str = DriverKind.SIMULATED,
    plugins: Plugins = NO_PLUGINS,
) -> Inputs:
    """`driver` takes each person's place, and samples are sparse."""
    return resolve(batch_scenario(scenario, changes), seed, driver, duration_s, plugins=plugins)


def run_batch(
    folder: BatchFolder,
    sessions: int,
    runner: Runner,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[Totals, int]:
    """The totals of all the sessions, and how many of them were there already."""
    (totals,), earlier = run_batches([folder], sessions, runner, progress)
    return totals, earlier


def run_batches(
    folders: Sequence[BatchFolder],
    sessions: int,
    runner: Runner,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[list[Totals], int]:
    """The batches share one queue and take turns, so that they stay level if interrupted."""
    folders = [folder.claim() for folder in folders]
    totals = {folder.path: Totals() for folder in folders}
    left = []

    def count(path: Path, session: Totals) -> None:
        totals[path] = totals[path].plus(session)
        progress(1)

    for seeds in zip(*(folder.seeds(sessions) for folder in folders), strict=True):
        for folder, seed in zip(folders, seeds, strict=True):
            if folder.session_path(seed).exists():
                count(folder.path, Totals.of(open_folder(folder.session_path(seed))))
            else:
                left.append(BatchTask(folder, seed))
    if left:
        with closing(runner(left)) as results:
            for result in results:
                count(*result)
    for folder in folders:
        folder.clear_drafts()
    return list(totals.values()), sessions * len(folders) - len(left)
