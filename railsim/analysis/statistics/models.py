"""One measure's model: its factors, their interactions and the order, by the fit that suits it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, product
from statistics import fmean
from typing import Final, Literal, NamedTuple

import numpy as np
from scipy import special

from librisk.arrays import Floats
from railsim.analysis.scoring.record import FactorRecord
from railsim.analysis.scoring.results import Measure
from railsim.analysis.statistics.contrasts import Estimate, estimate_of
from railsim.analysis.statistics.fit import Fit, JointTest, NoFitError
from railsim.analysis.statistics.linear import LinearFit
from railsim.analysis.statistics.observations import Observation
from railsim.analysis.statistics.rates import RateFit

ORDER: Final = "place in the order"
_MOST_PERIODS: Final = 4  # With more, the order's effect is a straight line.
_MOST_LEVELS: Final = 8  # With more, each is set only against the first.

Scale = Literal["difference", "rate ratio", "odds ratio"]


class Effect(NamedTuple):
    term: str
    test: JointTest
    p: float


class LevelContrast(NamedTuple):
    """The second level against the first, averaged over the other factors and the order."""

    factor: str
    first: str
    second: str
    estimate: Estimate


class Model(NamedTuple):
    scale: Scale
    participants: int
    has_order: bool
    effects: list[Effect]
    contrasts: list[LevelContrast]


def scale_of(measure: Measure) -> Scale:
    return (
        "rate ratio"
        if measure.is_count
        else "odds ratio"
        if measure.unit == "share"
        else "difference"
    )


def fit_model(
    scale: Scale, observations: Sequence[Observation], factors: Mapping[str, FactorRecord]
) -> Model:
    """Raises NoFitError. The order is left out if it cannot be told from the conditions."""
    _check_cells(scale, observations, factors)
    terms = {"": np.ones((len(observations), 1)), **dict(_crossings(observations, factors))}
    people = len({each.participant for each in observations})
    groups = math.prod(len(factor.levels) for factor in factors.values() if factor.between)
    order = _order_columns([each.period for each in observations])
    with_order = np.hstack([*terms.values(), order])
    if order.size and np.linalg.matrix_rank(with_order) == with_order.shape[1]:
        terms[ORDER] = order
    fit = _fit(scale, observations, np.hstack(list(terms.values())), people - groups)
    owners = np.repeat(list(terms), [each.shape[1] for each in terms.values()])
    rows = {term: np.eye(len(owners))[owners == term] for term in terms if term}
    tests = {term: fit.test(each) for term, each in rows.items()}
    effects = [Effect(t, e, float(special.fdtrc(e[1], e[2], e.f))) for t, e in tests.items()]
    contrasts = [
        LevelContrast(name, first, second, _estimate(scale, people, fit, weights @ rows[name]))
        for name, factor in factors.items()
        for first, second, weights in _pairs(factor.levels)
    ]
    return Model(scale, people, ORDER in terms, effects, contrasts)


def _check_cells(
    scale: Scale, observations: Sequence[Observation], factors: Mapping[str, FactorRecord]
) -> None:
    for cell in product(*(factor.levels for factor in factors.values())):
        values = [value for each in observations if each.levels == cell for value in each.values]
        name = "+".join(cell)
        if not values:
            raise NoFitError(f"nobody has a value in {name}")
        if scale == "odds ratio" and not 0.0 <= min(values) <= max(values) <= 1.0:
            raise NoFitError("some of its values are not shares")
        if scale == "rate ratio" and min(values) < 0.0:
            raise NoFitError("some of its values are not counts")
        if scale == "rate ratio" and not any(values):
            raise NoFitError(f"there were none in {name}, so no ratio of rates can be given")
        if scale == "odds ratio" and fmean(values) in (0.0, 1.0):
            raise NoFitError(f"it was always {values[0]:g} in {name}, so no odds can be given")


def _fit(scale: Scale, observations: Sequence[Observation], fixed: Floats, freedom: int) -> Fit:
    groups = np.array([each.participant for each in observations])
    if scale == "rate ratio":
        counts = np.array([sum(each.values) for each in observations])
        exposure = np.array([max(each.exposure, 1e-6) for each in observations])
        return RateFit(counts, fixed, groups, exposure, freedom)
    means = np.array([fmean(each.values) for each in observations])
    if scale == "odds ratio":
        return RateFit(means, fixed, groups, None, freedom)
    return LinearFit(means, fixed, groups, fixed[:, :1])


def _coding(count: int) -> Floats:
    """A row for each level. The columns add up to 0, so an effect is an average over the others."""
    return np.vstack([np.eye(count - 1), -np.ones((1, count - 1))])


def _crossings(
    observations: Sequence[Observation], factors: Mapping[str, FactorRecord]
) -> Iterator[tuple[str, Floats]]:
    coded = {
        name: _coding(len(factor.levels))[[factor.levels.index(e.levels[n]) for e in observations]]
        for n, (name, factor) in enumerate(factors.items())
    }
    for count in range(1, len(coded) + 1):
        for names in combinations(coded, count):
            rows = zip(*(coded[name] for name in names), strict=True)
            yield " × ".join(names), np.array([reduce(np.kron, row) for row in rows])


def _order_columns(periods: list[int]) -> Floats:
    known, places = np.unique(periods, return_inverse=True)
    if len(known) > _MOST_PERIODS:
        return np.asarray(np.array(periods) - known.mean(), float)[:, None]
    return _coding(len(known))[places]


def _pairs(levels: list[str]) -> Iterator[tuple[str, str, Floats]]:
    coding = _coding(len(levels))
    for first, second in combinations(range(len(levels)), 2):
        if first == 0 or len(levels) <= _MOST_LEVELS:
            yield levels[first], levels[second], coding[second] - coding[first]


def _estimate(scale: Scale, people: int, fit: Fit, weights: Floats) -> Estimate:
    found = estimate_of(people, *fit.combine(weights))
    if scale == "difference":
        return found
    value, low, high = (math.exp(min(each or 0.0, 700.0)) for each in found[1:4])
    return found._replace(value=value, low=low, high=high)
