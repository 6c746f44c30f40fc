"""What every fitted model offers: estimates and tests of combinations of its coefficients."""

from typing import NamedTuple, Protocol

from librisk.arrays import Floats


class NoFitError(ValueError):
    """Says in words why the data cannot support a model."""


class Combination(NamedTuple):
    value: float
    error: float
    freedom: float


class JointTest(NamedTuple):
    f: float
    numerator_df: int
    denominator_df: float


class Fit(Protocol):
    def combine(self, weights: Floats) -> Combination: ...

    def test(self, rows: Floats) -> JointTest:
        """Of the claim that each row of weights gives 0."""
