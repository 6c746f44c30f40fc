"""A long diagram wrapped into strips, like lines of text, to fill a box."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from libui.schematic.layout import Schematic, clipped

LARGEST = 1.3  # The scale beyond which a diagram is no easier to read.
_HEAD, _FOOT = 29.0, 16.0  # Above the top track and below the bottom one, for names and signals.
_MARGIN = 24.0  # At each side, for the marks of continuation.
_MOST_STRIPS = 12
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


def wrap(schematic: Schematic, width: float, height: float) -> Page:
    """The number of strips that shows it largest."""
    places, costs = _cutting_places(schematic)
    width = max(width - 2 * _MARGIN, width / 2, 1.0)
    best = Page([], 0.0)
    for count in range(1, _MOST_STRIPS + 1):
        wanted = np.linspace(0, schematic.spacing.width, count + 1)[1:-1]
        cuts = {float(places[(np.abs(places - x) + costs).argmin()]) for x in wanted}
        edges = sorted({0.0, *cuts, schematic.spacing.width})
        strips = [_strip(schematic, left, right) for left, right in pairwise(edges)]
        widest = max(strip.right - strip.left for strip in strips)
        tall = sum(strip.bottom - strip.top + _HEAD + _FOOT for strip in strips)
        scale = min(width / widest, max(height, 1.0) / tall, LARGEST)
        if scale > _WORTH_A_STRIP * best.scale:
            best = Page(strips, scale)
        if scale < width / widest:  # More strips would only be smaller.
            break
    return best._replace(strips=_spread(best, width, height))


def _spread(page: Page, width: float, height: float) -> list[Strip]:
    """Room to spare goes between the rows, and then between the strips."""
    strips, scale = page
    tracks = scale * sum(strip.bottom - strip.top for strip in strips)
    spare = max(height - tracks - scale * len(strips) * (_HEAD + _FOOT), 0.0)
    spread = min(1 + spare / 2 / max(tracks, 1.0), _MOST_SPREAD)
    gap = (spare - tracks * (spread - 1)) / len(strips)
    y, placed = gap / 2, []
    for strip in strips:
        across = min(width / (strip.right - strip.left), _MOST_STRETCH * scale)
        x = _MARGIN + (width - across * (strip.right - strip.left)) / 2
        y += _HEAD * scale
        placed.append(strip._replace(corner=complex(x, y), across=across, down=scale * spread))
        y += (strip.bottom - strip.top) * scale * spread + _FOOT * scale + gap
    return placed


def _strip(schematic: Schematic, left: float, right: float) -> Strip:
    ys = [point.imag for track in schematic.tracks for point in clipped(track, left, right)]
    return Strip(left, right, min(ys, default=0.0), max(ys, default=0.0))


def _cutting_places(schematic: Schematic) -> tuple[np.ndarray, np.ndarray]:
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
