"""A world that repeats a recorded session, until something is changed.

Workstations hear each other late, so until then every core takes all its inputs from its own log.
From then on the railway, the trains and the built-in drivers answer each other afresh, and only
the commands of people and driver functions, and lost links, still come from the logs.
"""

from dataclasses import replace
from typing import Final

from libdb.plan import Plan
from libdb.rules import Rule
from libdb.vocabulary import DRIVER_ACTIONS, Action, DriverKind
from libnet.messages import Command, Wayside
from railsim.engine.input_tape import InputTape
from railsim.engine.session.folder import SessionFolder
from railsim.engine.world import Observers, World
from sim.drivers.seat import DriverChoice, DriverSeat
from sim.train import Train

# These tell of the recorded drive and change nothing, so they have no place in another.
_REMARKS: Final = (
    Action.SHOWN, Action.NOTICE, Action.VALUE, Action.GLANCE, Action.MIND, Action.NOTE,
    Action.ANSWER, Action.GO_BACK, Action.READ_SIGNAL,
    Action.START, Action.PAUSE, Action.RESUME, Action.STOP,
)  # fmt: skip


class ReplayedWorld(World):
    """A `plan` may differ from the session's only in what leaves the recorded motion the same."""

    def __init__(
        self, session: SessionFolder, observers: Observers | None = None, plan: Plan | None = None
    ) -> None:
        session.check_sounds()
        names = session.train_ids
        self._drivers = {name: _kind(session.meta.drivers.get(name)) for name in names}
        self._lacks_conflicts = Rule.FORECAST not in session.inputs.plan.rules
        self._changed = False
        self._repeating = True
        self._overruled: list[str] = []  # Trains whose recorded driving no longer counts.
        # What the railway would have told and sent each train, and each train the railway.
        self._unsent: dict[str, Wayside] = {}
        self._sent_to: dict[str, list[Command]] = {name: [] for name in names}
        self._sent_by: dict[str, list[Command]] = {name: [] for name in names}
        self._heard_from = dict.fromkeys(names, 0)
        inputs = session.inputs if plan is None else replace(session.inputs, plan=plan)
        super().__init__(inputs, self._drivers, observers)
        self._railway_tape = InputTape(session, None, self.railway)
        self._tapes = {name: InputTape(session, name, each) for name, each in self.trains.items()}
        last_ticks = [tape.last_tick for tape in [self._railway_tape, *self._tapes.values()]]
        self._all_last_tick, self._any_last_tick = min(last_ticks), max(last_ticks)
        for tape in self._tapes.values():
            _play_news(tape, 0)

    @property
    def over(self) -> bool:
        """Unchanged, it ends with the recording: no invented driving passes for a person's."""
        return self.railway.over or (not self._changed and self.railway.tick >= self._any_last_tick)

    def step(self) -> None:
        if self.railway.tick >= self._all_last_tick:  # A crash leaves logs of unequal length.
            self._part()
        if self._repeating:
            self._repeat_step()
        else:
            self._give_commands()
            super().step()

    def command(self, train_id: str | None, command: Command) -> str:
        self._change()
        if train_id is not None and command.action in DRIVER_ACTIONS:
            self._overrule(train_id)
        return super().command(train_id, command)

    def change_driver(self, train_id: str, choice: DriverChoice) -> None:
        self._change()
        self._overrule(train_id)
        super().change_driver(train_id, choice)

    def reseed(self, seed: int) -> None:
        self._change()
        super().reseed(seed)

    def hand_over(self, train_id: str) -> Train:
        self._change()
        self._overrule(train_id)
        return super().hand_over(train_id)

    def _may_be_left_behind(self, seat: DriverSeat) -> bool:
        """No: its tape may have an input for any tick."""
        return False

    def _repeat_step(self) -> None:
        railway = self.railway
        for seat in self.seats:
            train, tape = seat.train, self._tapes[seat.train.id]
            _repeat_commands(seat, tape)
            train.step()
            train.take_report()
            if train.trainset.outbox:
                self._sent_by[train.id] += train.take_commands()
            _play_news(tape, train.tick)
        while self._railway_tape.next_tick == railway.tick:
            message = self._railway_tape.play()
            if isinstance(message, Command) and message.relayed:
                self._heard_from[message.train] = self._heard_from.get(message.train, 0) + 1
        railway.step()
        if railway.infrastructure.news:
            self._tell_trains()

    def _tell_trains(self) -> None:
        if not self._repeating:
            super()._tell_trains()
            return
        railway = self.railway
        railway.infrastructure.news = False
        for command in railway.take_commands():
            self._sent_to[command.train].append(command)
        for train_id in self.trains:
            wayside = railway.take_wayside(train_id)
            if wayside is not None:
                self._unsent[train_id] = wayside
                if self._lacks_conflicts:
                    self.trains[train_id].trainset.conflicts = wayside.conflicts

    def _change(self) -> None:
        self._changed = True
        self._part()

    def _part(self) -> None:
        """Whatever was on its way between the workstations arrives now."""
        if self._repeating:
            self._repeating = False
            for train_id, wayside in self._unsent.items():
                self.trains[train_id].trainset.conflicts = wayside.conflicts
                self.trains[train_id].receive(wayside)
            for train_id, train in self.trains.items():
                for command in self._sent_to[train_id][train.commands_heard :]:
                    train.command(command)
                for command in self._sent_by[train_id][self._heard_from[train_id] :]:
                    self.railway.command(command)

    def _overrule(self, train_id: str) -> None:
        if train_id not in self._overruled:
            self._overruled.append(train_id)

    def _give_commands(self) -> None:
        tick, tape = self.railway.tick, self._railway_tape
        while tape.next_tick == tick:
            if tape.sender_due() is not None and not _is_remark(tape.upcoming().message):
                tape.play()
                self._pass_on_commands()
            else:
                tape.skip()
        for train_id, tape in self._tapes.items():
            while tape.next_tick == tick:
                self._give_train(train_id, tape)
            if tick == tape.last_tick and train_id in self.trains:
                self.trains[train_id].set_link(True)

    def _give_train(self, train_id: str, tape: InputTape) -> None:
        message = tape.upcoming().message
        still_counts = self._still_counts(train_id, message)
        if still_counts and train_id in self.trains:
            tape.play()
            return
        tape.skip()
        if still_counts and isinstance(message, Command):
            self.outbox.append(message._replace(train=train_id, relayed=True))

    def _still_counts(self, train_id: str, message: object) -> bool:
        if not isinstance(message, Command):
            return isinstance(message, bool)
        kind = self._drivers[train_id]
        if message.relayed or (kind is not DriverKind.HUMAN and message.sender == kind):
            return False
        is_overruled = train_id in self._overruled and message.action in DRIVER_ACTIONS
        return not (is_overruled or _is_remark(message))


def _is_remark(message: object) -> bool:
    return isinstance(message, Command) and message.action in _REMARKS


def _kind(driver: str | None) -> DriverKind:
    """A driver function is no longer there, so like a person it leaves only its commands."""
    return next((kind for kind in DriverKind if kind == driver), DriverKind.HUMAN)


def _play_news(tape: InputTape, tick: int) -> None:
    """What a train hears on reaching a tick, before any command of that tick."""
    while tape.next_tick == tick and tape.sender_due() is None:
        tape.play()


def _repeat_commands(seat: DriverSeat, tape: InputTape) -> None:
    """A built-in driver decides as it did then, so that it can go on. The log's commands act."""
    tick, driver = seat.train.tick, seat.deciding()
    if driver is not None:
        while tape.next_tick == tick and tape.sender_due() != driver.sender:
            tape.play()
        for _ in driver.decide(tick, seat.outlook):
            if tape.sender_due() == driver.sender:
                tape.play()
        seat.outlook.mind_log.entries.clear()
    while tape.next_tick == tick:
        tape.play()
