"""A train's own record of the unsafe things that it does, and of its wheels' sliding."""

from libdb.events import EventStream
from libdb.vocabulary import Incident
from librail.forking import Stateful
from librail.network import NONE, Network, signal_name
from sim.events import IncidentOccurred, OverrunEnded, SlideChanged


class Incidents(Stateful):
    def __init__(self, network: Network, events: EventStream, is_kept: bool) -> None:
        self._network = network
        self._events = events
        self._is_kept = is_kept
        self.signals_passed = 0
        self.passed_signal = NONE
        self.overruns: list[tuple[int, float]] = []  # Each signal and its position, until a stand.
        self.sliding = False

    def pass_signal(self, signal: int, position_m: float) -> None:
        if self._is_kept:
            self.signals_passed, self.passed_signal = self.signals_passed + 1, signal
            self.overruns.append((signal, position_m))
            self._note(Incident.SIGNAL_PASSED, signal_name(self._network, signal))

    def run_through(self, connection: int) -> None:
        self._note(Incident.SWITCH_RUN_THROUGH, self._network.connections[connection].name)

    def stand(self, front_m: float) -> None:
        for signal, position_m in self.overruns if self._events.observed else []:
            name = signal_name(self._network, signal)
            self._events.emit(OverrunEnded(name, front_m - position_m))
        self.overruns = []

    def slide(self, sliding: bool) -> None:
        self.sliding = sliding
        if self._is_kept and self._events.observed:
            self._events.emit(SlideChanged(sliding))

    def _note(self, incident: Incident, place: str) -> None:
        if self._is_kept and self._events.observed:
            self._events.emit(IncidentOccurred(incident, place))
