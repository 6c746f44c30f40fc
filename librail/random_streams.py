"""Streams of chance."""

from random import Random


def stream(seed: int, *purpose: object) -> Random:
    """The stream for one source of chance, unaffected by what any other draws.

    Draw with `random()` and `uniform()` only: Python keeps those the same between versions, and
    they do not use the maths library.
    """
    return Random("/".join(map(str, (seed, *purpose))))
