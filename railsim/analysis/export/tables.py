"""The tidy tables: each one's columns with their meanings, and its rows for a session."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.plan import Meaning
from libdb.vocabulary import Accident, Danger, GaugeLevel, HazardKind, Incident, RadioKind
from librail.units import KMH_PER_MS
from railsim.analysis.export.line_hazards import hazard_spells
from railsim.analysis.export.source import ExportSource
from railsim.analysis.scoring.record import Occasion
from railsim.engine.plugins.scores import logged_meanings, logged_values
from railsim.engine.session.faults import reading
from railsim.engine.session.labels import condition_of
from railsim.engine.session.presence import counted_rows

Record = dict[str, object]
Records = Callable[[ExportSource], Iterable[Record]]


class TidyTable(NamedTuple):
    row: str  # What one row is.
    columns: dict[str, tuple[str, str]]  # Each one's unit and meaning.
    records: Records


KEYS: Final = {
    "session": ("", "The session's folder, from the one exported. It joins the tables."),
    "participant": ("", "The participant's code; outside a study, the session's name."),
    "condition": ("", "The study's condition; outside a study, the scenario."),
    "period": ("", "Its place among the participant's conditions, from 1; 0 for practice."),
    "counts": ("", "true for the rows to analyse: no practice, unfinished session or what-if."),
}
_TRAIN: Final = {"train": ("", "The train's id.")}
_AT: Final = {"at_s": ("s", "Session time, which stands still in a pause or a probe.")}
_SHOWN: Final = {"at_s": ("s", "Session time of the first frame that showed it.")}
_SIGHTING: Final = {
    "distance_m": ("m", "How far ahead it was."),
    "speed_kmh": ("km/h", "The train's speed then."),
    "response_s": ("s", "From then to braking, or to braking harder."),
    "already_braking": ("", "true if the lever was in its braking range already."),
    "collided": ("", "true if the train hit it."),
}
_DANGERS: Final = ", ".join(Danger)
_LEVELS: Final = ", ".join(GaugeLevel)
_FORECAST: Final = {
    "p_accident": ("", "The true chance of any accident within 60 s. Empty with no forecast."),
    "hazard": ("", "The kind of accident that leads it. Empty for a signal, or nothing ahead."),
    "danger": ("", f"What leads it: {_DANGERS}."),
    "margin_s": ("s", "Time left to use the emergency brake. Empty if it is not needed."),
    "level": ("", f"The graver of the chance's level and the margin's: {_LEVELS}."),
    "p_shown": ("", "As p_accident, by what could be known in the cab."),
    "shown_hazard": ("", "As hazard, in the cab."),
    "shown_danger": ("", "As danger, in the cab."),
    "shown_margin_s": ("s", "As margin_s, in the cab."),
    "shown_level": ("", "As level, in the cab."),
}
_AT_LOWEST: Final = {"level": GaugeLevel.LOW.value, "shown_level": GaugeLevel.LOW.value}
_ORIGIN: Final = {
    "origin": ("", "scripted (an event of the scenario), random (by its rates) or experimenter.")
}


def keys_of(source: ExportSource) -> Record:
    return {
        "session": source.name,
        "participant": source.participant,
        "condition": condition_of(source.session),
        "period": source.record.period if source.record else None,
        "counts": source.counts,
    }


def _of_trains(scores: str) -> Records:
    return lambda source: (
        {"train": train.id, **asdict(score)}
        for train in source.trains
        for score in getattr(train, scores)
    )


def _of_hazards(scores: str) -> Records:
    return lambda source: (
        {"train": train.id, **asdict(score), "origin": origin}
        for train in source.trains
        for score, origin in zip(
            getattr(train, scores), getattr(source.origins_of(train), scores), strict=True
        )
    )


def _of_study(scores: str) -> Records:
    return lambda source: map(asdict, getattr(source.score.study, scores, []))


def _of_record(answers: str) -> Records:
    return lambda source: map(dict, getattr(source.record, answers, []))


def _of_ratings(records: Records) -> Records:
    """What is asked at the start is the participant's, and counts even in a practice run."""
    return lambda source: (
        record | {"counts": source.complete} if record["occasion"] == Occasion.START else record
        for record in records(source)
    )


def _session(source: ExportSource) -> Iterator[Record]:
    meta, score, record = source.session.meta, source.score, source.record
    facts: Record = {
        "status": score.status,
        "duration_s": score.simulated_s,
        "started": meta.started,
        "driver": source.trains[0].driver,
        "seed": meta.seed,
        "timing_problems": "; ".join(score.timing_problems),
        "railsim": meta.railsim,
        "plugins": "; ".join(f"{plugin.name} {plugin.digest}" for plugin in meta.plugins),
        "plugin_problems": "; ".join(score.plugin_problems),
    }
    if parent := meta.parent:
        facts |= {"parent": Path(parent.session).name, "parts_at_s": parent.at_s}
        facts |= {"branch": parent.kind, "change": parent.change}
    if record:
        facts |= {"study": record.name, "study_digest": record.digest}
        facts |= record.model_dump(include={"pilot", "order", "attempt", "stopped"})
    yield facts


def _samples(source: ExportSource) -> Iterator[Record]:
    for train in source.trains:
        with reading(source.session, train.id):
            for row in counted_rows(source.session, train.id, Event.SAMPLE):
                fields = row.fields
                if "p_accident" in fields:
                    fields = _AT_LOWEST | fields
                yield {key: fields.get(key) for key in _FORECAST} | {
                    "train": train.id,
                    "at_s": row.time_s,
                    "position_m": row.position_m,
                    "speed_kmh": row.speed_kmh,
                    "limit_kmh": round(float(fields.get("limit_ms", 0)) * KMH_PER_MS, 1),
                    "lever": row.value,
                    "mode": fields.get("mode", "manual"),
                    "safety_state": fields.get("safety_state", 0),
                    "risk_per_s": fields.get("risk_per_s"),
                    "p_horizon": fields.get("p_horizon"),
                    "reliability": fields.get("reliability", 0),
                }


def value_tables(source: ExportSource) -> dict[str, TidyTable]:
    """One for each value that plug-ins logged in a session, by the value's name."""
    meanings = logged_meanings(source.session)
    logged = {train.id: logged_values(source.session, train.id) for train in source.trains}

    def table(name: str, meaning: Meaning) -> TidyTable:
        column = {name: (meaning.unit, meaning.description or meaning.label)}
        return TidyTable(
            "a moment at which a plug-in logged this value",
            _TRAIN | _AT | column,
            lambda _: (
                {"train": train_id, "at_s": at_s, name: value}
                for train_id, series in logged.items()
                for at_s, value in series[name]
            ),
        )

    return {name: table(name, meaning) for name, meaning in meanings.items()}


TABLES: Final = {
    "sessions": TidyTable("a session", {
        "status": ("", "complete, interrupted or running."),
        "duration_s": ("s", "Session time recorded. Of a branch, since it parted."),
        "started": ("", "Local date and time at which the session was set up."),
        "driver": ("", "human, simulated, autopilot, custom or what_if; or a plug-in's driver."),
        "seed": ("", "The seed of all that happened by chance."),
        "study": ("", "The study's name."),
        "study_digest": ("", "It differs between sessions if the study's files were changed."),
        "pilot": ("", "true if it comes from a pilot."),
        "order": ("", "Which of the study's orders the participant had."),
        "attempt": ("", "Above 1 if earlier attempts were cut short."),
        "stopped": ("", "true if the experimenter ended it early."),
        "timing_problems": ("", "What puts its response times in doubt, if anything."),
        "railsim": ("", "The version that recorded it."),
        "plugins": ("", "The name and digest of each plug-in that it was run with."),
        "plugin_problems": ("", "Any aid or logged value that failed during the drive."),
        "parent": ("", "For a branch, the name of the session that it comes from."),
        "parts_at_s": ("s", "When it parts from that. No table holds the time before."),
        "branch": ("", "what_if or retake."),
        "change": ("", "What is different in the branch."),
    }, _session),
    "failures": TidyTable("a failure", _TRAIN | _SHOWN | {
        "kind": ("", "brake, motor, bearing or supply."),
        "response_s": ("s", "From then to the first response, right or wrong."),
        "correct": ("", "Whether the first response was right. Empty if the session ended first."),
        "corrected_s": ("s", "From then to the right response."),
        "missed": ("", "true if it ran its course with no response."),
    } | _ORIGIN, _of_hazards("failures")),
    "vehicles": TidyTable("a stuck vehicle that came into sight", _TRAIN | _SHOWN | {
        "crossing": ("", "Where it was stuck."),
    } | _SIGHTING | _ORIGIN, _of_hazards("vehicles")),
    "stops": TidyTable("a station call", _TRAIN | _AT | {
        "station": ("", "The station."),
        "error_m": ("m", "Past the mark; short is negative. Empty if the train ran through."),
        "delay_s": ("s", "Lateness on arrival; early is negative."),
    }, _of_trains("stops")),
    "penalties": TidyTable("a brake that a protection system latched on", _TRAIN | _AT | {
        "cause": ("", "Why."),
    }, _of_trains("penalties")),
    "accidents": TidyTable("an accident", _TRAIN | _AT | {
        "kind": ("", ", ".join(Accident) + "."),
        "speed_kmh": ("km/h", "The train's speed then."),
    }, _of_trains("accidents")),
    "incidents": TidyTable("something unsafe that a train did", _TRAIN | _AT | {
        "kind": ("", ", ".join(Incident) + "."),
        "place": ("", "The signal or the switch; or where a near miss's hazard was."),
        "speed_kmh": ("km/h", "The train's speed then."),
        "overrun_m": ("m", "Beyond the signal, to where the train stood or the session ended."),
        "margin_s": ("s", "A near miss's least margin. Its time is that of its worst moment."),
        "hazard": ("", "The kind of accident that a near miss nearly was. Empty for a signal."),
        "danger": ("", f"What it nearly met: {_DANGERS}."),
        "gap_m": ("m", "How far short of that the train stopped, if it did."),
    }, _of_trains("incidents")),
    "obstructions": TidyTable("an obstruction that came into sight", _TRAIN | _SHOWN | {
        "obstacle": ("", "What it was, and where."),
    } | _SIGHTING, _of_trains("obstructions")),
    "hazards": TidyTable("a hazard on the line, or a failure of its equipment", _AT | {
        "until_s": ("s", "When it ended. Empty if it outlasted the session."),
        "kind": ("", ", ".join(HazardKind) + "."),
        "name": ("", "Its track, signal, block, switch or crossing."),
        "variant": ("", "The obstacle, or what the failed equipment showed, or unsupervised."),
        "from_m": ("m", "Where it began, by the track's kilometre posts."),
        "to_m": ("m", "Where it ended."),
        "value": ("", "A limit in km/h, a coefficient of adhesion, or a size in metres."),
    }, lambda source: (each._asdict() for each in hazard_spells(source.session))),
    "messages": TidyTable("a radio message, as control sent or heard it", _AT | {
        "kind": ("", ", ".join(RadioKind) + "."),
        "sender": ("", "A train's id, or who spoke for control."),
        "from_cab": ("", "true if a train sent it."),
        "to": ("", "The train that it was for. Empty for control, or for all trains."),
        "text": ("", "Its words."),
        "sound": ("", "Its recording, in the folder sounds."),
    }, lambda source: ({"at_s": each.time_s, **each._asdict()} for each in source.messages())),
    "probes": TidyTable("a question of a probe", _AT | {
        "probe": ("", "Which of the session's probes, from 1."),
        "question": ("", "The question's name in the study file."),
        "answer": ("", "The participant's answer. Speeds are in km/h."),
        "truth": ("", "The true answer at the moment of the freeze."),
        "correct": ("", "Whether they agree, within the question's tolerance."),
        "response_s": ("s", "From asking to hearing the answer, by the host's clock."),
    }, _of_record("probes")),
    "ratings": TidyTable("an answer on a rating scale", {
        "scale": ("", "The scale's name."),
        "occasion": ("", "before or after the drive; start or end of the whole study."),
        "item": ("", "The item; or for a pair, its two items joined by a hyphen."),
        "value": ("", "As given. A choice counts from 0; a pair is 0 if its first item won."),
        "text": ("", "The label of a choice."),
    }, _of_ratings(_of_record("ratings"))),
    "rating_scores": TidyTable("a scale as answered on one occasion", {
        "scale": ("", "The scale's name."),
        "occasion": ("", "before or after the drive; start or end of the whole study."),
        "score": ("", "The mean or sum of its items, with reversed ones turned round."),
        "weighted": ("", "The mean with each item weighted by the pairs that it won."),
    }, _of_ratings(_of_study("ratings"))),
    "bonus": TidyTable("a bonus rule", {
        "per": ("", "What the rule counts."),
        "count": ("", "How many of those there were."),
        "points": ("", "The points that they earned."),
    }, _of_study("bonus")),
    "interventions": TidyTable("a note, a pause, or an experimenter's or dispatcher's request",
                               _AT | {
        "action": ("", "What was asked."),
        "sender": ("", "Who asked it."),
        "train": ("", "The train that it concerned, if any."),
        "target": ("", "The system, crossing, weather, switch or signal."),
        "text": ("", "A note, or the reason for a pause."),
        "refused": ("", "true if the railway refused it."),
    }, lambda source: (each._asdict() for each in source.interventions())),
    "samples": TidyTable("a sample, taken at a steady rate and after each event", _TRAIN | _AT | {
        "position_m": ("m", "The train's odometer."),
        "speed_kmh": ("km/h", "Its speed."),
        "limit_kmh": ("km/h", "The lower of the civil and signal limits."),
        "lever": ("", "From -1, full service brake, to 1, full power."),
        "mode": ("", "manual, cruise, programmed_stop or autopilot."),
        "safety_state": ("", "The true safety state."),
        "risk_per_s": ("1/s", "1/M of that state, by the session's own model."),
        "p_horizon": ("", "The chance of an accident within the model's horizon."),
        "reliability": ("", "The driver-reliability score."),
    } | _FORECAST, _samples),
}  # fmt: skip
