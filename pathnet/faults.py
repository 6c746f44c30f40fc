"""The kinds of fault that a route can have, and their places on its network."""

from enum import StrEnum
from typing import NamedTuple

from librail.network import Place


class Flaw(StrEnum):
    GAP = "gap"
    KINK = "kink"
    DEAD_END = "dead_end"
    SHORT_BLOCK = "short_block"
    TIGHT_CURVE = "tight_curve"
    FAST_CROSSING = "fast_crossing"
    STATION = "station"
    RUNAWAY = "runaway"
    STALL = "stall"


class Fault(NamedTuple):
    place: Place
    kind: Flaw
    fault: str
    remedy: str
