"""What a branch does differently, and running a world with that."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libnet.messages import Command
from librail.units import TICKS_PER_S, ticks
from railsim.engine.world import World

SENDER: Final = "what-if"
BUILT_IN_DRIVERS: Final = (DriverKind.SIMULATED, DriverKind.AUTOPILOT)  # They respond afresh.
AFTERMATH_S: Final = 120.0  # For how long a branch is followed beyond what it is about.
LONGEST_STOP_S: Final = 900.0
STEP_TICKS: Final = TICKS_PER_S // 5
_ALONE_S: Final = 5.0  # With no other train, nothing can happen to one that stands.


class Change(NamedTuple):
    train_id: str
    at_s: float  # When the branch parts from the recording.
    words: str
    until_s: float
    # In place of all that the driver did from then on. None leaves the driver in charge.
    driving: tuple[tuple[float, Command], ...] | None = None
    settings: tuple[Command, ...] = ()
    ends_at_a_stand: bool = False
    # A recording cannot answer an alarm that it never had, so the simulated driver does.
    hands_over_at_alarm: bool = False


def carry_out(world: World, change: Change) -> Iterator[None]:
    """From a world at the parting. It pauses there, and then at least five times a second."""
    train_id, railway = change.train_id, world.railway
    trainset, waiting = world.trains[train_id].trainset, list(change.driving or ())[::-1]
    _begin(world, change)
    last_tick, moved_at_tick = ticks(change.until_s), railway.tick
    stand_ticks = ticks(AFTERMATH_S if len(world.trains) > 1 else _ALONE_S)
    awaits_alarm = change.hands_over_at_alarm and world.seat(train_id).driver is None
    while True:
        while waiting and ticks(waiting[-1][0]) <= railway.tick:
            world.command(train_id, waiting.pop()[1])
        if awaits_alarm and trainset.visibility.detector_alarm:
            awaits_alarm = False
            world.change_driver(train_id, DriverKind.SIMULATED)
        yield
        if trainset.motion.speed_ms > 0.0 or waiting:
            moved_at_tick = railway.tick
        has_stood = change.ends_at_a_stand and railway.tick >= moved_at_tick + stand_ticks
        if world.over or has_stood or railway.tick >= last_tick:
            return
        next_tick = min(ticks(waiting[-1][0]), last_tick) if waiting else last_tick
        world.run(min(next_tick - railway.tick, STEP_TICKS))


def _begin(world: World, change: Change) -> None:
    if change.driving is not None:
        world.change_driver(change.train_id, DriverKind.HUMAN)
    for command in change.settings:
        for name in [None] if command.event else [None, *world.trains]:
            if refusal := world.command(name, command):
                key = f"events.{command.event}." * bool(command.event) + command.target
                raise InputError(
                    f"--set {key}", f"it cannot change at {change.at_s:g} s. {refusal}"
                )
