"""A batch on this machine's cores."""

from collections.abc import Generator, Sequence
from functools import partial

from railsim.engine.batch.folder import BatchFolder, Totals, seeded
from railsim.engine.fast import run_fast
from railsim.engine.session.folder import create_session
from railsim.engine.workers import in_workers


def record(folder: BatchFolder, seed: int) -> Totals:
    with folder.draft(seed) as draft:
        session = create_session(draft, seeded(folder.inputs, seed), condition=folder.condition)
        run_fast(session)
        return Totals.of(session)


def run_locally(
    folder: BatchFolder, seeds: Sequence[int], jobs: int
) -> Generator[Totals, None, None]:
    return in_workers(partial(record, folder), seeds, min(jobs, len(seeds)), folder.path)
