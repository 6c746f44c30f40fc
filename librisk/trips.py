"""The failure index of Byun, McShane, Cantilli and Horodniceanu: a trip's expected severity."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Final, NamedTuple, Self

from librisk.errors import DataError

RAIL_TRIP_KM: Final = 100.0  # The paper gives no typical trip by rail.
_BUS_TRIP_KM: Final = 16.0
_TERMINAL_SHARE: Final = 0.1  # Of a typical trip's index, for boarding and alighting.
_AIR_TERMINAL: Final = 0.80e-6
_TABLE_KM: Final = 15_000.0

# Passengers' deaths in 15,000 km, in the United States in the mid-1970s.
MODES: Final = {
    "air": 0.0034e-4,
    "rural-local-road": 2.31e-4,
    "rural-primary-road": 1.47e-4,
    "urban-local-road": 0.72e-4,
    "urban-primary-road": 0.60e-4,
    "car": 0.96e-4,
    "turnpike": 0.65e-4,
    "city-bus": 0.20e-4,
    "intercity-bus": 0.06e-4,
    "rail": 0.07e-4,
}


class Environment(NamedTuple):
    """A part of a trip, which is got through with the chance exp(−alpha)."""

    alpha: float
    severity: float = 1.0

    @classmethod
    def of_chance(cls, failure_chance: float, severity: float = 1.0) -> Self:
        if not 0.0 <= failure_chance <= 1.0:
            raise DataError(f"a failure chance must be from 0 to 1, not {failure_chance}")
        return cls(math.inf if failure_chance == 1.0 else -math.log1p(-failure_chance), severity)


def failure_index(environments: Iterable[Environment]) -> float:
    """The paper's equation 2. A failure in any environment ends the trip."""
    shares, passed = [], 0.0
    for row, (alpha, severity) in enumerate(environments):
        if not alpha >= 0.0:
            raise DataError(f"alpha must be 0 or more, not {alpha}", row)
        if not 0.0 <= severity < math.inf:
            raise DataError(f"a severity must be a number from 0, not {severity}", row)
        shares.append(severity * -math.expm1(-alpha) * math.exp(-passed))
        passed += alpha
    return math.fsum(shares)


class LinearIndex(NamedTuple):
    """A + B × distance, which holds while failure is rare."""

    terminal: float
    per_km: float

    def at(self, distance_km: float) -> float:
        if not 0.0 <= distance_km < math.inf:
            raise DataError(f"the distance must be 0 km or more, not {distance_km:g}")
        return self.terminal + self.per_km * distance_km

    def break_even_km(self, other: "LinearIndex") -> float | None:
        """None if one of the two is at least as safe at every distance."""
        if self.per_km == other.per_km:
            return None
        distance_km = (self.terminal - other.terminal) / (other.per_km - self.per_km)
        return distance_km if distance_km > 0.0 else None


def mode_index(mode: str, stops: int = 0, rail_trip_km: float = RAIL_TRIP_KM) -> LinearIndex:
    """From the paper's table. At each of the `stops` on the way, the terminal risk comes again."""
    if mode not in MODES:
        nearest = "".join(f" Did you mean {name!r}?" for name in get_close_matches(mode, MODES, 1))
        raise DataError(f"{mode!r} is not one of the modes: {', '.join(MODES)}.{nearest}")
    if stops < 0:
        raise DataError(f"the number of stops must be 0 or more, not {stops}")
    if not 0.0 <= rail_trip_km < math.inf:
        raise DataError(f"the typical trip by rail must be 0 km or more, not {rail_trip_km:g}")
    per_km = MODES[mode] / _TABLE_KM
    typical_km = {"city-bus": _BUS_TRIP_KM, "rail": rail_trip_km}.get(mode, 0.0)
    terminal = _AIR_TERMINAL if mode == "air" else _TERMINAL_SHARE * per_km * typical_km
    return LinearIndex(terminal * (stops + 1), per_km)
