"""Driving on from the other cab, and driving backwards from this one."""

from typing import Final

from libdb.vocabulary import Action, Mode, Reason
from libnet.messages import Command
from librail.course import occupied_range
from librail.network import block_of
from sim.trainset import Trainset

_NOT_ADMITTED: Final = Reason("not_admitted", "Wait until control gives the train its platform")


def change_ends(trainset: Trainset, command: Command) -> Reason | None:
    if trainset.motion.speed_ms > 0.0 or trainset.lever > 0.0:
        return Reason("not_at_rest", "Stop, and shut off power, before changing ends")
    if not (trainset.calls.must_turn or trainset.degraded_working):
        return Reason("no_turn_here", "The timetable does not turn the train here")
    if not trainset.on_railway:
        return _NOT_ADMITTED
    if trainset.authority.reversing:
        return Reason("reversing", "Set the reverser to forward before changing ends")
    is_by_timetable = trainset.calls.must_turn and not trainset.radio.is_ordered_to_turn
    if is_by_timetable and _is_tail_on_switch(trainset):
        return Reason(
            "tail_on_switch",
            "The tail is not clear of the switch. Draw up to the stop mark first",
        )
    trainset.change_ends()
    return None


def set_reverser(trainset: Trainset, command: Command) -> Reason | float:
    reversing = command.value < 0.0
    if reversing != trainset.authority.reversing:
        if trainset.motion.speed_ms > 0.0 or trainset.lever > 0.0:
            return Reason("not_at_rest", "Stop, and shut off power, before moving the reverser")
        if not trainset.on_railway:
            return _NOT_ADMITTED
        trainset.automation.engage(Mode.MANUAL, "reverser")
        trainset.set_reverser(reversing)
    return -1.0 if reversing else 1.0


def _is_tail_on_switch(trainset: Trainset) -> bool:
    motion, line = trainset.motion, trainset.line
    first, _ = occupied_range(line.blocks, motion.position_m - motion.length_m, motion.position_m)
    road = line.network.blocks[block_of(line.blocks[first].signal)].road
    return road != line.course.place(motion.position_m).road


COMMANDS: Final = {Action.CHANGE_ENDS: change_ends, Action.REVERSER: set_reverser}
