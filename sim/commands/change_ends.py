"""Driving on from the other cab."""

from typing import Final

from libdb.vocabulary import Action, Reason
from libnet.messages import Command
from librail.course import occupied_range
from librail.network import block_of
from sim.trainset import Trainset


def change_ends(trainset: Trainset, command: Command) -> Reason | None:
    motion, blocks = trainset.motion, trainset.line.blocks
    if motion.speed_ms > 0.0 or trainset.lever > 0.0:
        return Reason("not_at_rest", "Stop, and shut off power, before changing ends")
    if not trainset.calls.must_turn:
        return Reason("no_turn_here", "The timetable does not turn the train here")
    first, _ = occupied_range(blocks, motion.position_m - motion.length_m, motion.position_m)
    road = trainset.line.network.blocks[block_of(blocks[first].signal)].road
    if road != trainset.line.course.place(motion.position_m).road:
        return Reason(
            "tail_on_switch",
            "The tail is not clear of the switch. Draw up to the stop mark first",
        )
    trainset.change_ends()
    return None


COMMANDS: Final = {Action.CHANGE_ENDS: change_ends}
