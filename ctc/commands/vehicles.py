"""The experimenter puts a stuck vehicle on a crossing."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import Action, Reason, Vehicle
from libnet.messages import Command


def stick_vehicle(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.crossings
    if name not in known:
        return unknown("crossing", name, known)
    number = known[name]
    if infrastructure.crossings.all[number].vehicle is Vehicle.STUCK:
        return Reason("stuck_already", f"A vehicle is stuck on {name} already")
    for train in infrastructure.running:
        if -train.length_m <= train.distance_to_crossing_m(number) <= 0.0:
            return Reason("train_on_crossing", f"Train {train.id} is on {name}")
    infrastructure.crossings.stick(number, min(max(command.value, 0.0), LONGEST_SESSION_S))
    return None


COMMANDS: Final = {Action.STICK_VEHICLE: stick_vehicle}
