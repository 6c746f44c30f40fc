"""Which gauges of train can use each way. Many ways do not say."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Final

from pathnet.importers.osm_objects import Tags

Gauges = frozenset[int]  # In millimetres.

STANDARD_MM: Final = 1435
METRE_MM: Final = 1000
NARROW_BELOW_MM: Final = 1400
TOLERANCE_MM: Final = 8  # The same trains run on 1,520 and 1,524 mm.
_GAUGE: Final = re.compile(r"\b\d[.,]\d{3}\b|(?<!\d)\d{3,4}(?!\d)")


def way_gauges(ways: Collection[Tags]) -> list[Gauges]:
    """A way with no gauge takes any that is likely for its kind of track in this extract."""
    given = [_tagged_mm(tags) for tags in ways]
    common: list[int] = []
    same: dict[int, int] = {}
    for mm, _ in Counter(mm for way_mm in given for mm in way_mm).most_common():
        same[mm] = next((other for other in common if abs(other - mm) <= TOLERANCE_MM), mm)
        common += [mm] * (same[mm] == mm)
    tagged = [frozenset(same[mm] for mm in way_mm) for way_mm in given]
    narrow = frozenset(mm for mm in common if mm < NARROW_BELOW_MM) or frozenset({METRE_MM})
    wide = frozenset(mm for mm in common if mm >= NARROW_BELOW_MM) or frozenset({STANDARD_MM})
    # In some countries, the main lines are narrow.
    main = (g for g, t in zip(tagged, ways, strict=True) if len(g) == 1 and t["railway"] == "rail")
    likely, every = {"narrow_gauge": narrow, "rail": wide.union(*main)}, narrow | wide
    return [
        gauges or likely.get(tags["railway"], every)
        for gauges, tags in zip(tagged, ways, strict=True)
    ]


def _tagged_mm(tags: Tags) -> list[int]:
    """Track with three rails has two gauges."""
    text = tags.get("gauge", "").replace("standard", str(STANDARD_MM))
    return [int(re.sub(r"\D", "", gauge)) for gauge in _GAUGE.findall(text)]
