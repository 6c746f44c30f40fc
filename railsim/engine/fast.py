"""Fast time: a whole session in one process, as fast as it goes."""

import warnings
from collections.abc import Callable, Mapping
from typing import Final

from libfiles.errors import InputError
from librail.units import TICK_S, TICKS_PER_S
from railsim.engine.session.folder import META_FILE, SessionFolder, append_rows, discard_files
from railsim.engine.session.meta import Status
from railsim.engine.world import World
from sim.drivers.driver import Driver

STRIDE_TICKS: Final = 120 * TICKS_PER_S
STANDSTILL_S: Final = 3600.0


def run_fast(
    session: SessionFolder,
    drivers: Mapping[str, Driver] | None = None,
    progress: Callable[[float], object] | None = None,
) -> None:
    """`progress` is told each stretch of simulated seconds. Cut short, the session still opens.

    If it cannot be written, none of it is kept, so that the same command can make it again.
    """
    world = World(session.inputs, session.train_ids, drivers)
    status = Status.INTERRUPTED
    try:
        if _run(session, world, progress):
            status = Status.COMPLETE
        for train in world.trains.values():
            train.end()
        world.railway.end()
    finally:
        if (session.folder / META_FILE).exists():
            _store(session, world, status)


def _run(session: SessionFolder, world: World, progress: Callable[[float], object] | None) -> bool:
    """False if it was given up, as it would never have ended."""
    plan, railway = session.inputs.plan, world.railway
    active_s = max(call.departure_s or 0.0 for train in plan.trains for call in train.calls)
    positions_m: list[float] = []
    while not railway.over:
        tick, before_m = railway.tick, positions_m
        world.run(STRIDE_TICKS)
        _store(session, world)
        if progress:
            progress((railway.tick - tick) * TICK_S)
        positions_m = [train.trainset.motion.position_m for train in world.trains.values()]
        if positions_m != before_m:
            active_s = max(active_s, railway.tick * TICK_S)
        elif plan.settings.duration_s is None and railway.tick * TICK_S > active_s + STANDSTILL_S:
            warnings.warn(
                f"{session.folder}: ended because no train moved for an hour", stacklevel=1
            )
            return False
    return True


def _store(session: SessionFolder, world: World, status: Status | None = None) -> None:
    logs = [(None, world.railway.log), *((name, train.log) for name, train in world.trains.items())]
    try:
        for name, log in logs:
            append_rows(session.log_path(name), log.take())
        if status:
            session.update(status=status)
    except InputError:
        discard_files(session.folder, session.inputs)
        raise
