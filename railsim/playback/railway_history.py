"""The railway at any moment of the CTC's log."""

from bisect import bisect_right
from typing import Any, Final, NamedTuple

from ctc.alarms import is_listed
from ctc.incidents import ALARMS_KEPT
from libdb.log import Event
from libdb.log_reader import Row
from libdb.vocabulary import Gates, HazardKind, Incident, Shows, Vehicle
from libnet.messages import IncidentAlarm, RailwayState, Refusal, SwitchState, TrainMarker
from libnet.row_reader import (
    alarm_of,
    crossing_of,
    hazard_of,
    instruction_of,
    message_of,
    report_of,
    route_of,
)
from librail.network import NORMAL, ConnectionKind
from librail.units import TICK_S
from librail.weather import ROUTE_WEATHER, Weather
from railsim.engine.session.folder import SessionFolder
from railsim.playback.tape import Tape

_KEYFRAME_CHANGES: Final = 2000
_NUMBERED: Final[dict[str, str]] = {
    Event.ASPECT: "signal",
    Event.HOLD: "signal",
    Event.OCCUPANCY: "block",
    Event.TRAFFIC: "road",
}
_TABLES: Final = (
    *_NUMBERED, Event.SWITCH, Event.CROSSING, Event.WEATHER, Event.ENTERED, Event.REFUSED,
    Event.HAZARD, Event.INCIDENT, Event.RADIO, Event.ROUTE, Event.INSTRUCTION, Event.DESK_ALARM,
)  # fmt: skip

_Tables = dict[str, dict[Any, Any]]


class _Change(NamedTuple):
    time_s: float
    table: str
    key: object
    value: object


class RailwayHistory:
    """Keeps every change, and now and then a copy of all that they add up to."""

    def __init__(self, session: SessionFolder) -> None:
        self._network, self._settings = session.inputs.network, session.inputs.plan.settings
        self._tape = tape = Tape(session.check_log(None))
        self._changes = [tape.read(at, _change_of) for at in tape.each([*_TABLES, Event.LEFT])]
        self._tables: _Tables = {table: {} for table in _TABLES}
        self._tables[Event.SWITCH] = {
            number: SwitchState(number, NORMAL)
            for number, connection in enumerate(self._network.connections)
            if connection.kind is ConnectionKind.SWITCH
        }
        self._applied = 0
        self._keyframes: list[_Tables] = []
        for count in range(0, len(self._changes) + 1, _KEYFRAME_CHANGES):
            self._apply(count)
            self._keyframes.append(_copy(self._tables))

    def state_at(self, time_s: float) -> RailwayState:
        """Its markers lack what only the trains know."""
        self._wind(bisect_right(self._changes, time_s, key=lambda change: change.time_s))
        tables, network, position = self._tables, self._network, self._tape.after(time_s)
        aspects, traffic = tables[Event.ASPECT], tables[Event.TRAFFIC]
        markers = (self._marker(name, position, time_s) for name in _set_in(tables[Event.ENTERED]))
        hazards = tuple(filter(None, tables[Event.HAZARD].values()))
        misread = {h.item: h.variant for h in hazards if h.kind is HazardKind.DETECTION_FAILURE}
        occupied = tables[Event.OCCUPANCY] | {n: s == Shows.OCCUPIED for n, s in misread.items()}
        return RailwayState(
            time_s,
            tuple(aspects.get(signal, 0) for signal in range(2 * len(network.blocks))),
            tuple(sorted(_set_in(tables[Event.HOLD]))),
            tuple(sorted(_set_in(occupied))),
            tuple(traffic.get(road, 0) for road in range(len(network.roads))),
            tuple(tables[Event.SWITCH].values()),
            tuple(filter(None, tables[Event.CROSSING].values())),
            tuple(filter(None, markers)),
            tuple(tables[Event.REFUSED].values()),
            tables[Event.WEATHER].get(None, self._settings.weather.kind),
            hazards,
            tuple(tables[Event.INCIDENT].values())[-ALARMS_KEPT:],
            tuple(tables[Event.RADIO].values()),
            tuple(sorted(filter(None, tables[Event.ROUTE].values()))),
            tuple(sorted(_set_in(tables[Event.INSTRUCTION]))),
            tuple(filter(None, tables[Event.DESK_ALARM].values())),
            tuple(sorted(name for name, is_on in tables[Event.ENTERED].items() if not is_on)),
        )

    def _marker(self, train: str, before: int, time_s: float) -> TrainMarker | None:
        position = self._tape.last(f"train={train}|tick=", before)
        if position is None:
            return None
        report = self._tape.read(position, report_of)
        at_s = report.tick * TICK_S
        silent = time_s - at_s > self._settings.link_timeout_s
        marker = TrainMarker(train, at_s, report.front, report.rear, report.speed_ms)
        return marker._replace(
            silent=silent,
            hold=report.hold,
            next_call=report.next_call,
            at_station=report.at_station,
        )

    def _wind(self, count: int) -> None:
        keyframe = count // _KEYFRAME_CHANGES
        if not keyframe * _KEYFRAME_CHANGES <= self._applied <= count:
            self._tables = _copy(self._keyframes[keyframe])
            self._applied = keyframe * _KEYFRAME_CHANGES
        self._apply(count)

    def _apply(self, count: int) -> None:
        for _, table, key, value in self._changes[self._applied : count]:
            self._tables[table][key] = value
        self._applied = count


def _change_of(row: Row) -> _Change:
    fields, value = row.fields, int(row.value or 0)
    match row.event:
        case Event.SWITCH:
            number = int(fields["connection"])
            switch = SwitchState(number, value, fields["moving"] == "1", fields["locked_for"])
            return _Change(row.time_s, row.event, number, switch)
        case Event.CROSSING:
            state = crossing_of(row)
            at_rest = state.gates is Gates.OPEN and state.vehicle is Vehicle.NONE
            return _Change(row.time_s, row.event, state.crossing, None if at_rest else state)
        case Event.WEATHER:
            weather = None if fields["kind"] == ROUTE_WEATHER else Weather(fields["kind"])
            return _Change(row.time_s, row.event, None, weather)
        case Event.ENTERED | Event.LEFT:
            return _Change(row.time_s, Event.ENTERED, fields["train"], row.event == Event.ENTERED)
        case Event.HAZARD:
            hazard = hazard_of(row)
            return _Change(row.time_s, row.event, hazard.number, hazard if value else None)
        case Event.INCIDENT:
            incident = IncidentAlarm(
                row.time_s, Incident(fields["kind"]), fields["train"], fields["place"]
            )
            return _Change(row.time_s, row.event, incident, incident)
        case Event.RADIO:
            return _Change(row.time_s, row.event, None, message_of(row))
        case Event.ROUTE:
            route = route_of(row)
            return _Change(row.time_s, row.event, route.train, route if route.lanes else None)
        case Event.INSTRUCTION:
            return _Change(row.time_s, row.event, instruction_of(row), value)
        case Event.DESK_ALARM:
            alarm = alarm_of(row)
            return _Change(row.time_s, row.event, value, alarm if is_listed(alarm) else None)
        case Event.REFUSED:
            refusal = Refusal(row.time_s, fields.get("sender", ""), fields["reason"])
            return _Change(row.time_s, row.event, None, refusal)
    return _Change(row.time_s, row.event, int(fields[_NUMBERED[row.event]]), value)


def _set_in(table: dict[Any, Any]) -> list[Any]:
    return [key for key, value in table.items() if value]


def _copy(tables: _Tables) -> _Tables:
    return {name: dict(table) for name, table in tables.items()}
