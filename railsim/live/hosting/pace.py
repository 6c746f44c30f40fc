"""Ticks paced against the session clock, and a record of how punctual they were."""

from collections.abc import Iterator
from typing import Final

from libdb.plan import Plan
from libdb.settings import LONGEST_SESSION_S
from libnet.link import Phase
from libnet.protocol import Health, Timeline
from librail.units import TICKS_PER_S, ticks
from railsim.engine.session.timing import LATE_S
from railsim.live.hosting.histogram import Histogram

# Faster than real time, a program that cannot keep up would be left behind by the others. So
# neither the CTC nor a train runs further than this ahead of the other while it hears it.
LEAD_TICKS: Final = ticks(1.0)
LONGEST_WAIT_S: Final = 0.01
_MOST_AT_ONCE: Final = 25  # Between two looks at the network, when catching up.


def tick_at(session_s: float) -> int:
    return int(session_s * TICKS_PER_S + 1e-6)


def last_tick(plan: Plan) -> int:
    return ticks(plan.settings.duration_s or LONGEST_SESSION_S)


class Pace:
    def __init__(self) -> None:
        self._lateness = Histogram()
        self._late_ticks = 0
        self._seen_running = False

    def health(self) -> Health:
        return Health(
            ticks=self._lateness.count,
            late_ticks=self._late_ticks,
            tick_p99_s=self._lateness.p99_s(),
            worst_tick_s=self._lateness.worst_s,
        )

    def due(self, timeline: Timeline, host_s: float, tick: int, limit: int) -> Iterator[int]:
        """The ticks to make now, after `tick` and up to `limit`.

        Those still owed when the clock stops are timed like any other. Those that bring a newcomer
        up to a standing clock are not, since they were never its to make on time.
        """
        session_s = timeline.at(host_s)
        self._seen_running |= timeline.phase is Phase.RUNNING
        for coming in range(tick + 1, min(tick_at(session_s), limit, tick + _MOST_AT_ONCE) + 1):
            if self._seen_running:
                late_s = (session_s - coming / TICKS_PER_S) / timeline.speed
                self._lateness.add(late_s)
                self._late_ticks += late_s > LATE_S
            yield coming


def wait_s(timeline: Timeline, host_s: float, tick: int, limit: int) -> float:
    """How long a program may sleep, unless a datagram wakes it."""
    ahead_s = (tick + 1) / TICKS_PER_S - timeline.at(host_s)
    if tick >= limit or (timeline.phase is not Phase.RUNNING and ahead_s > 1e-8):
        return LONGEST_WAIT_S
    # Faster than real time, several ticks a wake cost less than a wake for each.
    least_s = 0.002 if timeline.speed > 1 and ahead_s > 0 else 0.0
    return min(max(ahead_s / timeline.speed, least_s), LONGEST_WAIT_S)


class Beat:
    """Says when something that is repeated is due again."""

    def __init__(self, every_s: float) -> None:
        self._every_s = every_s
        self._due_s = -float("inf")

    def __call__(self, now_s: float, anyway: bool = False) -> bool:
        if now_s < self._due_s and not anyway:
            return False
        # A little early, so that a period of whole ticks does not slip to the tick after.
        self._due_s = now_s + 0.9 * self._every_s
        return True


class Cadence:
    """When to tell others the state: after each tick, or as often as is of use when hurried."""

    def __init__(self) -> None:
        self._idle, self._hurried = Beat(0.05), Beat(0.02)
        self._tick = 0

    def __call__(self, now_s: float, tick: int, speed: float) -> bool:
        advanced = tick - self._tick
        if speed > 1:
            due = self._hurried(now_s, advanced >= LEAD_TICKS // 2)
        else:
            due = self._idle(now_s, advanced > 0)
        if due:
            self._tick = tick
        return due
