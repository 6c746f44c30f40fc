"""The radio at control: the last messages, and the orders to stop that are in force."""

from typing import Final

from ctc.alarms import Alarms, Cause
from libdb.events import EventStream
from libdb.radio import FROM_CAB, FROM_CONTROL, kind_of
from libdb.vocabulary import AlarmKind, RadioKind
from libnet.events import MessageHeard
from libnet.messages import Command, RadioMessage
from librail.forking import Stateful
from librail.units import TICKS_PER_S

MESSAGES_KEPT: Final = 8


class ControlRadio(Stateful):
    def __init__(self, alarms: Alarms, events: EventStream) -> None:
        self._alarms = alarms
        self._events = events
        self._count = 0
        self.messages: list[RadioMessage] = []
        self.emergency: Command | None = None  # The call, until all trains are told to proceed.
        self.called_at_tick = 0
        self.stopped: set[str] = set()  # The trains that were ordered to stop. "" is all.

    def hear(self, command: Command, kind: RadioKind | None = None) -> None:
        """A message from a cab, which is relayed, or else from control."""
        kind, from_cab = kind or kind_of(command.target), command.relayed
        text = command.text or (FROM_CAB if from_cab else FROM_CONTROL).get(kind, "")
        sender, to = (command.train, "") if from_cab else (command.sender, command.train)
        self._count += 1
        time_s = self._events.tick / TICKS_PER_S
        message = RadioMessage(self._count, time_s, kind, text, sender, to, from_cab, command.sound)
        self.messages = [*self.messages[1 - MESSAGES_KEPT :], message]
        if self._events.observed:
            self._events.emit(MessageHeard(message))
        if from_cab and kind is not RadioKind.READ_BACK:
            alarm = AlarmKind.EMERGENCY_CALL if kind is RadioKind.EMERGENCY else AlarmKind.CALL
            self._alarms.sound(Cause(alarm, f"Train {sender}: {text or command.sound}", sender))
        if kind is RadioKind.EMERGENCY:
            self.emergency, self.called_at_tick = command._replace(sender=sender), self._events.tick
        elif kind is RadioKind.STOP:
            self.stopped.add(to)
        elif kind is RadioKind.PROCEED and not to:
            self.emergency, self.stopped = None, set()
        elif kind is RadioKind.PROCEED or kind is RadioKind.AUTHORITY:
            self.stopped.discard(to)

    def has_stopped(self, train_id: str) -> bool:
        return self.emergency is not None or train_id in self.stopped or "" in self.stopped
