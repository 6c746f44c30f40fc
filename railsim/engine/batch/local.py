"""A batch on this machine's cores."""

from collections.abc import Generator, Sequence
from pathlib import Path

from railsim.engine.batch.folder import BatchTask, Totals, seeded
from railsim.engine.session.folder import create_session
from railsim.engine.simulation import run_fast
from railsim.engine.workers import in_workers


def record(task: BatchTask) -> tuple[Path, Totals]:
    folder, seed = task
    with folder.draft(seed) as draft:
        session = create_session(draft, seeded(folder.inputs, seed), **folder.labels(seed))
        run_fast(session)
        return folder.path, Totals.of(session)


def run_locally(
    tasks: Sequence[BatchTask], jobs: int
) -> Generator[tuple[Path, Totals], None, None]:
    return in_workers(record, tasks, min(jobs, len(tasks)), tasks[0].folder.path)
