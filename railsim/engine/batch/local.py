"""A batch on this machine's cores."""

from collections.abc import Generator, Sequence
from functools import partial
from pathlib import Path

from railsim.engine.batch.folder import BatchTask, Totals, seeded
from railsim.engine.plugins.loading import load_sources
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.session.folder import create_session
from railsim.engine.simulation import run_fast
from railsim.engine.workers import in_workers


def record(task: BatchTask, plugins: Sequence[PluginSource] = ()) -> tuple[Path, Totals]:
    load_sources(plugins)
    folder, seed = task
    with folder.draft(seed) as draft:
        session = create_session(draft, seeded(folder.inputs, seed), **folder.labels(seed))
        run_fast(session)
        return folder.path, Totals.of(session)


def run_locally(
    tasks: Sequence[BatchTask], jobs: int
) -> Generator[tuple[Path, Totals], None, None]:
    work = partial(record, plugins=tasks[0].plugins)
    return in_workers(work, tasks, min(jobs, len(tasks)), tasks[0].folder.path)
