"""The sums that are kept of some trees."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final

ALL: Final = ""  # As a kind of event.
Sums = defaultdict[str, float]


def _table() -> defaultdict[str, Sums]:
    return defaultdict(_sums)


def _sums() -> Sums:
    return defaultdict(float)


@dataclass
class Tally:
    """Every figure is a sum, so tallies can be added. `tables` can be stored as JSON."""

    # runs, stages, simulated; and the weighted exposure, with its squares.
    totals: Sums = field(default_factory=_sums)
    # By kind: runs that had it, the weighted events, their squares, and each times its exposure.
    kinds: defaultdict[str, Sums] = field(default_factory=_table)
    # By the forced draws that a fork follows from, joined by +: the weight offered, the weight
    # started, its stages and events, and the weight that reached each level, by its number.
    flows: defaultdict[str, Sums] = field(default_factory=_table)

    def tables(self) -> dict[str, dict[str, Sums]]:
        return {"totals": {ALL: self.totals}, "kinds": self.kinds, "flows": self.flows}

    def add(self, tables: dict[str, dict[str, Sums]]) -> None:
        own = self.tables()
        for name, table in tables.items():
            for row, sums in table.items():
                for key, value in sums.items():
                    own[name][row][key] += value

    def add_run(self, exposure: float, events: Sums) -> None:
        self.totals["runs"] += 1
        self.totals["exposure"] += exposure
        self.totals["squares"] += exposure * exposure
        for kind, weight in events.items():
            sums = self.kinds[kind]
            sums["runs"] += 1
            sums["events"] += weight
            sums["squares"] += weight * weight
            sums["products"] += weight * exposure
