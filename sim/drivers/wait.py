"""A wait whose length is drawn when it starts, as for a reaction or a lapse."""

from collections.abc import Callable
from typing import Final

from librail.forking import Stateful

NEVER: Final = 1 << 40
_MOST_DRAWS: Final = 100


class Wait(Stateful):
    def __init__(self, ends_at_tick: int = NEVER) -> None:
        self.began_at_tick = 0
        self.ends_at_tick = ends_at_tick

    def is_set(self) -> bool:
        return self.ends_at_tick != NEVER

    def start(self, tick: int, length_ticks: int) -> None:
        self.began_at_tick, self.ends_at_tick = tick, tick + length_ticks

    def cancel(self) -> None:
        self.ends_at_tick = NEVER

    def redraw(self, tick: int, draw_ticks: Callable[[], int]) -> None:
        """Draw its length again, given that it has lasted until now.

        If no draw is long enough the old one stays, since it has the same distribution.
        """
        if tick < self.ends_at_tick < NEVER:
            for _ in range(_MOST_DRAWS):
                ends_at_tick = self.began_at_tick + draw_ticks()
                if ends_at_tick > tick:
                    self.ends_at_tick = ends_at_tick
                    return
