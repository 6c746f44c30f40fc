"""Branches for the replay viewer, which runs these functions in a process of their own."""

from functools import lru_cache
from math import inf
from pathlib import Path

from librail.units import fine_clock
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.change import AFTERMATH_S, carry_out
from railsim.analysis.whatif.changes import braking, doing_nothing
from railsim.analysis.whatif.close_calls import next_accident
from railsim.analysis.whatif.debrief import Debriefer
from railsim.analysis.whatif.past import Past
from railsim.analysis.whatif.wording import what_happened
from railsim.engine.session.folder import open_folder
from railsim.engine.simulation import picture_of
from railsim.playback.ghost import Ghost, GhostFrame
from railsim.playback.story import Mark, MomentKind

_LINGER_FRAMES = 15


def last_chances(
    folder: Path, train_id: str, from_s: float = 0.0, until_s: float = inf
) -> list[Mark]:
    """For the accidents and near misses in a stretch of time, or soon after it."""
    debriefer = Debriefer(_past(folder), train_id)
    calls = [call for call in debriefer.calls if from_s <= call.ended_s <= until_s + AFTERMATH_S]
    return [
        Mark(chance.at_s, MomentKind.LAST_CHANCE, f"Last chance for the {brake} brake")
        for call in calls
        for brake, chance in debriefer.debrief(call).last_chances.items()
        if chance
    ]


def ghost_of(folder: Path, train_id: str, at_s: float, brake: Brake | None) -> Ghost:
    """With no brake, the driver does nothing more."""
    change = doing_nothing(train_id, at_s, at_s + 2 * AFTERMATH_S)
    change = braking(train_id, brake, at_s) if brake else change
    world, frames = _past(folder).at(at_s), list[GhostFrame]()
    trainset = world.trains[train_id].trainset
    earlier, last = len(trainset.accidents), 0  # The last frame in which anything happened.
    for _ in carry_out(world, change):
        course, front_m = trainset.line.course, trainset.motion.position_m
        ends = course.place(front_m), course.place(front_m - trainset.stock.length_m)
        frames.append(GhostFrame(picture_of(world, train_id), *ends))
        if accident := next_accident(trainset, earlier):
            return Ghost(change.words, f"It {what_happened(accident)}.", True, frames)
        last = len(frames) if trainset.motion.speed_ms > 0.0 else last
    ending = f"It runs on to {fine_clock(frames[-1].time_s)} with no accident."
    if last < len(frames):
        ending = f"It stands at {fine_clock(frames[last].time_s)}, with no accident."
    return Ghost(change.words, ending, False, frames[: last + _LINGER_FRAMES])


@lru_cache(maxsize=1)
def _past(folder: Path) -> Past:
    return Past(open_folder(folder))
