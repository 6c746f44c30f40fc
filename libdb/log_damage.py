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
_BLOCK_BYTES: Final = 1 << 22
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
    if not path.is_file():
        raise DamagedLogError(path, f"this log is missing. {_RESTORE}")
    checksum, lines, last_row = 0, 1, b""
    checked_line, checked_tick = 1, 0
    for block in _blocks_of_rows(path):
        done = 0
        for found in _HASH_ROW.finditer(block):
            start = block.rfind(b"\n", 0, found.start()) + 1
            checksum = crc32(block[done:start], checksum)
            lines += block.count(b"\n", done, start)
            done = start
            text = block[start : block.index(b"\n", start)].decode(errors="replace")
            row = parse_row(text, lines + 1, path)
            tick = ticks(row.time_s)
            in_step = checked_tick <= tick <= checked_tick + HASH_TICKS
            if not in_step or recorded_checksum(row) not in (None, f"{checksum:08x}"):
                place = f"{path}, lines {checked_line} to {row.line}"
                cause = f"rows here were changed or lost after the recording. {_RESTORE}"
                raise DamagedLogError(place, cause, row.line)
            checked_line, checked_tick = row.line, tick
        checksum = crc32(block[done:], checksum)
        lines += block.count(b"\n", done)
        last_row = block[block.rfind(b"\n", 0, -1) + 1 :]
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


def _blocks_of_rows(path: Path) -> Iterator[bytes]:
    """Whole rows with the line ends that they were written with. A torn last one is left out."""
    with path.open("rb") as file:
        header = file.readline(LONGEST_ROW).decode("utf-8-sig", errors="replace")
        if not HEADER.startswith(header.replace("\r\n", "\n")):
            raise DamagedLogError(f"{path}, line 1", "it does not have a session log's header")
        while block := file.read(_BLOCK_BYTES) + file.readline(LONGEST_ROW):
            if rows := block[: block.rfind(b"\n") + 1]:
                yield rows.replace(b"\r\n", b"\n")
