"""The observer that turns a core's events into the rows of its log."""

from libdb.events import Checkpoint, CoreEvent, EventStream, Observer
from libdb.log import Event, Log, fixed
from libnet.events import Sampled
from libnet.state_fields import SampleText


class Recorder(Observer):
    """It ignores the events that are newer than a log which is being run again."""

    def __init__(self, ignored: frozenset[Event] = frozenset()) -> None:
        self._ignored = ignored
        self._log = Log()
        self._samples = SampleText()

    def notice(self, event: CoreEvent, stream: EventStream) -> bool:
        log = self._log
        log.move_to(stream.tick, stream.position_m, stream.speed_ms)
        if isinstance(event, Sampled):
            log.write(Event.SAMPLE, fixed(event.lever, 1000), self._samples.of(event.source))
        elif isinstance(event, Checkpoint):
            log.write_hash(event.dynamic_state)
        else:
            kind, value, detail = event.row()
            if self._ignored and kind in self._ignored:
                return False
            log.write(kind, value, detail)
        return True

    def take(self) -> str:
        """The rows written since the last call."""
        return self._log.take()
