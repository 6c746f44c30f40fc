"""The experimenter lays a hazard on the line, makes equipment fail, and clears either."""

from typing import Final

from ctc.incidents import stands_on
from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.vocabulary import Action, HazardKind, Reason
from libnet.hazards import EQUIPMENT_FAILURES, hazard_on_track, way_to_fail
from libnet.messages import Command, LineHazard


def lay_hazard(infrastructure: Infrastructure, command: Command) -> Reason | None:
    try:
        hazard = hazard_on_track(infrastructure.network, command)
    except ValueError as error:
        return _refusal("bad_hazard", error)
    for train in infrastructure.running if hazard.kind is HazardKind.OBSTRUCTION else []:
        if stands_on(train, hazard, train.run_since_report_m(infrastructure.events.tick)):
            return Reason("train_in_the_way", f"Train {train.id} is at that place")
    infrastructure.hazards.begin(hazard, command.for_s)
    return None


def fail_equipment(infrastructure: Infrastructure, command: Command) -> Reason | None:
    kind, noun = EQUIPMENT_FAILURES[command.action]
    name, known = command.target, infrastructure.names.of(noun)
    if name not in known:
        return unknown(noun, name, known)
    try:
        shows = way_to_fail(kind, command.text)
    except ValueError as error:
        return _refusal("bad_failure", error)
    if infrastructure.hazards.failure_of(kind, known[name]) is not None:
        return Reason("failed_already", f"The {noun} {name} has failed already")
    infrastructure.hazards.begin(LineHazard(0, kind, known[name], shows), command.for_s)
    return None


def clear_hazard(infrastructure: Infrastructure, command: Command) -> Reason | None:
    hazards = infrastructure.hazards
    chosen = [
        hazard
        for hazard in hazards.active.values()
        if hazard.number > hazards.built_in and command.value in (0.0, float(hazard.number))
    ]
    if command.value != 0.0 and not chosen:
        return Reason("unknown_hazard", f"There is no hazard {command.value:g} to clear")
    for hazard in chosen:
        hazards.end(hazard)
    for train in infrastructure.running if command.value == 0.0 else []:
        infrastructure.relay(train.id, command)  # For the equipment in its cab.
    return None


def _refusal(code: str, error: ValueError) -> Reason:
    cause = str(error)
    return Reason(code, cause[:1].upper() + cause[1:])


COMMANDS: Final = {
    Action.RESTRICT_SPEED: lay_hazard,
    Action.REMOVE_PROTECTION: lay_hazard,
    Action.LOW_ADHESION: lay_hazard,
    Action.OBSTRUCT: lay_hazard,
    Action.FAIL_SIGNAL: fail_equipment,
    Action.FAIL_DETECTION: fail_equipment,
    Action.FAIL_SWITCH: fail_equipment,
    Action.FAIL_CROSSING: fail_equipment,
    Action.CLEAR_HAZARD: clear_hazard,
}
