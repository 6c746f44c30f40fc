"""The drives of recorded sessions, run again so that any forecast can be put to them."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from libdb.forecast_model import ForecastModel, load_forecast
from librail.units import ticks
from railsim.analysis.forecast.moments import DriveRecord, record_drives
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.session.folder import SessionFolder, open_folder


class SessionDrive(NamedTuple):
    session: SessionFolder
    digest: str
    driver: str
    record: DriveRecord


def forecast_of(session: SessionFolder) -> ForecastModel:
    """The one that it ran with. A session of release 0.1.0 gets the shipped one."""
    return session.inputs.plan.forecast or load_forecast()


def session_drives(
    folders: Iterable[Path],
    known: Iterable[str],
    notes: list[str],
    progress: Callable[[float], None],
) -> Iterator[SessionDrive]:
    """Of the trains under study. A drive whose digest is known is left out, with a note."""
    digests = set(known)
    for session in map(open_folder, folders):
        fresh = {}
        for train_id in session.subject_ids:
            digest = _digest(session, train_id)
            if digest in digests:
                notes.append(f"{session.folder} has been counted already, and is left out.")
            else:
                fresh[train_id] = digest
                digests.add(digest)
        if fresh and session.status != "complete":
            notes.append(f"{session.folder} is {session.status}; it counts as far as it goes.")
        if fresh:
            world, plan = ReplayedWorld(session), session.inputs.plan
            world.run(ticks(session.counted_from_s))
            records = record_drives(world, plan, list(fresh), forecast_of(session))
            for (train_id, digest), record in zip(fresh.items(), records, strict=True):
                driver = session.meta.drivers.get(train_id, "unknown")
                yield SessionDrive(session, digest, driver, record)
        progress(1)


def _digest(session: SessionFolder, train_id: str) -> str:
    salt = f"{session.meta.seed}/{session.meta.participant}".encode()
    with session.check_log(train_id).open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.sha256(salt)).hexdigest()[:20]
