"""Finding damage in a session log from its bytes alone, without running anything again."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from zlib import crc32

from libdb.log import HASH_TICKS, HEADER, Event
from libdb.log_reader import LONGEST_ROW, Row, TornLogWarning, parse_row
from libfiles.errors import InputError
from librail.units import ticks

_HASH_ROW: Final = re.compile(f"\t{Event.HASH}\t".encode())
_USUAL_HASH_ROW: Final = re.compile(rb"(\d{1,9}\.\d+)\t.*\|checksum=([0-9a-f]{8})")
_BLOCK_BYTES: Final = 1 << 18
_RESTORE: Final = "Restore the file from a copy"
_USE_THE_REST: Final = (
    f'{_RESTORE}, or to use what is left, set "status" to "interrupted" in session.json'
)


class DamagedLogError(InputError):
    """Part of a log was lost or changed after it was written."""

    def __init__(self, place: object, cause: str, line: int = 1) -> None:
        super().__init__(place, cause)
        self.line = line


def check_log(path: Path, complete: bool) -> None:
    """Raises DamagedLogError unless the log is whole. That of a `complete` session must end."""
    for _ in checked_blocks(path, complete):
        pass


def checked_blocks(path: Path, complete: bool) -> Iterator[bytes]:
    """The same check, for a reader. It yields the rows after the header, many at a time."""
    if not path.is_file():
        raise DamagedLogError(path, f"this log is missing. {_RESTORE}")
    checksum, lines, last_row = 0, 1, b""
    checked_line, checked_tick = 1, 0
    for block in _blocks_of_rows(path):
        done, view = 0, memoryview(block)
        for found in _HASH_ROW.finditer(block):
            start, end = block.rfind(b"\n", 0, found.start()) + 1, block.index(b"\n", found.start())
            checksum = crc32(view[done:start], checksum)
            lines += block.count(b"\n", done, start)
            tick, is_whole = _read_hash(block[start:end], checksum, lines + 1, path)
            if not (is_whole and checked_tick <= tick <= checked_tick + HASH_TICKS):
                place = f"{path}, lines {checked_line} to {lines + 1}"
                cause = f"rows here were changed or lost after the recording. {_RESTORE}"
                raise DamagedLogError(place, cause, lines + 1)
            checked_line, checked_tick, done = lines + 1, tick, start
        checksum = crc32(view[done:], checksum)
        lines += block.count(b"\n", done)
        last_row = block[block.rfind(b"\n", 0, -1) + 1 :]
        yield block
    if complete and last_row.split(b"\t")[1:2] != [Event.END.encode()]:
        found_instead = f"stops at line {lines} with no end row" if last_row else "is empty"
        cause = f"the session is complete, but this log {found_instead}. {_USE_THE_REST}"
        raise DamagedLogError(path, cause, lines + 1)
    if not path.stat().st_size:
        warnings.warn(f"{path}: this log is empty, so all its rows are lost", TornLogWarning, 2)


def recorded_checksum(row: Row) -> str | None:
    """What a hash row gives as the checksum of the rows before it, if anything.

    Release 0.1.0 wrote only `crc`. That is the checksum in the CTC's log, which has no position;
    in a train's it is mixed with the state of motion, so only verifying can check it.
    """
    fields = row.fields
    return fields.get("checksum", fields.get("crc", "") if row.position_m is None else None)


def _read_hash(text: bytes, checksum: int, line: int, path: Path) -> tuple[int, bool]:
    """A hash row's tick, and whether it agrees with the checksum of the rows before it."""
    if (usual := _USUAL_HASH_ROW.fullmatch(text)) and int(usual[2], 16) == checksum:
        return ticks(float(usual[1])), True
    row = parse_row(text.decode(errors="replace"), line, path)
    return ticks(row.time_s), recorded_checksum(row) in (None, f"{checksum:08x}")


def _blocks_of_rows(path: Path) -> Iterator[bytes]:
    """Whole rows with the line ends that they were written with. A torn last one is left out."""
    with path.open("rb") as file:
        header = file.readline(LONGEST_ROW).decode("utf-8-sig", errors="replace")
        if not HEADER.startswith(header.replace("\r\n", "\n")):
            raise DamagedLogError(f"{path}, line 1", "it does not have a session log's header")
        while block := file.read(_BLOCK_BYTES) + file.readline(LONGEST_ROW):
            if rows := block[: block.rfind(b"\n") + 1]:
                yield rows.replace(b"\r\n", b"\n") if b"\r" in rows else rows
