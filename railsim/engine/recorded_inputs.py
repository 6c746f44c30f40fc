"""What a recorded core was given and when, read from its log."""

from collections.abc import Iterator
from typing import NamedTuple
from zlib import crc32

from libdb.log import HASH_TICKS, Event
from libdb.log_damage import recorded_checksum
from libdb.log_reader import Row, parse_row, read_lines
from libfiles.errors import InputError
from libnet.messages import CoreInput
from libnet.row_reader import input_of
from librail.units import ticks
from railsim.engine.session.build import PHYSICS
from railsim.engine.session.folder import SessionFolder


class RecordedDigest(NamedTuple):
    """What a hash row says of the core's dynamic state."""

    checksum: int  # Of the rows before it. The digest begins from this.
    crc: int

    @classmethod
    def of(cls, row: Row, checksum_so_far: int) -> "RecordedDigest":
        stated = recorded_checksum(row)
        return cls(
            checksum_so_far if stated is None else int(stated, 16), int(row.fields["crc"], 16)
        )

    def crc_of(self, dynamic_state: bytes) -> int:
        return crc32(dynamic_state, self.checksum)


class RecordedInput(NamedTuple):
    tick: int
    line: int
    message: CoreInput | RecordedDigest | None  # None only for the log's last row.


def recorded_inputs(session: SessionFolder, train_id: str | None) -> Iterator[RecordedInput]:
    """A train's, or with None the CTC's, with the digests between them."""
    if session.meta.physics > PHYSICS:
        cause = f"railsim {session.meta.railsim} recorded it, and only that or a later one"
        raise InputError(session.folder, f"{cause} can run it again")
    path, tick, number, checksum = session.check_log(train_id), 0, 1, 0
    for number, text in read_lines(path):
        row = parse_row(text, number, path)
        if not tick <= ticks(row.time_s) <= tick + HASH_TICKS:
            raise InputError(f"{path}, line {number}", "its time does not follow the row before")
        tick = ticks(row.time_s)
        try:
            message = RecordedDigest.of(row, checksum) if row.event == Event.HASH else input_of(row)
        except (LookupError, ValueError):
            raise InputError(f"{path}, line {number}", f"this {row.event} row is damaged") from None
        if message is not None:
            yield RecordedInput(tick, number, message)
        checksum = crc32(text.encode(), checksum)
    yield RecordedInput(tick, number, None)
