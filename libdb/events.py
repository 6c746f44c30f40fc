"""How a core tells an observer what happens in it. The events themselves are each core's own."""

from dataclasses import dataclass

from libdb.log import Event
from librail.forking import Shared, Stateful

Cells = tuple[Event, str, str]  # A row's event, value and detail, with any user's text escaped.


class CoreEvent:
    """Something that happened, as typed values."""

    def row(self) -> Cells:
        """Only a recorder asks for this."""
        raise NotImplementedError


@dataclass
class Checkpoint(CoreEvent):
    """A moment at which a later run can be compared with this one. The recorder makes its row."""

    dynamic_state: bytes


class Ended(CoreEvent):
    def row(self) -> Cells:
        return Event.END, "", ""


class Observer(Shared):
    """Hears of one core's events. It has no effect on the core, and a fork leaves it behind."""

    def notice(self, event: CoreEvent, stream: "EventStream") -> bool:
        """The stream says when and where it happened. False if it is of no interest."""
        raise NotImplementedError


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
        if self._observer is not None and self._observer.notice(event, self):
            self.count += 1

    def emit_uncounted(self, event: CoreEvent) -> None:
        """For one that changes nothing in the core, and so should bring no sample."""
        if self._observer is not None:
            self._observer.notice(event, self)

    def change_observer(self, observer: Observer | None) -> None:
        self._observer, self.observed = observer, observer is not None
