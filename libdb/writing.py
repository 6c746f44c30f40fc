"""Writing files so that nothing is left half written, and users' text stays text."""

import csv
import io
import math
import os
import re
import sys
import uuid
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Final

from libdb.errors import InputError

_FORMULA_STARTS: Final = ("=", "+", "-", "@", "\t", "\r")
_NUMBER: Final = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def write_atomically(path: str | Path, content: bytes | str) -> None:
    """A reader sees the old file or the new one, never a part. Missing folders are made."""
    path = Path(path)
    if path.is_dir():
        raise InputError(path, "this is a folder; expected the name of a file to write")
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(path, "this is a device or a pipe; expected the name of a file to write")
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(path, f"it cannot be written: {error.strerror}") from None


def cache_folder() -> Path:
    """Where built routes are kept: RAILSIM_CACHE, or else the system's usual place."""
    chosen = os.environ.get("RAILSIM_CACHE")
    if chosen:
        return Path(chosen).expanduser()
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    return Path(os.environ.get(variable) or Path.home() / usual) / "railsim"


def spreadsheet_cell(value: object) -> str:
    """Unknown and infinite are empty. Text that would run as a formula gets a leading quote."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = str(value)
    is_formula = text.lstrip(" ").startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow([_one_line_end(spreadsheet_cell(cell)) for cell in row])
    return text.getvalue()


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    write_atomically(path, csv_text(header, rows))


def _one_line_end(cell: str) -> str:
    """The csv module quotes a cell only for the line end that it writes itself."""
    return cell.replace("\r\n", "\n").replace("\r", "\n")
