"""The single barriers that a train lacked, and whether each would have been enough."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from railsim.analysis.whatif.change import AFTERMATH_S
from railsim.analysis.whatif.changes import resetting
from railsim.analysis.whatif.close_calls import CloseCall
from railsim.analysis.whatif.outcome import Outcome, outcome_of
from railsim.analysis.whatif.past import Past

IN_PLACE_S: Final = 240.0  # For how long before the event a barrier is in place.
_LOOKED_AT_S: Final = (0.1, 15.0, 30.0, 60.0)  # Before the event, to see what the train lacked.


class Barrier(NamedTuple):
    name: str
    words: str
    settings: tuple[str, ...]


PROTECTION: Final = Barrier(
    "protection", "train protection", ("protection.atp=true", "protection.unfitted=[]")
)
DETECTOR: Final = Barrier("detector", "a detector at the crossing", ("crossings.detector=true",))
DRY_RAIL: Final = Barrier("dry_rail", "dry rail", ("weather.dry_rail=true",))
SAND: Final = Barrier("sand", "sand", ("protection.sand=true",))


class BarrierTrial(NamedTuple):
    barrier: Barrier
    outcome: Outcome

    @property
    def prevents(self) -> bool:
        return not (self.outcome.accident or self.outcome.near_misses)


def try_barriers(past: Past, call: CloseCall, from_s: float) -> Iterator[BarrierTrial]:
    """None is put in place before `from_s`. One prevents an accident even by a near miss."""
    plan, at_s = past.session.inputs.plan, max(from_s, call.at_s - IN_PLACE_S)
    for barrier in _lacking(past, call):
        change = resetting(plan, call.train, at_s, barrier.settings, call.ended_s + AFTERMATH_S)
        yield BarrierTrial(barrier, outcome_of(past, change, with_near_misses=not call.is_accident))


def _lacking(past: Past, call: CloseCall) -> list[Barrier]:
    worlds = [past.at(max(call.at_s - before_s, 0.0)) for before_s in _LOOKED_AT_S[::-1]]
    trains = [world.trains[call.train].trainset for world in worlds]
    last = trains[-1]
    is_slippery = any(t.motion.wheels.patches or t.motion.front.piece.grip < 1.0 for t in trains)
    lacks = {
        PROTECTION: any(not each.protection.is_fitted or each.is_unfitted for each in trains),
        DETECTOR: call.is_at_crossing and not last.visibility.has_detector,
        DRY_RAIL: is_slippery,
        SAND: is_slippery and last.degraded_working and not last.has_sand,
    }
    return [barrier for barrier, is_lacking in lacks.items() if is_lacking]
