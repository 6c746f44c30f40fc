"""The last moment at which a brake would have avoided an accident, by bisection over forks."""

from collections.abc import Callable
from functools import cache
from typing import Final

LOOK_BACK_S: Final = 600.0
_STEPS_PER_S: Final = 10
_SLACK: Final = _STEPS_PER_S // 2


def last_chance_s(avoids: Callable[[float], bool], accident_s: float) -> float | None:
    """Where `avoids` says whether braking at a time would. None if no moment would have done.

    Earlier is not always better: a train that stops sooner may be seen later by one that is
    coming. So the answer is checked half a second either side, and the search goes on if it fails.
    """
    works = cache(lambda step: avoids(step / _STEPS_PER_S))
    end = late = int(accident_s * _STEPS_PER_S) + 1
    first, stride = max(end - int(LOOK_BACK_S * _STEPS_PER_S), 0), 4 * _STEPS_PER_S
    while late > first:
        early = max(late - stride, first)
        if not works(early):
            late, stride = early, 2 * stride
            continue
        last = _bisect(works, early, late)
        while last + _SLACK < end and works(last + _SLACK):
            last = _bisect(works, last + _SLACK, end)
        if works(max(last - _SLACK, first)):
            return last / _STEPS_PER_S
        late, stride = min(last - _SLACK, late - 1), _SLACK
    return None


def _bisect(works: Callable[[int], bool], early: int, late: int) -> int:
    """A step that works, where the next does not."""
    while late - early > 1:
        middle = (early + late) // 2
        early, late = (middle, late) if works(middle) else (early, middle)
    return early
