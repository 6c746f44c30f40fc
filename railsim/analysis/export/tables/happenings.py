"""The tables of what happened on the railway: hazards, stops, incidents and the radio."""

from dataclasses import asdict
from typing import Final

from libdb.vocabulary import Accident, HazardKind, Incident, RadioKind
from railsim.analysis.export.line_hazards import hazard_spells
from railsim.analysis.export.tables.table import (
    AT,
    DANGERS,
    TRAIN,
    Records,
    TidyTable,
    flag,
    number,
    of_trains,
    text,
)

_SHOWN: Final = {"at_s": number("s", "Session time of the first frame that showed it.")}
_SIGHTING: Final = {
    "distance_m": number("m", "How far ahead it was."),
    "speed_kmh": number("km/h", "The train's speed then."),
    "response_s": number("s", "From then to braking, or to braking harder."),
    "already_braking": flag("true if the lever was in its braking range already."),
    "collided": flag("true if the train hit it."),
}
_ORIGIN: Final = {
    "origin": text("scripted (an event of the scenario), random (by its rates) or experimenter.")
}
_ENCOUNTER: Final = {
    "gap_m": number("m", "Left when the train stood, or the hazard had gone. 0 for a collision."),
    "least_margin_s": number(
        "s", "The least time left for the emergency brake. Empty if unneeded."
    ),
    "brake": text("none, service, emergency, or protection for a brake that the train applied."),
    "peak_brake": number("share", "The most of the service brake that was applied."),
}


def _of_hazards(scores: str) -> Records:
    return lambda source: (
        {"train": train.id, **asdict(score), "origin": origin}
        for train in source.trains
        for score, origin in zip(
            getattr(train, scores), getattr(source.origins_of(train), scores), strict=True
        )
    )


TABLES: Final = {
    "failures": TidyTable("a failure", TRAIN | _SHOWN | {
        "kind": text("brake, motor, bearing or supply."),
        "response_s": number("s", "From then to the first response, right or wrong."),
        "correct": flag("Whether the first response was right. Empty if the session ended first."),
        "corrected_s": number("s", "From then to the right response."),
        "missed": flag("true if it ran its course with no response."),
    } | _ORIGIN, _of_hazards("failures")),
    "vehicles": TidyTable("a stuck vehicle that came into sight", TRAIN | _SHOWN | {
        "crossing": text("Where it was stuck."),
    } | _SIGHTING | _ORIGIN | _ENCOUNTER, _of_hazards("vehicles")),
    "stops": TidyTable("a station call", TRAIN | AT | {
        "station": text("The station."),
        "error_m": number("m", "Past the mark; short is negative. Empty if the train ran through."),
        "delay_s": number("s", "Lateness on arrival; early is negative."),
    }, of_trains("stops")),
    "penalties": TidyTable("a brake that a protection system latched on", TRAIN | AT | {
        "cause": text("Why."),
    }, of_trains("penalties")),
    "accidents": TidyTable("an accident", TRAIN | AT | {
        "kind": text(", ".join(Accident) + "."),
        "speed_kmh": number("km/h", "The train's speed then."),
    }, of_trains("accidents")),
    "incidents": TidyTable("something unsafe that a train did", TRAIN | AT | {
        "kind": text(", ".join(Incident) + "."),
        "place": text("The signal or the switch; or where a near miss's hazard was."),
        "speed_kmh": number("km/h", "The train's speed then."),
        "overrun_m": number("m", "Beyond the signal, to where the train stood or the log ends."),
        "margin_s": number("s", "A near miss's least margin. Its time is its worst moment's."),
        "hazard": text("The kind of accident that a near miss nearly was. Empty for a signal."),
        "danger": text(f"What it nearly met: {DANGERS}."),
        "gap_m": number("m", "How far short of that the train stopped, if it did."),
    }, of_trains("incidents")),
    "obstructions": TidyTable("an obstruction that came into sight", TRAIN | _SHOWN | {
        "obstacle": text("What it was, and where."),
    } | _SIGHTING | _ENCOUNTER, of_trains("obstructions")),
    "hazards": TidyTable("a hazard on the line, failed equipment, or blocked track", AT | {
        "until_s": number("s", "When it ended. Empty if it outlasted the session."),
        "kind": text(", ".join(HazardKind) + "."),
        "name": text("Its track, signal, block, switch or crossing."),
        "variant": text("The obstacle, what failed equipment showed, unsupervised or dispatcher."),
        "from_m": number("m", "Where it began, by the track's kilometre posts."),
        "to_m": number("m", "Where it ended."),
        "value": number("", "A limit in km/h, a coefficient of adhesion, or a size in metres."),
    }, lambda source: (each._asdict() for each in hazard_spells(source.session))),
    "messages": TidyTable("a radio message, as control sent or heard it", AT | {
        "kind": text(", ".join(RadioKind) + "."),
        "sender": text("A train's id, or who spoke for control."),
        "from_cab": flag("true if a train sent it."),
        "to": text("The train that it was for. Empty for control, or for all trains."),
        "text": text("Its words."),
        "sound": text("Its recording, in the folder sounds."),
    }, lambda source: ({"at_s": each.time_s, **each._asdict()} for each in source.messages())),
    "interventions": TidyTable("a note, a pause, or an experimenter's or dispatcher's request",
                               AT | {
        "action": text("What was asked."),
        "sender": text("Who asked it."),
        "train": text("The train that it concerned, if any."),
        "target": text("The system, weather, part of the railway or other train."),
        "text": text("A note, the reason for a pause, or the exit of a person's route."),
        "refused": flag("true if the railway refused it."),
    }, lambda source: (each._asdict() for each in source.interventions())),
}  # fmt: skip
