"""Streams of random numbers, one for each source of chance."""

from random import Random
from typing import Final

Seed = int | str

LEAST_SHARE: Final = 0.5  # Of a typical length.
MOST_SHARE: Final = 3.0


def stream(seed: Seed, *purpose: object) -> Random:
    """The stream for one source of chance, unaffected by what any other draws.

    Draw with `random()` and `uniform()` only: Python keeps those the same between versions, and
    they do not use the maths library.
    """
    return Random("/".join(map(str, (seed, *purpose))))


def seed_from(seed: int, tick: int) -> Seed:
    """For a future that begins at a tick. It repeats no draw of a past that had the same seed."""
    return f"{seed}@{tick}" if tick else seed


def varied(chance: Random, typical: float) -> float:
    """From half to three times, skewed as people's times are, with the median at 0.97."""
    return typical * (LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * chance.random() * chance.random())
