"""The table of what is wrong with the railway for now, and for how long."""

from typing import Final

from ctc.crossings import Crossings
from ctc.interlocking import Interlocking
from ctc.signals import Signals
from ctc.switches import Switches
from ctc.tracked_train import TrackedTrain
from libdb.events import EventStream
from libdb.settings import TrackStretch
from libdb.vocabulary import HazardKind, Shows
from libnet.events import HazardChanged
from libnet.hazards import ON_A_TRACK, item_name
from libnet.messages import LineHazard
from librail.forking import Stateful
from librail.network import Network
from librail.tracks import find_track, spans_on
from librail.units import FAR_M, ticks

MOST_HAZARDS: Final = 16  # In one wayside, which must fit a datagram.


class Hazards(Stateful):
    def __init__(
        self,
        network: Network,
        interlocking: Interlocking,
        signals: Signals,
        switches: Switches,
        crossings: Crossings,
        events: EventStream,
    ) -> None:
        self._network = network
        self._interlocking = interlocking
        self._signals = signals
        self._switches = switches
        self._crossings = crossings
        self._events = events
        self._count = 0
        self._ends_at_tick: dict[int, int] = {}
        self.active: dict[int, LineHazard] = {}  # By number.
        self.built_in = 0  # So many of the first belong to the railway, and are not faults.
        self.changed = False

    def build_in(self, unfitted: list[TrackStretch]) -> None:
        self.refit(unfitted)
        self.built_in = self._count

    def refit(self, unfitted: list[TrackStretch]) -> None:
        """From now on only these stretches lack protection."""
        for hazard in self.of_kind(HazardKind.NO_PROTECTION):
            self.end(hazard)
        for stretch in unfitted:
            track, ends_m = find_track(self._network, stretch.track), (stretch.from_m, stretch.to_m)
            self.begin(LineHazard(0, HazardKind.NO_PROTECTION, track, "", min(ends_m), max(ends_m)))

    def begin(self, hazard: LineHazard, for_s: float = 0.0) -> None:
        """It is given its number here. With no time, it lasts until it is ended."""
        self._count += 1
        hazard = self.active[self._count] = hazard._replace(number=self._count)
        if for_s > 0.0:
            self._ends_at_tick[hazard.number] = self._events.tick + ticks(for_s)
        self._note(hazard, True)

    def end(self, hazard: LineHazard) -> None:
        del self.active[hazard.number]
        self._ends_at_tick.pop(hazard.number, None)
        self._note(hazard, False)

    def step(self, tick: int) -> None:
        if self._ends_at_tick:
            for number in [n for n, end_tick in self._ends_at_tick.items() if tick >= end_tick]:
                self.end(self.active[number])

    def failure_of(self, kind: HazardKind, item: int) -> LineHazard | None:
        return next((hazard for hazard in self.of_kind(kind) if hazard.item == item), None)

    def of_kind(self, kind: HazardKind) -> list[LineHazard]:
        return [hazard for hazard in self.active.values() if hazard.kind is kind]

    def near(
        self, train: TrackedTrain, signals: list[int], switches: list[int]
    ) -> list[LineHazard]:
        """The nearest of those that a train will meet, or could see."""
        found: list[tuple[float, int]] = []
        for hazard in self.active.values():
            if hazard.kind in ON_A_TRACK:
                spans = spans_on(train.course, hazard.item, hazard.from_m, hazard.to_m)
                if spans:
                    found.append((spans[0].start_m, hazard.number))
            elif (hazard.kind is HazardKind.SIGNAL_FAILURE and hazard.item in signals) or (
                hazard.kind is HazardKind.SWITCH_FAILURE and hazard.item in switches
            ):
                found.append((0.0, hazard.number))
            elif hazard.kind is HazardKind.CROSSING_FAILURE and hazard.variant == Shows.OPEN:
                distance_m = train.distance_to_crossing_m(hazard.item)
                if distance_m < FAR_M:
                    found.append((train.front_m + distance_m, hazard.number))
        numbers = sorted([number for _, number in sorted(found)[:MOST_HAZARDS]])
        return [self.active[number] for number in numbers]

    def _note(self, hazard: LineHazard, active: bool) -> None:
        shows = hazard.variant if active else ""
        if hazard.kind is HazardKind.SIGNAL_FAILURE:
            self._signals.fail(hazard.item, shows)
        elif hazard.kind is HazardKind.DETECTION_FAILURE:
            self._signals.fail_detection(hazard.item, shows)
        elif hazard.kind is HazardKind.CROSSING_FAILURE:
            self._crossings.fail(hazard.item, shows)
        elif hazard.kind is HazardKind.SWITCH_FAILURE:
            self._switches.fail(hazard.item, shows)
            self._interlocking.revision += 1
        elif hazard.kind is HazardKind.TRACK_BLOCKED:
            self._signals.block(hazard.item, active)
            self._interlocking.revision += 1
        self.changed = True
        if self._events.observed:
            self._events.emit(HazardChanged(hazard, item_name(self._network, hazard), active))
