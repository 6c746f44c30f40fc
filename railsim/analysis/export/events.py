"""A session's events in one table, as BIDS wants them."""

from collections.abc import Iterator
from typing import Any, Final

from libdb.log import Event
from libdb.vocabulary import Incident
from railsim.analysis.export.hazards import HazardOrigin
from railsim.analysis.export.line_hazards import hazard_spells
from railsim.analysis.export.source import ExportSource
from railsim.analysis.scoring import TrainScore
from railsim.engine.session.faults import reading
from railsim.engine.session.presence import rows_on_railway

_KINDS: Final = {
    "failure": "A failure first showed on the panel. detail: the system.",
    "vehicle": "A stuck vehicle first showed. detail: the crossing; value: metres ahead.",
    "stop": "A station call. detail: the station; value: metres past the mark.",
    "penalty": "A protection system latched a brake on. detail: why.",
    "accident": "An accident. detail: its kind; value: km/h.",
    "incident": "Something unsafe. detail: its kind and place; value: metres beyond a signal.",
    "near_miss": "A near miss, at its gravest. detail: with what and where; value: margin in s.",
    "obstruction": "An obstruction first showed. detail: what and where; value: metres ahead.",
    "hazard": "A hazard lay on the railway. detail: what and where; value: km/h, adhesion or size.",
    "message": "A radio message. detail: its kind, its sender and its words.",
    "mode": "The control mode changed. detail: to which.",
    "alarm": "An alarm began. detail: which.",
    "safety_state": "A stay in one safety state. value: the state.",
    "probe": "A question asked while the drive was frozen. detail: which.",
    "intervention": "A note, pause or request by an experimenter or dispatcher. detail: what.",
}
COLUMNS: Final[dict[str, dict[str, Any]]] = {
    "onset": {
        "Description": "Session time. It stands still in a pause or a probe, so it is not the "
        "time of a recording made alongside: use the Lab Streaming Layer markers for that.",
        "Units": "s",
    },
    "duration": {"Description": "0 for a moment; the length of a stay.", "Units": "s"},
    "trial_type": {"Description": "The kind of event.", "Levels": _KINDS},
    "response_time": {
        "Description": "To the first response to a failure, to braking for a vehicle or an "
        "obstruction, or to a probe's answer.",
        "Units": "s",
    },
    "correct": {
        "Description": "Whether the response or answer was right.",
        "Levels": {"true": "Right.", "false": "Wrong, or missed."},
    },
    "train": {"Description": "The train's id."},
    "value": {"Description": "A number whose meaning is given for each trial_type."},
    "detail": {"Description": "Words whose meaning is given for each trial_type."},
    "origin": {
        "Description": "What caused a failure or a stuck vehicle.",
        "Levels": {
            HazardOrigin.SCRIPTED: "An event of the scenario.",
            HazardOrigin.RANDOM: "Chance, at the scenario's rates.",
            HazardOrigin.EXPERIMENTER: "A request by the experimenter.",
        },
    },
    "stim_file": {"Description": "A message's recording, in the folder stimuli."},
}


def event_rows(source: ExportSource) -> list[list[Any]]:
    events = [event for train in source.trains for event in _of_train(source, train)]
    for probe in source.record.probes if source.record else []:
        answer = {"response_time": probe.response_s, "correct": probe.correct}
        events.append(_event(probe.at_s, "probe", probe.question) | answer)
    for each in source.interventions():
        words = [each.action, each.target, each.text, "(refused)" * each.refused]
        events.append(_event(each.at_s, "intervention", " ".join(filter(None, words))))
    for said in source.messages():
        event = _event(said.time_s, "message", f"{said.kind} from {said.sender}: {said.text}")
        train_id = said.sender if said.from_cab else said.to
        events.append(event | {"train": train_id or None, "stim_file": said.sound or None})
    for spell in hazard_spells(source.session):
        place = "" if spell.from_m is None else f"{spell.from_m:g} m"
        detail = " ".join(filter(None, [spell.kind, spell.variant, spell.name, place]))
        until_s = source.session.simulated_s if spell.until_s is None else spell.until_s
        event = _event(spell.at_s, "hazard", detail, spell.value)
        events.append(event | {"duration": round(until_s - spell.at_s, 3)})
    events.sort(key=lambda event: event["onset"])
    return [[event.get(column) for column in COLUMNS] for event in events]


def _event(onset_s: float, kind: str, detail: str, value: float | None = None) -> dict[str, Any]:
    onset_s = round(onset_s, 6)
    return {"onset": onset_s, "duration": 0, "trial_type": kind, "detail": detail, "value": value}


def _of_train(source: ExportSource, train: TrainScore) -> Iterator[dict[str, Any]]:
    origins = source.origins_of(train)
    events = [
        *(
            _event(each.at_s, "failure", each.kind)
            | {"response_time": each.response_s, "correct": each.correct, "origin": origin}
            for each, origin in zip(train.failures, origins.failures, strict=True)
        ),
        *(
            _event(each.at_s, "vehicle", each.crossing, each.distance_m)
            | {"response_time": each.response_s, "origin": origin}
            for each, origin in zip(train.vehicles, origins.vehicles, strict=True)
        ),
        *(
            _event(each.at_s, "obstruction", each.obstacle, each.distance_m)
            | {"response_time": each.response_s}
            for each in train.obstructions
        ),
        *(
            _event(each.at_s, "incident", f"{each.kind} {each.place}", each.overrun_m)
            for each in train.incidents
            if each.kind != Incident.NEAR_MISS
        ),
        *(
            _event(each.at_s, "near_miss", f"{each.danger} {each.place}".strip(), each.margin_s)
            for each in train.near_misses
        ),
        *(_event(each.at_s, "stop", each.station, each.error_m) for each in train.stops),
        *(_event(each.at_s, "penalty", each.cause) for each in train.penalties),
        *(_event(each.at_s, "accident", each.kind, each.speed_kmh) for each in train.accidents),
        *_logged(source, train.id),
    ]
    return (event | {"train": train.id} for event in events)


def _logged(source: ExportSource, train_id: str) -> list[dict[str, Any]]:
    events, stays, last_s = [], [], source.session.simulated_s
    wanted = (Event.MODE, Event.ALARM, Event.SAFETY_STATE)
    with reading(source.session, train_id):
        for row in rows_on_railway(source.session, train_id, wanted):
            if row.event == Event.SAFETY_STATE:
                stays.append(_event(row.time_s, row.event, "", int(row.value or 0)))
            elif row.event == Event.END:
                last_s = row.time_s
            else:
                detail = row.fields["mode" if row.event == Event.MODE else "kind"]
                events.append(_event(row.time_s, row.event, detail))
    ends_s = [*(stay["onset"] for stay in stays[1:]), last_s]
    for stay, end_s in zip(stays, ends_s, strict=False):
        stay["duration"] = round(max(end_s - stay["onset"], 0.0), 3)
    return events + stays
