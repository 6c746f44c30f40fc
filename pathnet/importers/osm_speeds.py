"""What OpenStreetMap's tags say of speed, and what is usual where they say nothing."""

import re
from typing import Final

from librail.units import METRES_PER_MILE
from pathnet.importers.osm_objects import Tags

_SPEED: Final = re.compile(r"(\d{1,3}(?:\.\d+)?)\s*(mph|km/h|kmh|kph)?")
_KMH_PER_MPH: Final = METRES_PER_MILE / 1000
_USUAL_KMH: Final = (
    ("highspeed", "yes", 200.0),
    ("service", "crossover", 60.0),
    ("service", None, 40.0),
    ("usage", "main", 120.0),
    ("usage", "industrial", 40.0),
    ("railway", "narrow_gauge", 60.0),
)


def posted_kmh(tags: Tags, forward: bool) -> float | None:
    """The limit along a way or against it. Of several, for kinds of train, the least."""
    for key in ("maxspeed:forward" if forward else "maxspeed:backward", "maxspeed"):
        text = tags.get(key, "").casefold()
        matches = [_SPEED.fullmatch(part.strip()) for part in text.split(";")]
        found = [match for match in matches if match and float(match[1]) >= 1]
        if found:
            unit = found[-1][2]  # As in "50;60 mph".
            speeds = (float(m[1]) * (_KMH_PER_MPH if (m[2] or unit) == "mph" else 1) for m in found)
            return min(round(min(speeds), 2), 1000.0)
    return None


def usual_kmh(tags: Tags) -> float:
    for key, value, speed_kmh in _USUAL_KMH:
        if key in tags and value in (None, tags[key]):
            return speed_kmh
    return 80.0
