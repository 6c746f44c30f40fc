"""Messages from control and from the cabs, authority to go on, and who is at the desk."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.radio import FROM_CAB, FROM_CONTROL, check_message
from libdb.vocabulary import Action, RadioKind, Reason
from libnet.messages import Command
from librail.network import NONE


def send_message(infrastructure: Infrastructure, command: Command) -> Reason | None:
    words, trains = FROM_CAB if command.relayed else FROM_CONTROL, infrastructure.trains
    refusal = check_message(command.target, command.text, command.sound, words)
    if refusal is not None:
        return refusal
    if (command.train or command.relayed) and command.train not in trains:
        return unknown("train", command.train, trains)
    if command.sound and command.sound not in infrastructure.sounds:
        return unknown("sound", command.sound, infrastructure.sounds)
    infrastructure.radio.hear(command)
    if command.target == RadioKind.EMERGENCY or not command.train:
        caller = command.train if command.relayed else ""
        for train in trains.values():
            if (train.on_railway or train.plan.manned) and train.id != caller:
                infrastructure.relay(train.id, command._replace(sender=caller or command.sender))
    elif not command.relayed:
        infrastructure.relay(command.train, command)
    return None


def authorise(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """Nothing checks that it is safe."""
    name, known = command.target, infrastructure.names.signals
    if command.train not in infrastructure.trains:
        return unknown("train", command.train, infrastructure.trains)
    if name and name not in known:
        return unknown("signal", name, known)
    what = f"pass signal {name} at stop" if name else "go on to the next signal"
    command = command._replace(text=f"You are authorised to {what}. Run on sight", relayed=False)
    infrastructure.radio.hear(command, RadioKind.AUTHORITY)
    infrastructure.relay(command.train, command._replace(value=float(known.get(name, NONE))))
    return None


def staff_desk(infrastructure: Infrastructure, command: Command) -> None:
    infrastructure.is_staffed = command.value > 0.0
    for train in infrastructure.running:
        if train.is_piloted and infrastructure.is_staffed:
            train.is_piloted = False
            infrastructure.interlocking.revision += 1


COMMANDS: Final = {
    Action.RADIO: send_message,
    Action.AUTHORISE: authorise,
    Action.STAFF_DESK: staff_desk,
}
