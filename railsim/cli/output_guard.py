"""The check that every command makes before it writes a file that the user has named."""

import os
import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Final

from libdb.log import HEADER
from libfiles.errors import InputError
from railsim.engine.batch.folder import MANIFEST_FILE, SWEEP_FILE
from railsim.engine.session.folder import INPUTS_FOLDER, META_FILE

_LOG_NAME: Final = re.compile(r"(ctc|train-.+)\.tsv")
_ELSEWHERE: Final = "Choose another place to write to"


def guard_output(out: Path | None, *inputs: str | Path | None) -> None:
    """Refuses a path that belongs to a recording, is shipped, or is one of the command's inputs.

    Paths are compared by the files that they lead to, whatever their spelling or links.
    """
    if out is None:
        return
    target = Path(os.path.realpath(out))
    if _is_recorded(target):
        cause = f"this is part of a recorded session, which is never overwritten. {_ELSEWHERE}"
        raise InputError(out, cause)
    if not target.is_file():
        return
    given = (Path(name).expanduser() for name in inputs if name)
    is_shipped = target.is_relative_to(Path(str(files("railsim_data"))).resolve())
    if is_shipped or any(target.samefile(path) for each in given for path in _files_of(each)):
        raise InputError(out, f"this is an input, and writing would destroy it. {_ELSEWHERE}")


def _is_recorded(path: Path) -> bool:
    name = path.name.casefold()
    if any(up.name.casefold() == INPUTS_FOLDER and _is_session(up.parent) for up in path.parents):
        return True
    if _is_session(path.parent) and (name == META_FILE or _LOG_NAME.fullmatch(name)):
        return True
    if not path.is_file():
        return False
    if name == MANIFEST_FILE or (
        name == SWEEP_FILE and any(path.parent.glob(f"*/{MANIFEST_FILE}"))
    ):
        return True
    with path.open("rb") as file:  # A log is known by its header, wherever it has been put.
        return HEADER.rstrip().encode() in file.read(2 * len(HEADER))


def _is_session(folder: Path) -> bool:
    return (folder / META_FILE).is_file() or (folder / "ctc.tsv").is_file()


def _files_of(given: Path) -> Iterator[Path]:
    """A GTFS feed is a folder of text files, and a road database has its objects beside it."""
    if given.is_dir():
        paths = [path for path in given.rglob("*") if path.suffix.casefold() == ".txt"]
    else:
        paths = [given, *([given.with_suffix(".objects")] if given.suffix == ".road" else [])]
    return (path for path in paths if path.is_file())
