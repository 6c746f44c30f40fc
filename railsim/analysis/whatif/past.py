"""A recorded session that can be entered at any moment."""

from bisect import bisect_right, insort
from typing import Final

from libdb.forecast_model import load_forecast
from librail.units import TICKS_PER_S, ticks
from railsim.engine.branching import with_settings
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.session.folder import SessionFolder
from railsim.engine.world import Observers, World

_KEPT_EVERY_TICKS: Final = 120 * TICKS_PER_S


class Past:
    """It keeps each moment that was asked for, so that one soon after is quick to reach.

    Its worlds have no duration, so that the end of a scenario never passes for an escape.
    """

    def __init__(self, session: SessionFolder) -> None:
        self.session = session
        self.end_s = session.simulated_s
        plan = session.inputs.plan
        plan = plan.model_copy(update={"forecast": plan.forecast or load_forecast()})
        world = ReplayedWorld(session, plan=with_settings(plan, duration_s=None))
        self._worlds: list[World] = [world]

    def at(self, time_s: float, observers: Observers | None = None) -> World:
        """A fork, which repeats the rest of the recording until something is changed."""
        tick = ticks(time_s)
        world = self._worlds[bisect_right(self._worlds, tick, key=_tick_of) - 1]
        while world.railway.tick < tick and not world.over:
            world = world.fork()
            world.run(min(tick - world.railway.tick, _KEPT_EVERY_TICKS))
            insort(self._worlds, world, key=_tick_of)
        return world.fork(observers)


def _tick_of(world: World) -> int:
    return world.railway.tick
