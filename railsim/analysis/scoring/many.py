"""Scoring many sessions, on all cores where that is quicker."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Final

from railsim.analysis.scoring.results import SessionScore
from railsim.analysis.scoring.session import score_session
from railsim.engine.plugins.loading import load_sources
from railsim.engine.plugins.plugin import Plugins, PluginSource
from railsim.engine.session.folder import open_folder
from railsim.engine.session.loaded import LoadedSession
from railsim.engine.workers import local_workers, usable_cores

# Reading this much takes about as long as starting a worker. Opening a session counts as 2 MB.
_BYTES_FOR_A_WORKER: Final = 80e6
_OPENING_BYTES: Final = 2e6


def jobs_for(paths: Sequence[Path]) -> int:
    logged = sum(log.stat().st_size for path in paths for log in path.glob("*.tsv"))
    worth = int((logged + _OPENING_BYTES * len(paths)) / _BYTES_FOR_A_WORKER)
    return min(worth, len(paths), usable_cores())


def score_sessions(paths: Sequence[Path], plugins: Plugins) -> Iterator[SessionScore]:
    with local_workers(jobs_for(paths), "scoring") as workers:
        yield from workers.in_order(partial(_score, plugins.sources), paths)


def load_and_score(
    sources: Sequence[PluginSource], path: Path
) -> tuple[LoadedSession, SessionScore]:
    session = LoadedSession(open_folder(path))
    return session, score_session(session, load_sources(sources))


def _score(sources: Sequence[PluginSource], path: Path) -> SessionScore:
    return load_and_score(sources, path)[1]
