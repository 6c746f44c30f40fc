"""A long diagram wrapped into strips, like lines of text, to fill a box."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from libui.plan.diagram import Reals
from libui.schematic.layout import Schematic, clipped

_LARGEST = 1.3  # The scale beyond which a diagram is no easier to read.
_HEAD, _FOOT = 29.0, 16.0  # Above the top track and below the bottom one, for names and signals.
_MARGIN = 24.0  # At each side, for the marks of continuation.
_MOST_STRIPS = 12
_STEPS, _STEPS_BEYOND = 50, 3
_WORTH_A_STRIP = 1.06  # Another strip must make the diagram so much larger.
_MOST_STRETCH, _MOST_SPREAD = 3.0, 1.3
_CLEAR_OF_CUT = 5.0
_MID_BLOCK_COST = 25.0  # As much as a cut that is so far from where it is wanted.
_CROWDED_COST = 400.0


class Strip(NamedTuple):
    left: float  # In the diagram.
    right: float
    top: float  # The highest track and the lowest.
    bottom: float
    corner: complex = 0j  # Where `left` and `top` fall on the page.
    across: float = 1.0  # Units of the page for each of the diagram.
    down: float = 1.0

    def to_page(self, point: complex) -> complex:
        x, y = (point.real - self.left) * self.across, (point.imag - self.top) * self.down
        return self.corner + complex(x, y)


class Page(NamedTuple):
    strips: list[Strip]
    scale: float  # Of symbols and text.


class _Outline(NamedTuple):
    """The highest track and the lowest, at even steps across a strip, measured from its top."""

    upper: Reals
    lower: Reals


def wrap(schematic: Schematic, width: float, height: float) -> Page:
    """Into the number of strips that shows it largest."""
    places, costs = _cutting_places(schematic)
    width, height = max(width - 2 * _MARGIN, width / 2, 1.0), max(height, 1.0)
    best, best_outlines = Page([], 0.0), list[_Outline]()
    for count in range(1, _MOST_STRIPS + 1):
        wanted = np.linspace(0, schematic.spacing.width, count + 1)[1:-1]
        cuts = {float(places[(np.abs(places - x) + costs).argmin()]) for x in wanted}
        edges = sorted({0.0, *cuts, schematic.spacing.width})
        outlined = [_outlined(schematic, left, right) for left, right in pairwise(edges)]
        strips, outlines = [each[0] for each in outlined], [each[1] for each in outlined]
        widest = max(strip.right - strip.left for strip in strips)
        tall = _stack(outlines, 1.0, _HEAD + _FOOT)[1] + _HEAD + _FOOT
        scale = min(width / widest, height / tall, _LARGEST)
        if scale > _WORTH_A_STRIP * best.scale:
            best, best_outlines = Page(strips, scale), outlines
        if scale < width / widest:  # More strips would only be smaller.
            break
    return best._replace(strips=_spread(best, best_outlines, width, height))


def _stack(outlines: list[_Outline], down: float, gap: float) -> tuple[list[float], float]:
    """Each strip's top, and the height of all. A station may reach up beside the one above."""
    tops = [0.0]
    for above, below in pairwise(outlines):
        tops.append(tops[-1] + down * float((above.lower - below.upper).max()) + gap)
    tops = [top - min(tops) for top in tops]
    bottoms = (top + down * each.lower.max() for top, each in zip(tops, outlines, strict=True))
    return tops, float(max(bottoms))


def _spread(page: Page, outlines: list[_Outline], width: float, height: float) -> list[Strip]:
    """Room to spare goes between the rows, and then between the strips."""
    strips, scale = page
    gap, rows = scale * (_HEAD + _FOOT), scale * sum(each.bottom - each.top for each in strips)
    spare = max(height - gap - _stack(outlines, scale, gap)[1], 0.0)
    down = scale * min(1 + spare / 2 / max(rows, 1.0), _MOST_SPREAD)
    more = (height - gap - _stack(outlines, down, gap)[1]) / len(strips)
    tops, tall = _stack(outlines, down, gap + more)
    y, placed = (height - gap - tall) / 2 + _HEAD * scale, []
    for strip, top in zip(strips, tops, strict=True):
        across = min(width / (strip.right - strip.left), _MOST_STRETCH * scale)
        x = _MARGIN + (width - across * (strip.right - strip.left)) / 2
        placed.append(strip._replace(corner=complex(x, y + top), across=across, down=down))
    return placed


def _outlined(schematic: Schematic, left: float, right: float) -> tuple[Strip, _Outline]:
    """Each track counts a few steps beyond its ends, to leave room for names."""
    upper, lower = np.full(_STEPS, np.inf), np.full(_STEPS, -np.inf)
    for path in filter(None, (clipped(track, left, right) for track in schematic.tracks)):
        first, last = (int((path[end].real - left) / (right - left) * _STEPS) for end in (0, -1))
        steps, ys = slice(max(first - _STEPS_BEYOND, 0), last + _STEPS_BEYOND + 1), np.imag(path)
        upper[steps] = np.minimum(upper[steps], ys.min())
        lower[steps] = np.maximum(lower[steps], ys.max())
    upper, lower = (np.nan_to_num(each, posinf=0.0, neginf=0.0) for each in (upper, lower))
    top = float(upper.min())
    return Strip(left, right, top, float(lower.max())), _Outline(upper - top, lower - top)


def _cutting_places(schematic: Schematic) -> tuple[Reals, Reals]:
    """Block ends, and what a cut costs at each: little on plain line, and much in a station."""
    paths = [path for block in schematic.blocks for path in block]
    places = np.unique([path[0].real for path in paths])
    costs = np.zeros(len(places))

    def charge(left: float, right: float, cost: float) -> None:
        costs[slice(*np.searchsorted(places, (left, right)))] += cost

    for path in paths:
        charge(path[0].real + 1, path[-1].real - 1, _MID_BLOCK_COST)
        for start, end in pairwise(path):
            if start.imag != end.imag:
                charge(start.real - _CLEAR_OF_CUT, end.real + _CLEAR_OF_CUT, _CROWDED_COST)
    for _, left, right, _ in schematic.platforms:
        charge(left.real - _CLEAR_OF_CUT, right.real + _CLEAR_OF_CUT, _CROWDED_COST)
    return places, costs
