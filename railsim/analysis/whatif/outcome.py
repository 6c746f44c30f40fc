"""What comes of a branch that is not recorded."""

from typing import NamedTuple

from libnet.recorder import Recorder
from librail.units import KMH_PER_MS, TICK_S
from railsim.analysis.whatif.change import Change, carry_out
from railsim.analysis.whatif.close_calls import (
    CloseCall,
    close_call_rows,
    close_calls_in,
    next_accident,
)
from railsim.analysis.whatif.past import Past


class TracePoint(NamedTuple):
    time_s: float
    position_m: float
    speed_kmh: float


class Outcome(NamedTuple):
    change: Change
    trace: list[TracePoint]  # Up to its first accident.
    accident: CloseCall | None
    near_misses: list[CloseCall]  # Only if they were looked for.


def outcome_of(past: Past, change: Change, with_near_misses: bool = False) -> Outcome:
    train_id, recorder = change.train_id, Recorder()
    world = past.at(change.at_s, {train_id: recorder} if with_near_misses else None)
    trainset, trace = world.trains[train_id].trainset, []
    earlier, motion = len(trainset.accidents), trainset.motion
    for _ in carry_out(world, change):
        if accident := next_accident(trainset, earlier):
            trace.append(TracePoint(accident.at_s, accident.position_m, accident.speed_kmh))
            return Outcome(change, trace, accident, [])
        trace.append(
            TracePoint(trainset.tick * TICK_S, motion.position_m, motion.speed_ms * KMH_PER_MS)
        )
    world.end()
    return Outcome(change, trace, None, close_calls_in(close_call_rows(recorder), train_id))
