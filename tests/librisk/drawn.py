"""Trajectories drawn from a chain whose answers are known."""

import numpy as np

# Clear track, a hazard ahead, braking, too close, and the collision.
CHAIN = np.array([
    [0.97, 0.03, 0.0, 0.0, 0.0],
    [0.05, 0.80, 0.12, 0.03, 0.0],
    [0.15, 0.02, 0.82, 0.01, 0.0],
    [0.0, 0.0, 0.10, 0.80, 0.10],
    [0.0, 0.0, 0.0, 0.0, 1.0],
])  # fmt: skip
FAILURE = 4


def draw(chance, slices, matrix=CHAIN):
    """Rows of (time, state). After a failure the record begins again from state 0."""
    holds = np.diag(matrix)
    jumps = np.cumsum(matrix - np.diag(holds), axis=1)
    time, state, rows = 0, 0, [(0, 0)]
    while True:
        time += 1 if holds[state] == 1 else chance.geometric(1 - holds[state])
        if time > slices:
            return [*rows, (slices, state)]
        if holds[state] == 1:
            state = 0
        else:
            state = int(np.searchsorted(jumps[state], chance.random() * jumps[state, -1], "right"))
        rows.append((time, state))


def sessions(seed, count, slices, matrix=CHAIN):
    chance = np.random.default_rng(seed)
    return [draw(chance, slices, matrix) for _ in range(count)]
