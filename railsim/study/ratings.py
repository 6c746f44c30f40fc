"""Which scales a study asks, when, and in which conditions."""

import re
from collections.abc import Iterator
from itertools import count, takewhile
from typing import NamedTuple

from libfiles.errors import InputError
from libfiles.reading import Document, load
from libfiles.reading.schema import Key
from libfiles.shipped import locate
from railsim.analysis.scoring.record import Occasion
from railsim.analysis.scoring.scales import Scale
from railsim.study.conditions import Condition, check_names
from railsim.study.file import ScaleEntry, StudyFile


class Asked(NamedTuple):
    """One entry of `[ratings]`."""

    name: str
    scale: Scale
    occasion: Occasion
    entry: ScaleEntry
    keys: tuple[Key, ...]

    def is_for(self, occasion: Occasion, condition: Condition, is_practice: bool) -> bool:
        """A practice run is rated only if it is named."""
        is_once = occasion in (Occasion.START, Occasion.END)
        if occasion is not self.occasion or (
            is_practice and not (is_once or self.entry.conditions)
        ):
            return False
        return condition.is_among(self.entry.conditions)

    def times_s(self, until_s: float) -> Iterator[float]:
        every_s = self.entry.every_s
        times_s = (n * every_s for n in count(1)) if every_s else sorted(set(self.entry.at_s))
        return takewhile(lambda at_s: at_s < until_s, times_s)


def load_ratings(document: Document, study: StudyFile) -> list[Asked]:
    found: list[Asked] = []
    for occasion, entries in study.ratings.items():
        for index, given in enumerate(entries):
            keys = ("ratings", occasion.value, index)
            entry, place = (
                ScaleEntry(scale=given) if isinstance(given, str) else given,
                document.place(*keys),
            )
            check_names(document, study, entry.conditions, *keys)
            if fault := _timing_fault(entry, occasion):
                raise InputError(place, fault)
            try:
                path = locate("scales", entry.scale, document.path.parent)
            except InputError as error:
                raise InputError(place, str(error)) from None
            name, scale = re.sub(r"\W+", "_", path.stem.lower()), load(path, Scale)
            if any(e.name == name and (e.occasion is occasion or e.scale != scale) for e in found):
                raise InputError(place, f"there is already a scale called {name!r}")
            found.append(Asked(name, scale, occasion, entry, keys))
    return found


def _timing_fault(entry: ScaleEntry, occasion: Occasion) -> str:
    if occasion is Occasion.DURING and (entry.every_s is None) == (not entry.at_s):
        return f'say when, by either every_s or at_s: {{ scale = "{entry.scale}", every_s = 300 }}'
    if occasion is not Occasion.DURING and (entry.every_s or entry.at_s):
        return "every_s and at_s are only for ratings under `during`"
    if occasion in (Occasion.START, Occasion.END) and entry.conditions:
        return f"a rating under `{occasion}` belongs to no condition"
    return ""
