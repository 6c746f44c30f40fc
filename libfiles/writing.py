"""Writing files so that nothing is left half written, and users' text stays text."""

import csv
import filecmp
import io
import math
import os
import re
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Final, TypeVar

from libfiles.cache import mark_used
from libfiles.errors import InputError

Result = TypeVar("Result")

_WINDOWS: Final = sys.platform == "win32"
_PATIENCE_S: Final = 2.0
# Devices' names, whatever the suffix, and characters that are forbidden or silently dropped.
_NOT_ON_WINDOWS: Final = re.compile(
    r'^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)|[<>:"|?*]|[^.][. ]$', re.IGNORECASE
)
_FORMULA_STARTS: Final = ("=", "+", "-", "@", "\t", "\r")
_NUMBER: Final = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def write_atomically(path: str | Path, content: bytes | str) -> None:
    """A reader sees the old file or the new one, never a part. Missing folders are made."""
    with drafted(Path(path)) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """The same for a file that is written bit by bit. Write to what this yields."""
    if _WINDOWS and _NOT_ON_WINDOWS.search(path.name):
        raise InputError(path, "Windows does not allow a file of this name. Choose another")
    try:
        if path.is_dir():
            raise InputError(path, "this is a folder; expected the name of a file to write")
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            cause = "this is a device or a pipe; expected the name of a file to write"
            raise InputError(path, cause)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            yield draft
            with patiently(lambda: draft.open("r+b")) as file:
                os.fsync(file.fileno())
            if not _WINDOWS and target.exists():  # There, a read-only draft could not be removed.
                draft.chmod(target.stat().st_mode)
            patiently(lambda: _replace(draft, target))
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise not_written(path, error) from None


def patiently(action: Callable[[], Result]) -> Result:
    """Try a file operation for up to two seconds, while Windows says that the file is in use.

    Windows does not rename, replace or remove a file that any program has open, and virus
    scanners open every new file for a moment. Nor does it open a file that is being replaced.
    """
    until_s = time.monotonic() + _PATIENCE_S
    while True:
        try:
            return action()
        except PermissionError:
            if not _WINDOWS or time.monotonic() > until_s:
                raise
        time.sleep(0.01)


def not_written(path: Path, error: OSError) -> InputError:
    locked = _WINDOWS and isinstance(error, PermissionError)
    hint = ". It may be read-only, or open in another program" if locked else ""
    return InputError(path, f"it cannot be written: {error.strerror or error}{hint}")


def _replace(draft: Path, target: Path) -> None:
    """Programs that fill a cache together write the same bytes, and then open the file.

    So on Windows, where a rename never replaces, a file that is right already is left in place.
    """
    if _WINDOWS:
        with suppress(FileExistsError):
            draft.rename(target)
            return
        if filecmp.cmp(draft, target, shallow=False):
            mark_used(target)
            return
    draft.replace(target)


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
