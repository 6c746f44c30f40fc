"""Signalling systems: their aspects, and whether a route's blocks are long enough for them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Final, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from libfiles.reading import Schema, UserFile
from librail.course import Course, CourseBlock
from librail.motion import Forces
from librail.network import STAND_OFF_M, block_of
from librail.profile import planned_rate_ms2
from librail.rolling_stock import RollingStock
from librail.units import KMH_PER_MS

BOARD_REACTION_S: Final = 5.0


class Aspect(Schema):
    name: str
    speed_kmh: float = Field(ge=0)
    colour: Literal["red", "orange", "yellow", "green", "white"]


class Signalling(UserFile):
    """A signal with n clear blocks beyond it shows aspect n, which limits the first of them."""

    format: Literal[1] = 1
    name: str
    aspects: list[Aspect] = Field(min_length=2, max_length=12)

    @model_validator(mode="after")
    def _rise_from_stop(self) -> Self:
        speeds = [aspect.speed_kmh for aspect in self.aspects]
        if speeds[0] != 0 or speeds != sorted(set(speeds)):
            raise ValueError("aspects must begin with stop (0 km/h) and rise in speed")
        return self

    @property
    def speeds_ms(self) -> list[float]:
        return [aspect.speed_kmh / KMH_PER_MS for aspect in self.aspects]


class BlockEntry(NamedTuple):
    """A block, signal to signal, as a train comes into it."""

    signal: int  # The block's exit signal.
    length_m: float
    speed_ms: float  # The fastest at which the train can enter.
    rate_ms2: float  # At which it plans to brake there.


class ShortBlock(NamedTuple):
    signal: int  # The block's exit signal.
    length_m: float
    needed_m: float


def block_needed_m(
    signalling: Signalling, line_speed_ms: float, rate_ms2: float, acknowledge_s: float = 8.0
) -> float:
    """The length in which a train can obey any step between aspects, after acknowledging it."""
    speeds = [min(speed_ms, line_speed_ms) for speed_ms in signalling.speeds_ms]
    return STAND_OFF_M + max(
        high * acknowledge_s + (high * high - low * low) / (2 * rate_ms2)
        for low, high in pairwise(speeds)
        if high > low
    )


def short_blocks(
    course: Course, stock: RollingStock, signalling: Signalling, acknowledge_s: float = 8.0
) -> list[ShortBlock]:
    """The blocks of a course, signal to signal, that are too short for a train."""
    entries = block_entries(course, stock, braking_blocks(course))
    return too_short(entries, signalling, acknowledge_s)


def too_short(
    entries: Iterable[BlockEntry], signalling: Signalling, acknowledge_s: float
) -> list[ShortBlock]:
    found = []
    for signal, length_m, speed_ms, rate_ms2 in entries:
        needed_m = block_needed_m(signalling, speed_ms, rate_ms2, acknowledge_s)
        if needed_m > length_m:
            found.append(ShortBlock(signal, length_m, needed_m))
    return found


def braking_blocks(course: Course) -> list[tuple[CourseBlock, CourseBlock]]:
    """Each block after the one before it, unless it is linked or only runs on to the buffers."""
    blocks, known = course.blocks(), course.network.blocks
    pairs = pairwise(blocks[:-1] if course.ends_at_buffers else blocks)
    return [pair for pair in pairs if not known[block_of(pair[1].signal)].is_linked]


def block_entries(
    course: Course, stock: RollingStock, blocks: Iterable[tuple[CourseBlock, CourseBlock]]
) -> Iterator[BlockEntry]:
    """For any of the `braking_blocks`, in order."""
    pieces, limits = course.pieces(), course.limits()
    forces = Forces(stock)
    piece = limit = 0
    for behind, block in blocks:
        start_m, end_m = behind.signal_m, block.signal_m
        while piece + 1 < len(pieces) and pieces[piece].end_m <= start_m:
            piece += 1
        while limit + 1 < len(limits) and limits[limit].end_m <= start_m:
            limit += 1
        last = piece
        while last + 1 < len(pieces) and pieces[last].end_m < end_m:
            last += 1
        gradient = (pieces[last].climb_at(end_m) - pieces[piece].climb_at(start_m)) / (
            end_m - start_m
        )
        # The train enters no faster than the limit at the signal behind.
        speed_ms = min(limits[limit].speed_ms, stock.max_speed_ms)
        rate_ms2 = planned_rate_ms2(stock, forces, gradient, 1.0)
        yield BlockEntry(block.signal, end_m - start_m, speed_ms, rate_ms2)


def warning_m(from_ms: float, to_ms: float, stock: RollingStock) -> float:
    """How far before a lower limit the board that warns of it stands."""
    braking_m = max(from_ms * from_ms - to_ms * to_ms, 0.0) / (2.0 * stock.planned_braking_ms2)
    return braking_m + from_ms * BOARD_REACTION_S
