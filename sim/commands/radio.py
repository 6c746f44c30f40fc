"""What the driver says by radio, and what the cab does with what it hears."""

from typing import Final

from libdb.radio import FROM_CAB, FROM_CONTROL, LONGEST_MESSAGE, check_message, kind_of
from libdb.vocabulary import Action, Equipment, Penalty, RadioKind, Reason
from libnet.messages import Command
from sim.equipment import end_tick
from sim.trainset import Trainset

_DEAD: Final = Reason("radio_failed", "The radio has failed")


def use_radio(trainset: Trainset, command: Command) -> Reason | None:
    words = FROM_CONTROL if command.relayed else FROM_CAB
    refusal = check_message(command.target, command.text, command.sound, words)
    if refusal is not None:
        return refusal
    kind = kind_of(command.target)
    return _hear(trainset, command, kind) if command.relayed else _say(trainset, command, kind)


def take_authority(trainset: Trainset, command: Command) -> Reason | None:
    """From the railway, with the signal's number as its value, or NONE."""
    if Equipment.RADIO in trainset.equipment.faults:
        return _DEAD
    trainset.radio.hear(command, RadioKind.AUTHORITY)
    authority, arbiter = trainset.authority, trainset.arbiter
    if command.value >= 0.0:
        authority.permits[int(command.value)] = end_tick(trainset.tick, command.for_s)
    authority.is_authorised_here = authority.on_sight
    arbiter.needs_authority = arbiter.is_ordered_to_stop = False
    trainset.reconsider()
    return None


def _say(trainset: Trainset, command: Command, kind: RadioKind) -> Reason | None:
    radio, text = trainset.radio, command.text
    if kind is RadioKind.READ_BACK:
        if not radio.messages:
            return Reason("nothing_heard", "There is no message to read back")
        radio.read_back_due = False
        text = text or f"{FROM_CAB[kind]}: {radio.messages[-1].text}"[:LONGEST_MESSAGE]
    if Equipment.RADIO in trainset.equipment.reported:
        return _DEAD
    if kind is RadioKind.EMERGENCY:
        _stop_at_once(trainset)
    if Equipment.RADIO not in trainset.equipment.faults:
        trainset.relay(command._replace(text=text, sound=""))
    return None


def _hear(trainset: Trainset, command: Command, kind: RadioKind) -> Reason | None:
    if Equipment.RADIO in trainset.equipment.faults:
        return _DEAD
    trainset.radio.hear(command, kind)
    if kind is RadioKind.EMERGENCY:
        _stop_at_once(trainset)
    elif kind is RadioKind.STOP:
        trainset.arbiter.is_ordered_to_stop, trainset.distracted_until_tick = True, 0
    elif kind is RadioKind.PROCEED:
        trainset.arbiter.is_ordered_to_stop = False
    return None


def _stop_at_once(trainset: Trainset) -> None:
    trainset.arbiter.is_ordered_to_stop = True
    trainset.arbiter.latch(Penalty.EMERGENCY_CALL)


COMMANDS: Final = {Action.RADIO: use_radio, Action.AUTHORISE: take_authority}
