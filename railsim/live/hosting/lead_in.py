"""The last seconds before a retake, shown as they were recorded while the railway itself waits."""

import math
from bisect import bisect_right
from typing import Final, NamedTuple

from libnet.messages import RailwayState
from libnet.protocol import Recollection, Surroundings
from librail.units import TICK_S, ticks
from railsim.engine.branching import Branch
from railsim.engine.retake import seat_new_drivers
from railsim.engine.world import World

LEAD_IN_S: Final = 5.0
_FRAME_TICKS: Final = 2


class Frame(NamedTuple):
    railway: RailwayState
    cabs: dict[str, Recollection]


class LeadIn:
    """Making it runs the branch up to its parting, where the session then begins."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.until_s = branch.session.counted_from_s
        self.from_s = max(ticks(self.until_s - LEAD_IN_S), 0) * TICK_S
        self._frames: list[Frame] = []
        for tick in range(ticks(self.from_s), ticks(self.until_s), _FRAME_TICKS):
            branch.repeat_to(tick)
            self._frames.append(self._frame(branch.world))
        branch.reach_parting()
        seat_new_drivers(branch)

    def frame_at(self, time_s: float) -> Frame | None:
        """None once it is over."""
        if time_s >= self.until_s:
            return None
        index = bisect_right(self._frames, time_s, key=lambda frame: frame.railway.time_s)
        return self._frames[max(index - 1, 0)]

    def _frame(self, world: World) -> Frame:
        state = world.railway.state()
        notice = f"This is the recording. You drive in {math.ceil(self.until_s - state.time_s)} s"
        cabs = {
            train_id: Recollection(
                world.trains[train_id].state()._replace(notice=notice, notice_code="lead_in"),
                surroundings_of(world, train_id),
            )
            for train_id in self.branch.session.inputs.plan.manned_ids
        }
        markers = [each.with_figures(world.trains[each.train].state()) for each in state.trains]
        return Frame(state._replace(trains=tuple(markers)), cabs)


def surroundings_of(world: World, train_id: str) -> Surroundings:
    railway = world.railway
    near = railway.neighbours(train_id), railway.signals_near(train_id)
    return Surroundings(railway.tick, railway.wayside(train_id), *near)
