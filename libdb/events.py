"""How a core tells an observer what happens in it. The events themselves are each core's own."""

from dataclasses import dataclass
from typing import ClassVar

from libdb.log import Event
from librail.forking import Shared, Stateful


class CoreEvent:
    """Something that happened, as typed values. Only a recorder asks for its text."""

    kind: ClassVar[Event]

    def value(self) -> str:
        """The `value` column of its row in a log."""
        return ""

    def detail(self) -> str:
        """The `detail` column: key=value pairs joined by |, with any user's text escaped."""
        return ""


@dataclass
class Checkpoint(CoreEvent):
    """A moment at which a later run can be compared with this one."""

    kind: ClassVar[Event] = Event.HASH
    dynamic_state: bytes


class Ended(CoreEvent):
    kind: ClassVar[Event] = Event.END


class Observer(Shared):
    """Hears of one core's events. It has no effect on the core, and a fork leaves it behind."""

    def __init__(self) -> None:
        self.ignored: frozenset[Event] = frozenset()  # Those newer than a log that is run again.

    def notice(self, event: CoreEvent, stream: "EventStream") -> None:
        """The stream says when and where it happened."""


class EventStream(Stateful):
    """A core's parts ask whether it is `observed` before they build an event."""

    def __init__(self, observer: Observer | None) -> None:
        self._observer = observer
        self.observed = observer is not None
        self.count = 0  # Of the events that were noticed.
        self.tick = 0  # The core keeps these three up to date.
        self.position_m = -1.0  # So it stays in a core that has none.
        self.speed_ms = 0.0

    def emit(self, event: CoreEvent) -> None:
        observer = self._observer
        if observer is not None and not (observer.ignored and event.kind in observer.ignored):
            self.count += 1
            observer.notice(event, self)

    def drop_observer(self) -> None:
        self._observer, self.observed = None, False
