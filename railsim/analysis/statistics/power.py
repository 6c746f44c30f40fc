"""How many participants a two-sided t test needs, from the noncentral t distribution."""

import math
from bisect import bisect_left
from typing import Final, NamedTuple

from scipy import special

MOST_PARTICIPANTS: Final = 1_000_000


class Comparison(NamedTuple):
    size: float  # The effect, in standard deviations: of the differences if it is paired.
    is_paired: bool
    groups: int  # Of the whole design. A comparison between participants uses two of them.
    alpha: float

    @property
    def step(self) -> int:
        return 1 if self.is_paired else self.groups

    def power(self, participants: int) -> float:
        count = participants // self.step
        freedom = count - 1 if self.is_paired else 2 * count - 2
        shift = abs(self.size) * math.sqrt(count if self.is_paired else count / 2)
        critical = float(special.stdtrit(freedom, 1 - self.alpha / 2))
        under, far_under = (float(special.nctdtr(freedom, shift, t)) for t in (critical, -critical))
        return min(1.0 - _known(under) + _known(far_under), 1.0)

    def participants_for(self, power: float) -> int | None:
        counts = range(2 * self.step, MOST_PARTICIPANTS + 1, self.step)
        index = bisect_left(counts, power, key=self.power)
        return counts[index] if index < len(counts) else None


def _known(chance: float) -> float:
    """SciPy gives NaN far out in a tail."""
    return 0.0 if math.isnan(chance) else chance
