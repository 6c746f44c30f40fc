"""Two queues in tandem, as a process that `librisk.rare` can fork, and their exact answer."""

from copy import copy
from random import Random

import numpy as np

from librisk.rare.process import Stage

ARRIVAL, FIRST_SERVICE, SECOND_SERVICE = 3.0, 2.0, 6.0
PUBLISHED = {8: 5.60236e-6, 12: 1.86015e-8, 16: 7.15767e-11}


class TandemQueue:
    """One trial: does the second queue fill before it empties?

    The level counts those in the second queue, and half of those that the first could add.
    """

    def __init__(self, capacity, seed, frequent=frozenset()):
        self.capacity, self.first, self.second = capacity, 0, 1
        self.random, self.exposure = Random(seed), 1.0

    def fork(self, seed):
        """It has no draws to force, so a fork with the same future is never run."""
        twin = copy(self)
        twin.random = None if seed is None else Random(seed)
        return twin

    def level(self):
        return max(self.second - 1 + min(self.first, self.capacity - self.second) // 2, 0)

    def advance(self, forced):
        before = self.level()
        while self.level() == before and 0 < self.second < self.capacity:
            pick = self.random.random() * (ARRIVAL + FIRST_SERVICE + SECOND_SERVICE)
            if pick < ARRIVAL:
                self.first = min(self.first + 1, self.capacity)
            elif pick >= ARRIVAL + FIRST_SERVICE:
                self.second -= 1
            elif self.first:
                self.first, self.second = self.first - 1, self.second + 1
        is_full = self.second == self.capacity
        exposure, self.exposure = self.exposure, 0.0
        return Stage(exposure, self.level(), ["full"] * is_full, is_full or not self.second)


def exact_chance(capacity):
    """By solving the chain's linear equations."""
    states = [(x, y) for x in range(capacity + 1) for y in range(1, capacity)]
    index = {state: number for number, state in enumerate(states)}
    matrix, filled = np.zeros((len(states),) * 2), np.zeros(len(states))
    for (x, y), row in index.items():
        moves = [((min(x + 1, capacity), y), ARRIVAL), ((x, y - 1), SECOND_SERVICE)]
        for state, rate in moves + [((x - 1, y + 1), FIRST_SERVICE)] * (x > 0):
            matrix[row, row] += rate
            if state in index:
                matrix[row, index[state]] -= rate
            filled[row] += rate * (state[1] == capacity)
    return np.linalg.solve(matrix, filled)[index[0, 1]]
