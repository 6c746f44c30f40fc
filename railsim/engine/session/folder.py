"""The session folder. docs/sessions.md gives its format."""

import os
import re
import shutil
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any, Final

from libdb.inputs import Inputs, checksum_of, read_inputs, write_inputs
from libdb.log import HEADER
from libdb.log_damage import check_log
from libdb.log_reader import Row, last_time_s, read_log
from libfiles.errors import InputError, suggest
from libfiles.reading import load
from libfiles.writing import not_written, write_atomically
from railsim.engine.session.meta import WHAT_IF, Meta, Status, new_meta

META_FILE: Final = "session.json"
INPUTS_FOLDER: Final = "inputs"
DEFAULT_PARENT: Final = Path("sessions")
ABANDONED_AFTER_S: Final = 10.0


class SessionFolder:
    """The files of one recorded run. Logs are read when asked for, and streamed."""

    def __init__(self, folder: Path, meta: Meta) -> None:
        self.folder = folder
        self.meta = meta
        self._whole: set[tuple[object, ...]] = set()  # The logs checked, as they were then.

    def __repr__(self) -> str:
        return f"Session({str(self.folder)!r})"

    @cached_property
    def inputs(self) -> Inputs:
        return read_inputs(self.folder / INPUTS_FOLDER)

    @property
    def status(self) -> Status:
        """One whose programs all died still says that it is running, but nothing writes to it."""
        status = self.meta.status
        if status is Status.RUNNING:  # It may have ended since it was opened.
            status = load(self.folder / META_FILE, Meta).status
        if status is not Status.RUNNING:
            return status
        files = [self.folder / META_FILE, *self.folder.glob("*.tsv")]
        idle_s = time.time() - max(path.stat().st_mtime for path in files)
        return Status.RUNNING if idle_s < ABANDONED_AFTER_S else Status.INTERRUPTED

    @property
    def train_ids(self) -> list[str]:
        return [train.id for train in self.inputs.plan.trains]

    @property
    def subject_ids(self) -> list[str]:
        return self.inputs.plan.subject_ids

    @property
    def simulated_s(self) -> float:
        names = [None] if self.meta.status is Status.COMPLETE else [None, *self.train_ids]
        return max(last_time_s(self.check_log(name)) for name in names)

    @property
    def counted_from_s(self) -> float:
        """A branch's logs begin with its parent's, and that part never counts."""
        return self.meta.parent.at_s if self.meta.parent else 0.0

    @property
    def is_what_if(self) -> bool:
        return self.meta.parent is not None and self.meta.parent.kind == WHAT_IF

    def log_path(self, train_id: str | None) -> Path:
        """A train's log, or with None the CTC's."""
        if train_id is not None and train_id not in self.train_ids:
            cause = f"it has no train {train_id!r}. {suggest(str(train_id), self.train_ids)}"
            raise InputError(self.folder, cause)
        return self.folder / _log_name(train_id)

    def check_log(self, train_id: str | None) -> Path:
        """A log's path, for reading. It raises an InputError if the log is damaged."""
        path, version = self.log_path(train_id), self._version_of(train_id)
        if version not in self._whole:
            check_log(path, self.meta.status is Status.COMPLETE)
            self._whole.add(version)
        return path

    def damaged_sounds(self) -> dict[Path, str]:
        """Each sound's file that is not as it was recorded, and what is wrong with it."""
        damage = {}
        for name, path in self.inputs.sounds.items():
            if not path.is_file():
                damage[path] = "this sound is missing. Restore the file from a copy"
            elif checksum_of(path) != self.meta.sounds.get(name):
                damage[path] = "this sound has been changed. Restore the file from a copy"
        return damage

    def check_sounds(self) -> Mapping[str, Path]:
        """The sounds' files by name, for reading. It raises an InputError if one is damaged."""
        for path, cause in self.damaged_sounds().items():
            raise InputError(path, cause)
        return self.inputs.sounds

    def rows(self, train_id: str | None, events: Collection[str] | None = None) -> Iterator[Row]:
        """The rows of a train's log, or with None the CTC's: all, or those of some events."""
        return read_log(self.check_log(train_id), {events} if isinstance(events, str) else events)

    def update(self, **changes: Any) -> None:
        meta = Meta.model_validate({**dict(self.meta), **changes})
        write_atomically(self.folder / META_FILE, meta.model_dump_json(indent=2) + "\n")
        self.meta = meta

    def _version_of(self, train_id: str | None) -> tuple[object, ...]:
        path = self.log_path(train_id)
        facts = path.stat() if path.exists() else None
        return path, self.meta.status, facts and (facts.st_size, facts.st_mtime_ns)


def create_session(folder: str | Path | None, inputs: Inputs, **meta: Any) -> SessionFolder:
    """With its inputs, and logs that hold only their header. No folder means a new one."""
    checked = new_meta(inputs, **meta)
    path = _new_folder(inputs.plan.scenario) if folder is None else Path(folder)
    _claim(path)
    session = SessionFolder(path, checked)
    try:
        session.inputs = write_inputs(inputs, path / INPUTS_FOLDER)
        for name in [None, *session.train_ids]:
            append_rows(session.log_path(name), HEADER)
        session.update()
    except BaseException:
        discard_files(path, inputs)
        raise
    return session


def append_rows(log: Path, rows: str) -> None:
    try:
        with log.open("ab") as file:
            file.write(rows.encode())
    except OSError as error:
        raise not_written(log, error) from None


def discard_files(folder: Path, inputs: Inputs) -> None:
    """Clears the way for another attempt. Only for a session in which no person has driven."""
    logs = [_log_name(name) for name in [None, *(train.id for train in inputs.plan.trains)]]
    for name in [META_FILE, *logs]:
        with suppress(OSError):
            (folder / name).unlink()
    shutil.rmtree(folder / INPUTS_FOLDER, ignore_errors=True)


def open_folder(folder: str | Path) -> SessionFolder:
    """A recorded session, whether complete or cut short."""
    path = Path(folder)
    if path.name == META_FILE:
        path = path.parent
    if not (path / META_FILE).is_file():
        found = f"it has no {META_FILE}" if path.exists() else "there is no such folder"
        raise InputError(path, f"expected a session folder, but {found}")
    return SessionFolder(path, load(path / META_FILE, Meta))


def find_sessions(folders: Iterable[str | Path]) -> list[Path]:
    """The sessions at or anywhere below some folders, each once, in the order of their names."""
    found: dict[Path, Path] = {}
    for folder in map(Path, folders):
        below = list(_sessions_below(folder.parent if folder.name == META_FILE else folder))
        if not below:
            cause = "there is no session in it" if folder.is_dir() else "there is no such folder"
            raise InputError(folder, f"expected sessions, but {cause}")
        for path in below:
            found.setdefault(path.resolve(), path)
    return list(found.values())


def _log_name(train_id: str | None) -> str:
    return "ctc.tsv" if train_id is None else f"train-{train_id}.tsv"


def _sessions_below(folder: Path) -> Iterator[Path]:
    for parent, names, files in os.walk(folder):
        names[:] = [] if META_FILE in files else sorted(n for n in names if not n.startswith("."))
        if META_FILE in files:
            yield Path(parent)


def _new_folder(scenario: str) -> Path:
    stem = re.sub(r"[^\w-]+", "-", scenario) + time.strftime("-%Y%m%d-%H%M%S")
    for number in count(1):
        path = DEFAULT_PARENT / (stem if number == 1 else f"{stem}-{number}")
        try:
            path.mkdir(parents=True)
        except FileExistsError:
            continue
        break
    return path


def _claim(path: Path) -> None:
    """Making the inputs folder is what claims it, so that of two programs only one can."""
    taken = InputError(path, "it is not empty, and a session never overwrites. Choose a new folder")
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise taken
    try:
        (path / INPUTS_FOLDER).mkdir(parents=True)
    except FileExistsError:
        raise taken from None
    except OSError as error:
        raise not_written(path, error) from None
