"""The dispatcher's list of alarms."""

from typing import Final, NamedTuple

from ctc.events import AlarmChanged
from libdb.events import EventStream
from libdb.vocabulary import AlarmKind
from libnet.messages import Alarm
from librail.forking import Stateful
from librail.network import NONE
from librail.units import TICKS_PER_S

MOST_ALARMS: Final = 60  # Beyond these, the oldest whose cause has gone drops off the list.


class Cause(NamedTuple):
    """While it lasts, its text must not change."""

    kind: AlarmKind
    text: str
    train: str = ""
    block: int = NONE


class Alarms(Stateful):
    def __init__(self, events: EventStream) -> None:
        self._events = events
        self._count = 0
        self._lasting: dict[str, int] = {}  # Their numbers, by text.
        self.listed: dict[int, Alarm] = {}

    def sound(self, cause: Cause, lasting: bool = False) -> None:
        self._count += 1
        time_s = self._events.tick / TICKS_PER_S
        kind, text, train, block = cause
        self._note(Alarm(self._count, time_s, kind, text, train, block, lasting), "raised")
        if len(self.listed) > MOST_ALARMS:
            for alarm in [each for each in self.listed.values() if not each.lasting][:1]:
                self._note(alarm._replace(acknowledged=True), "dropped")

    def review(self, causes: list[Cause]) -> None:
        """With all the lasting causes that there are now."""
        if not (causes or self._lasting):
            return
        texts = [cause.text for cause in causes]
        for text in [text for text in self._lasting if text not in texts]:
            self._note(self.listed[self._lasting.pop(text)]._replace(lasting=False), "cleared")
        for cause in causes:
            if cause.text not in self._lasting:
                self.sound(cause, True)
                self._lasting[cause.text] = self._count

    def acknowledge(self, number: int) -> None:
        """With 0, all."""
        for alarm in list(self.listed.values()):
            if number in (0, alarm.number) and not alarm.acknowledged:
                self._note(alarm._replace(acknowledged=True), "acknowledged")

    def _note(self, alarm: Alarm, change: str) -> None:
        self.listed[alarm.number] = alarm
        if not is_listed(alarm):
            del self.listed[alarm.number]
        if self._events.observed:
            self._events.emit(AlarmChanged(alarm, change))


def is_listed(alarm: Alarm) -> bool:
    return alarm.lasting or not alarm.acknowledged
