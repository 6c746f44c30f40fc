"""A crossover between two parallel tracks, as a track of a route file."""

from collections.abc import Iterable, Mapping
from math import ceil
from typing import Any, Final

from pathnet.laying import TURNOUT_KMH, turnout_m
from pathnet.route import Junction

SPACING_M: Final = 4.5


def crossover_m(speed_kmh: float = TURNOUT_KMH, spacing_m: float = SPACING_M) -> int:
    """How far apart its two switches are."""
    return ceil(turnout_m(Junction(name="crossover", speed_kmh=speed_kmh), spacing_m))


def crossover(
    name: str,
    start: str,
    end: str,
    from_m: float,
    speed_kmh: float = TURNOUT_KMH,
    spacing_m: float = SPACING_M,
    structures: Iterable[Mapping[str, Any]] = (),
) -> dict[str, Any]:
    """An up train leaves the track `start` at `from_m`, and joins `end`.

    The two tracks must share their positions. The switches are named after the crossover, with A
    and B. It takes those of the line's `structures` that it lies in.
    """
    to_m = from_m + crossover_m(speed_kmh, spacing_m)
    track = {
        "name": name,
        "start_m": from_m,
        "start": {"name": f"{name}A", "track": start, "at_m": from_m},
        "end": {"name": f"{name}B", "track": end, "at_m": to_m},
        "limits": [{"from_m": from_m, "speed_kmh": speed_kmh}],
        "link_short_blocks": True,
    }
    within = [dict(each) for each in structures if each["from_m"] < to_m and from_m < each["to_m"]]
    return track | ({"structures": within} if within else {})
