"""The link to a driver who is not on board: it delays commands, and can drop."""

from math import isfinite
from typing import Final, NamedTuple

from libdb.events import EventStream
from libdb.plan import Plan
from libdb.vocabulary import Action, Penalty
from libnet.messages import Command
from librail.forking import Stateful
from librail.units import TICK_S, ticks
from sim.arbiter import Arbiter
from sim.events import RemoteLinkChanged

NEVER: Final = 1 << 40
_STEPS: Final = (Action.LEVER_STEP, Action.CRUISE_STEP)


class CommandOnLink(NamedTuple):
    command: Command  # With the time at which it was given.
    due_tick: int
    is_lost: bool


class RemoteLink(Stateful):
    """A train that is not under study has no delays."""

    def __init__(self, plan: Plan, train_id: str, arbiter: Arbiter, events: EventStream) -> None:
        settings = plan.settings.remote
        is_remote = settings.is_delayed and train_id in plan.subject_ids
        self._arbiter = arbiter
        self._events = events
        self._delay_ticks = ticks(settings.command_delay_s) if is_remote else 0
        self._picture_age_s: float = settings.picture_age_s if is_remote else 0.0
        self._patience_ticks = ticks(settings.brake_after_s)
        self._is_delayed: bool = is_remote
        self.commands: list[CommandOnLink] = []
        self.up_at_tick = 0
        self._brake_at_tick = NEVER
        self.is_down = False
        self.is_in_use: bool = is_remote  # Or else commands reach the train directly.

    def from_program(self, command: Command) -> Command | None:
        """A program sees the train as it is now, so it acts later by the picture's age.

        None if the same command is on its way already: a program cannot see that, and repeats it.
        """
        if command.action is Action.REACT:
            return command
        alike = [each.command for each in self.commands if each.command.action is command.action]
        is_repeated = bool(alike) and alike[-1][:4] == command[:4]
        if is_repeated and command.action not in _STEPS:
            return None
        return command._replace(at_s=round(self._events.tick * TICK_S + self._picture_age_s, 6))

    def send(self, command: Command) -> None:
        """The delay counts from the key press, so the laboratory's own network adds nothing."""
        tick, at_s = self._events.tick, command.at_s
        now_s = tick * TICK_S
        given_s = at_s if at_s is not None and isfinite(at_s) else now_s
        given_s = min(max(given_s, 0.0), now_s + self._picture_age_s)
        ahead_tick = self.commands[-1].due_tick if self.commands else tick
        due_tick = max(ticks(given_s) + self._delay_ticks, ahead_tick)
        self.commands.append(CommandOnLink(command._replace(at_s=given_s), due_tick, self.is_down))

    def take_due(self) -> CommandOnLink | None:
        if not self.commands or self.commands[0].due_tick > self._events.tick:
            return None
        return self.commands.pop(0)

    def drop(self, until_tick: int) -> None:
        self.up_at_tick = max(self.up_at_tick, until_tick)
        self.commands = [CommandOnLink(each.command, each.due_tick, True) for each in self.commands]
        if not self.is_down:
            self._brake_at_tick = self._events.tick + self._patience_ticks
            self.is_in_use = True
            self._change(True)

    def update(self) -> None:
        """Call this after each step, while it is in use."""
        tick = self._events.tick
        if self.is_down and tick >= self.up_at_tick:
            self._change(False)
        elif self.is_down and tick >= self._brake_at_tick:
            self._arbiter.latch(Penalty.REMOTE_LINK)
        self.is_in_use = self._is_delayed or self.is_down or bool(self.commands)

    def _change(self, is_down: bool) -> None:
        self.is_down = is_down
        if self._events.observed:
            self._events.emit(RemoteLinkChanged(not is_down))
