"""Where each signal's lamp stands: near its block's end, and clear of all that is drawn there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

ASIDE = 9.0  # From the track.
_SET_BACK = 6.0
_STEP = 2.0
_FURTHEST_BACK = 40.0
_CLEAR_OF_TRACK, _CLEAR_OF_LAMP = 7.0, 9.5
_CELL = 16.0

Chord = tuple[complex, complex]


class Lamp(NamedTuple):
    foot: complex  # On the track.
    aside: complex  # From there to the lamp.
    heading: complex


class LampPlacer:
    def __init__(self, obstacles: Iterable[Chord]) -> None:
        self._near: dict[int, list[tuple[Chord, float]]] = defaultdict(list)
        for chord in obstacles:
            self._avoid(chord, _CLEAR_OF_TRACK)

    def place(self, path: Sequence[complex]) -> Lamp:
        """For the signal at the end of a path: on the right if there is room, or else the left."""
        best: tuple[float, Lamp] | None = None
        for lamp in _choices(path):
            point = lamp.foot + lamp.aside
            near = self._near[int(point.real // _CELL)]
            room = min((distance(point, chord) - clear for chord, clear in near), default=0.0)
            if best is None or room > best[0]:
                best = room, lamp
            if room >= 0:
                break
        assert best is not None
        point = best[1].foot + best[1].aside
        self._avoid((point, point), _CLEAR_OF_LAMP)
        return best[1]

    def _avoid(self, chord: Chord, clear: float) -> None:
        left, right = sorted(end.real for end in chord)
        for cell in range(int((left - clear) // _CELL), int((right + clear) // _CELL) + 1):
            self._near[cell].append((chord, clear))


def nearest(point: complex, chord: Chord) -> complex:
    start, end = chord
    share = 0.0 if start == end else ((point - start) / (end - start)).real
    return start + min(max(share, 0.0), 1.0) * (end - start)


def distance(point: complex, chord: Chord) -> float:
    return abs(point - nearest(point, chord))


def _choices(path: Sequence[complex]) -> Iterator[Lamp]:
    """On level track, if the path has any."""
    chords = list(pairwise(path))
    start, end = ([each for each in chords if each[0].imag == each[1].imag] or chords)[-1]
    length = abs(end - start)
    heading, first = (end - start) / length, min(_SET_BACK, length / 2)
    count = int(min(length - 2 * first, _FURTHEST_BACK) // _STEP) + 1
    for side in (1j, -1j):
        for step in range(count):
            yield Lamp(end - heading * (first + step * _STEP), side * heading * ASIDE, heading)
