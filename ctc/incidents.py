"""What the railway learns from a train's report of something unsafe that the train has done."""

from typing import Final

from ctc.alarm_causes import about
from ctc.alarms import Alarms
from ctc.events import IncidentAlarmed
from ctc.hazards import Hazards
from ctc.switches import Switches
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.events import EventStream
from libdb.vocabulary import AlarmKind, HazardKind, Incident, Shows
from libnet.messages import IncidentAlarm, LineHazard, TrainReport
from librail.forking import Stateful
from librail.network import NONE, Lane, signal_name
from librail.tracks import spans_on
from librail.units import TICKS_PER_S

ALARMS_KEPT: Final = 5
TOUCHING_M: Final = 1.0


class Incidents(Stateful):
    def __init__(
        self,
        switches: Switches,
        hazards: Hazards,
        desk: Alarms,
        repair_s: float,
        events: EventStream,
    ) -> None:
        self._switches = switches
        self._hazards = hazards
        self._desk = desk
        self._repair_s = repair_s
        self._events = events
        self.alarms: list[IncidentAlarm] = []

    def review(self, train: TrackedTrain, before: TrainReport) -> None:
        report = train.report
        if report.signals_passed > before.signals_passed:
            name = signal_name(train.network, report.passed_signal)
            self._alarm(Incident.SIGNAL_PASSED, train, name)
            self._desk.sound(about(train, AlarmKind.SIGNAL_PASSED, f"passed signal {name} at stop"))
        if report.front.road != before.front.road:
            for reservation in train.passed_connections(before.front):
                if self.lies_against(reservation):
                    self._run_through(train, reservation.connection)
        if report.accidents > before.accidents:
            self._desk.sound(about(train, AlarmKind.ACCIDENT, "has had an accident"))
            self._clear_wreck(train)

    def lies_against(self, reservation: Reservation) -> bool:
        """Whether a train would come to its road by a trailing switch that is not set for it."""
        connection = reservation.connection
        if connection == NONE or self._switches.is_set(connection, reservation.position):
            return False
        trunk = reservation.train.network.connections[connection].lanes[0]
        return trunk == Lane(reservation.road, reservation.direction)

    def _run_through(self, train: TrackedTrain, connection: int) -> None:
        earlier = self._hazards.failure_of(HazardKind.SWITCH_FAILURE, connection)
        if earlier is not None:
            self._hazards.end(earlier)
        damage = LineHazard(0, HazardKind.SWITCH_FAILURE, connection, str(Shows.RUN_THROUGH))
        self._hazards.begin(damage, self._repair_s)
        name = train.network.connections[connection].name
        self._alarm(Incident.SWITCH_RUN_THROUGH, train, name)
        self._desk.sound(about(train, AlarmKind.SWITCH_RUN_THROUGH, f"ran through switch {name}"))

    def _clear_wreck(self, train: TrackedTrain) -> None:
        """Of any obstruction that the train has just hit."""
        for hazard in self._hazards.of_kind(HazardKind.OBSTRUCTION):
            if stands_on(train, hazard, 0.0):
                self._hazards.end(hazard)

    def _alarm(self, kind: Incident, train: TrackedTrain, place: str) -> None:
        alarm = IncidentAlarm(self._events.tick / TICKS_PER_S, kind, train.id, place)
        self.alarms = [*self.alarms[1 - ALARMS_KEPT :], alarm]
        if self._events.observed:
            self._events.emit(IncidentAlarmed(alarm))


def stands_on(train: TrackedTrain, obstruction: LineHazard, further_m: float) -> bool:
    rear_m, front_m = train.front_m - train.length_m, train.front_m + further_m + TOUCHING_M
    spans = spans_on(train.course, obstruction.item, obstruction.from_m, obstruction.to_m)
    return any(rear_m <= span.start_m <= front_m for span in spans)
