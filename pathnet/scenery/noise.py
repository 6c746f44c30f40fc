"""Smooth chance over the plan, the same wherever and however often it is asked for."""

from zlib import crc32

import numpy as np

from librail.centreline import Floats, Integers


def noise(seed: int, purpose: str, x_m: Floats, y_m: Floats, size_m: float) -> Floats:
    """From 0 to 1, with features about `size_m` across and lesser ones within them."""
    salt = crc32(f"{seed}/{purpose}".encode())
    east, north = x_m / size_m, y_m / size_m
    finer = _lattice(salt + 1, 1.9 * east + 1.3 * north, 1.9 * north - 1.3 * east)
    return 0.7 * _lattice(salt, east, north) + 0.3 * finer


def ease(low: float, high: float, value: Floats) -> Floats:
    """Rises smoothly from 0 at `low` to 1 at `high`."""
    share = np.clip((value - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


def _lattice(salt: int, east: Floats, north: Floats) -> Floats:
    column, row = np.floor(east).astype(np.int64), np.floor(north).astype(np.int64)
    across, up = ease(0, 1, east - column), ease(0, 1, north - row)
    south, north = (
        _hash(salt, column, line) * (1 - across) + _hash(salt, column + 1, line) * across
        for line in (row, row + 1)
    )
    return south * (1 - up) + north * up


def _hash(salt: int, column: Integers, row: Integers) -> Floats:
    bits = (column * 0x1F1F1F1F + row * 0x3C6EF373 + salt).astype(np.uint32)
    for factor in (0x7A4D1B65, 0x5C2E9A8B):
        bits = (bits ^ (bits >> 15)) * np.uint32(factor)
    return (bits ^ (bits >> 15)) / np.float64(2**32)
