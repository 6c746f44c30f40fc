"""Blocking times: for how long a train on its planned path needs each block to itself.

It needs a block from the moment at which it would have to brake if that block were occupied, until
its tail has left. After a call, it needs the blocks ahead only from its departure.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Final, NamedTuple

from librail.course import CourseBlock, Restriction, occupied_range
from librail.network import STAND_OFF_M, block_of, direction_of
from librail.rolling_stock import RollingStock
from librail.signalling import Signalling
from libsched.paths import PlannedRun

RELEASE_S: Final = 5.0  # To move a switch and clear a signal for the next train.
PLATFORM_SIGNAL_M: Final = 500.0  # A train does not leave for a signal at stop that is this near.


class BlockUse(NamedTuple):
    signal: int  # At its end.
    entry_m: float  # On the run's course: the signal that guards it, or where the run begins.
    needed_s: float
    entered_s: float
    freed_s: float


class RoadUse(NamedTuple):
    road: int
    direction: int
    blocks: list[BlockUse]
    needed_s: float
    freed_s: float


def road_uses(
    run: PlannedRun, stock: RollingStock, signalling: Signalling, placed_s: float | None = None
) -> list[RoadUse]:
    """In the order of the run. `placed_s` is when the train is at its start, if that is earlier."""
    known = run.course.network.blocks
    uses = []
    for (road, direction), group in groupby(
        _block_uses(run, stock, signalling, run.times_s[0] if placed_s is None else placed_s),
        key=lambda use: (known[block_of(use.signal)].road, direction_of(use.signal)),
    ):
        blocks = list(group)
        needed_s = min(use.needed_s for use in blocks)
        uses.append(RoadUse(road, direction, blocks, needed_s, blocks[-1].freed_s))
    return uses


def _block_uses(
    run: PlannedRun, stock: RollingStock, signalling: Signalling, placed_s: float
) -> Iterator[BlockUse]:
    blocks, top_ms = run.course.blocks(), max(run.speeds_ms)
    first, under_front = occupied_range(blocks, -stock.length_m, 0.0)
    last = occupied_range(blocks, 0.0, run.positions_m[-1])[1]
    stands_m = [stand.position_m for stand in run.stands]
    for number in range(first, last + 1):
        clear_m = blocks[number + 1].back_signal_m if number < last else run.course.end_m
        freed_s = run.reaches_s(clear_m + stock.length_m) + RELEASE_S
        if number <= under_front:
            yield BlockUse(blocks[number].signal, 0.0, placed_s, placed_s, freed_s)
            continue
        entry_m = blocks[number - 1].signal_m
        stand = run.stands[bisect_right(stands_m, entry_m) - 1]
        limits = _limits_if_occupied(run, blocks, number, signalling.speeds_ms)
        slowed_s = min(_slowed_s(run, limit, stock, top_ms) for limit in limits)
        if entry_m - stand.position_m < PLATFORM_SIGNAL_M:
            slowed_s = stand.departure_s
        needed_s = max(min(slowed_s, entered_s := run.reaches_s(entry_m)), stand.departure_s)
        yield BlockUse(blocks[number].signal, entry_m, needed_s, entered_s, freed_s)


def _limits_if_occupied(
    run: PlannedRun, blocks: Sequence[CourseBlock], occupied: int, speeds_ms: Sequence[float]
) -> Iterator[Restriction]:
    """What the signals behind an occupied block would allow."""
    known, aspect = run.course.network.blocks, 0
    for number in range(occupied - 1, -1, -1):
        from_m = blocks[number].signal_m - (STAND_OFF_M if aspect == 0 else 0.0)
        yield Restriction(from_m, blocks[number + 1].signal_m, speeds_ms[aspect])
        aspect += not known[block_of(blocks[number].signal)].is_linked
        if aspect == len(speeds_ms) - 1:
            return


def _slowed_s(run: PlannedRun, limit: Restriction, stock: RollingStock, top_ms: float) -> float:
    """The last moment on the path at which the train could still keep to a limit."""
    twice_ms2, least = 2.0 * stock.planned_braking_ms2, limit.speed_ms**2
    if top_ms > limit.speed_ms:
        first = bisect_left(run.positions_m, limit.start_m - (top_ms**2 - least) / twice_ms2)
        for point in range(first, bisect_right(run.positions_m, limit.end_m)):
            ahead_m = max(limit.start_m - run.positions_m[point], 0.0)
            if run.speeds_ms[point] ** 2 > least + twice_ms2 * ahead_m + 0.01:
                return run.times_s[max(point - 1, 0)]
    return run.times_s[-1]
