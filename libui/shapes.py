"""Shapes in pixels, as quadrilaterals for the canvas's shader."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from libui.fonts import pieces_of
from libui.glyphs import Atlas, Lettering, advance_px, legible
from libui.palette import Colour
from libui.quads import GLYPH, QUAD, VERTEX

Point = tuple[float, float]
_ENDLESS = 1e6
_LONGEST_MITRE = 2.0


def box(
    x: float, y: float, half_x: float, half_y: float, radius: float, colour: Colour,
    cos: float = 1.0, sin: float = 0.0,
) -> bytes:  # fmt: skip
    """A rounded box about a centre, turned so that its x axis lies along (cos, sin)."""
    u, v = half_x + 0.5, half_y + 0.5
    ux, uy, vx, vy = u * cos, u * sin, -v * sin, v * cos
    rest = (half_x, half_y, radius, *colour)
    return QUAD.pack(
        x - ux - vx, y - uy - vy, -u, -v, *rest,
        x + ux - vx, y + uy - vy, u, -v, *rest,
        x + ux + vx, y + uy + vy, u, v, *rest,
        x - ux + vx, y - uy + vy, -u, v, *rest,
    )  # fmt: skip


@np.errstate(invalid="ignore")
def stroke(points: NDArray[np.float64], half_width: float, colour: Colour, closed: bool) -> bytes:
    """A line through many points, with mitred joints that do not overlap."""
    if closed:
        points = np.concatenate([points, points[:1]])
    path = points[:, 0] + 1j * points[:, 1]
    path = path[np.concatenate([[True], ~(np.abs(np.diff(path)) <= 1e-6)])]
    if len(path) < 2:
        return b""
    steps = np.diff(path)
    normals = 1j * steps / np.abs(steps)
    before = np.concatenate([normals[-1:] if closed else normals[:1], normals])
    after = np.concatenate([normals, normals[:1] if closed else normals[-1:]])
    middle = (before + after) / 2
    squared = np.abs(middle) ** 2
    mitres = middle / np.maximum(squared, 1e-9)
    sharp = ~(squared >= 1 / _LONGEST_MITRE**2)
    reach = half_width + 0.5
    starts = reach * np.where(sharp[:-1], normals, mitres[:-1])
    ends = reach * np.where(sharp[1:], normals, mitres[1:])
    corners = np.empty((len(steps), 4), np.complex64)
    corners[:, 0], corners[:, 1] = path[:-1] - starts, path[1:] - ends
    corners[:, 2], corners[:, 3] = path[1:] + ends, path[:-1] + starts
    corners = corners[~np.isnan(steps)]
    quads = np.empty((len(corners), 4), VERTEX)
    quads["at"] = corners.view(np.float32).reshape(-1, 4, 2)
    quads["within"] = [(0, -reach), (0, -reach), (0, reach), (0, reach)]
    quads["shape"] = _ENDLESS, half_width, 0
    quads["colour"] = colour
    return quads.tobytes()


@lru_cache(maxsize=256)  # Most arcs are the same from frame to frame.
def arc(
    x: float, y: float, radius: float, start: float, end: float, half_width: float, colour: Colour
) -> bytes:
    """Part of a ring, between angles in radians clockwise from the top."""
    start, end = sorted((start, end))
    reach = half_width + 0.5
    whole = end - start >= math.tau - 1e-9
    half_length = _ENDLESS if whole else (end - start) * radius / 2
    margin = 0.0 if whole else 0.5 / radius
    sweep = end - start + 2 * margin
    pieces = math.ceil(sweep * math.sqrt(radius + reach)) + 1  # Chords sag under 1/8 pixel.
    inner, outer, rest = radius - reach, radius + reach, (half_length, half_width, 0.0, *colour)
    turns = (sweep * (piece / pieces - 0.5) for piece in range(pieces + 1))
    middle = (start + end) / 2
    spokes = [(math.sin(middle + turn), -math.cos(middle + turn), turn * radius) for turn in turns]
    return b"".join(
        QUAD.pack(
            x + inner * x0, y + inner * y0, along0, -reach, *rest,
            x + inner * x1, y + inner * y1, along1, -reach, *rest,
            x + outer * x1, y + outer * y1, along1, reach, *rest,
            x + outer * x0, y + outer * y0, along0, reach, *rest,
        )
        for (x0, y0, along0), (x1, y1, along1) in pairwise(spokes)
    )  # fmt: skip


def convex(points: Sequence[Point], colour: Colour) -> bytes:
    """A convex polygon, as a fan about its centre in which each blade softens its outer edge."""
    x = sum(point[0] for point in points) / len(points)
    y = sum(point[1] for point in points) / len(points)
    edges = []
    for (x0, y0), (x1, y1) in pairwise([*points, points[0]]):
        twice_area = abs((x0 - x) * (y1 - y) - (x1 - x) * (y0 - y))
        if twice_area > 1e-6:
            edges.append((x0, y0, x1, y1, twice_area / math.hypot(x1 - x0, y1 - y0)))
    if not edges:
        return b""
    grown = 1 + 0.5 / max(min(edge[4] for edge in edges), 0.25)
    blades = []
    for x0, y0, x1, y1, depth in edges:
        rest = (_ENDLESS, depth, 0.0, *colour)
        centre = (x, y, 0.0, 0.0, *rest)
        first = (x + (x0 - x) * grown, y + (y0 - y) * grown, 0.0, depth * grown, *rest)
        second = (x + (x1 - x) * grown, y + (y1 - y) * grown, 0.0, depth * grown, *rest)
        blades.append(QUAD.pack(*centre, *first, *second, *centre))
    return b"".join(blades)


def area(points: NDArray[np.float64], base_y: float, colour: Colour) -> bytes:
    """What lies between a curve and a level line, with hard edges."""
    quads = np.zeros((len(points) - 1, 4), VERTEX)
    quads["at"] = np.stack([points[:-1], points[1:], points[1:], points[:-1]], axis=1)
    quads["at"][:, 2:, 1] = base_y
    quads["shape"] = _ENDLESS, _ENDLESS, 0
    quads["colour"] = colour
    return quads.tobytes()


def line_of_text(
    atlas: Atlas, text: str, x: int, baseline: int, lettering: Lettering, colour: Colour
) -> bytes:
    rest = (0.0, 0.0, GLYPH, *colour)
    quads = []
    for piece in pieces_of(legible(text)):
        if piece != " ":
            left, top, width, height, u, v = atlas.glyph(piece, lettering)
            left, top = x + left, baseline + top
            quads.append(
                QUAD.pack(
                    left, top, u, v, *rest,
                    left + width, top, u + width, v, *rest,
                    left + width, top + height, u + width, v + height, *rest,
                    left, top + height, u, v + height, *rest,
                )
            )  # fmt: skip
        x += advance_px(piece, lettering)
    return b"".join(quads)


def turned(quads: bytes, x: float, y: float, angle: float) -> bytes:
    """Quadrilaterals turned clockwise about a point."""
    vertices = np.frombuffer(quads, VERTEX).copy()
    cos, sin = math.cos(angle), math.sin(angle)
    vertices["at"] = (vertices["at"] - (x, y)) @ np.array([[cos, sin], [-sin, cos]]) + (x, y)
    return vertices.tobytes()
