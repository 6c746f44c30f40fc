"""The cab's radio: what the driver has been told, and has yet to answer."""

from typing import Final

from libdb.events import EventStream
from libdb.radio import FROM_CONTROL, NOT_READ_BACK
from libdb.vocabulary import RadioKind
from libnet.events import MessageHeard
from libnet.messages import Command, RadioMessage
from librail.forking import Stateful
from librail.units import TICKS_PER_S, ticks

MESSAGES_KEPT: Final = 20
SHOWN_S: Final = 30.0  # Unless the message has a time of its own, or has yet to be read back.


class CabRadio(Stateful):
    def __init__(self, events: EventStream) -> None:
        self._events = events
        self._shown_until_tick = 0
        self.messages: tuple[RadioMessage, ...] = ()  # Oldest first.
        self.read_back_due = False
        self.is_ordered_to_turn = False

    def hear(self, command: Command, kind: RadioKind) -> None:
        tick, number = self._events.tick, self.messages[-1].number + 1 if self.messages else 1
        text = command.text or FROM_CONTROL.get(kind, "")
        message = RadioMessage(
            number,
            tick / TICKS_PER_S,
            kind,
            text,
            command.sender,
            command.train,
            False,
            command.sound,
        )
        self.messages = (*self.messages[1 - MESSAGES_KEPT :], message)
        is_timed = command.for_s > 0.0 and kind is not RadioKind.AUTHORITY
        self._shown_until_tick = tick + ticks(command.for_s if is_timed else SHOWN_S)
        self.read_back_due = not is_timed and kind not in NOT_READ_BACK
        self.is_ordered_to_turn |= kind is RadioKind.CHANGE_ENDS
        if self._events.observed:
            self._events.emit(MessageHeard(message))

    def shown(self) -> RadioMessage | None:
        is_shown = self.read_back_due or self._events.tick < self._shown_until_tick
        return self.messages[-1] if is_shown else None
