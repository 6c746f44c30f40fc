"""Lowering a fitted line's limits where its curves demand it."""

from bisect import bisect_right
from itertools import pairwise
from math import sqrt
from typing import Final

import numpy as np

from librail.units import KMH_PER_MS
from pathnet.importers.fitting import CURVE_MS2
from pathnet.importers.line import STRAIGHT_PER_M, ImportedLine, Posted

LEAST_GAP_M: Final = 400.0  # Between two slow curves, no driver speeds up for less.


def limit_curves(line: ImportedLine) -> None:
    """Says so among the line's assumptions."""
    starts_m = [limit.from_m for limit in line.limits]
    knots_m, curvatures = zip(*line.curvature, strict=True)
    edges_m = sorted({*starts_m, *knots_m})
    at_edges = np.interp(edges_m, knots_m, curvatures).tolist()
    posted: list[Posted] = []
    lowered = []
    for at_m, ends_per_m in zip(edges_m, pairwise(at_edges), strict=False):
        _, up_kmh, down_kmh = line.limits[max(bisect_right(starts_m, at_m) - 1, 0)]
        cap_kmh = _safe_kmh(*ends_per_m)
        if cap_kmh < max(up_kmh, down_kmh):
            lowered.append((len(posted), cap_kmh))
        posted.append(Posted(at_m, up_kmh, down_kmh))
    curves = _joined(lowered, edges_m)
    for first, last, cap_kmh in curves:
        for index, (at_m, up_kmh, down_kmh) in enumerate(posted[first : last + 1], first):
            posted[index] = Posted(at_m, min(up_kmh, cap_kmh), min(down_kmh, cap_kmh))
    line.limits = posted
    if curves:
        places = [f"{kmh:g} km/h at {posted[n].from_m / 1000:.1f} km" for n, _, kmh in curves]
        more = ", ..." * (len(places) > 6)
        line.assumed.append(f"Limits are lowered for tight curves: {', '.join(places[:6])}{more}.")


def _safe_kmh(first_per_m: float, last_per_m: float) -> float:
    curvature_per_m = max(abs(first_per_m), abs(last_per_m), STRAIGHT_PER_M)
    return max(sqrt(CURVE_MS2 / curvature_per_m) * KMH_PER_MS // 10 * 10, 10.0)


def _joined(lowered: list[tuple[int, float]], edges_m: list[float]) -> list[tuple[int, int, float]]:
    """Runs of stretches that lie close together, each with its lowest speed."""
    runs: list[tuple[int, int, float]] = []
    for index, cap_kmh in lowered:
        if runs and edges_m[index] - edges_m[runs[-1][1] + 1] < LEAST_GAP_M:
            runs[-1] = (runs[-1][0], index, min(runs[-1][2], cap_kmh))
        else:
            runs.append((index, index, cap_kmh))
    return runs
