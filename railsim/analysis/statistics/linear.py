"""Linear mixed models. statsmodels fits them; the tests use Satterthwaite's degrees of freedom.

statsmodels' own z tests take the variances for known, and find too many effects in a small study.
"""

import warnings
from itertools import combinations_with_replacement
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from librisk.arrays import Floats
from railsim.analysis.statistics.fit import Combination, JointTest, NoFitError

_OPTIMISERS: Final = ("bfgs", "powell")
_LEAST_SHARE: Final = 1e-9  # Of the whole variance. With less left over, the rest is rounding.
_NO_SCATTER: Final = "the values have no scatter beyond the effects themselves"


class LinearFit:
    """By restricted maximum likelihood. `random` has a column for each effect of a participant."""

    def __init__(self, values: Floats, fixed: Floats, groups: NDArray[Any], random: Floats) -> None:
        members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
        random = random if len(members) < len(values) else random[:, :0]
        _check(values, fixed, members, random)
        self.covariance, self.residual_variance = _variances(values, fixed, groups, random)
        blocks = [(fixed[each], values[each], *self._shape(random[each])) for each in members]
        self._phi = np.linalg.inv(sum(x.T @ w @ x for x, _, w, _ in blocks))
        self.coefficients: Floats = self._phi @ sum(x.T @ w @ y for x, y, w, _ in blocks)
        # How the coefficients' precision changes with each variance, and how well those are known.
        self._slopes = sum(x.T @ w @ parts @ w @ x for x, _, w, parts in blocks)
        twice_known = np.einsum("jab,kba->jk", self._phi @ self._slopes, self._phi @ self._slopes)
        for x, _, w, parts in blocks:
            rest = w - 2 * w @ x @ self._phi @ x.T @ w
            twice_known += np.einsum("jab,kba->jk", rest @ parts, w @ parts)
        self._doubt = 2 * np.linalg.pinv(twice_known, hermitian=True)

    def combine(self, weights: Floats) -> Combination:
        spread = self._phi @ weights
        variance, gradient = float(weights @ spread), self._slopes @ spread @ spread
        freedom = 2 * variance**2 / float(gradient @ self._doubt @ gradient)
        return Combination(float(weights @ self.coefficients), variance**0.5, freedom)

    def test(self, rows: Floats) -> JointTest:
        """Its degrees of freedom are Fai and Cornelius's, from those of independent contrasts."""
        parts = [self.combine(row) for row in np.linalg.eigh(rows @ self._phi @ rows.T)[1].T @ rows]
        count, freedoms = len(parts), np.array([part.freedom for part in parts])
        f = sum((part.value / part.error) ** 2 for part in parts) / count
        if freedoms.min() <= 2.0 + 1e-6:
            return JointTest(f, count, float(freedoms.min()))
        mean_square = float((freedoms / (freedoms - 2)).sum())
        return JointTest(f, count, 2 * mean_square / (mean_square - count))

    def _shape(self, random: Floats) -> tuple[Floats, Floats]:
        """The inverse of one participant's covariance, and that covariance's slope in each term."""
        alone = np.eye(len(random))
        pairs = combinations_with_replacement(random.T, 2)
        parts = np.array([alone, *(np.outer(a, b) + np.outer(b, a) for a, b in pairs)])
        covariance = random @ self.covariance @ random.T + self.residual_variance * alone
        return np.asarray(np.linalg.inv(covariance), float), parts


def _check(values: Floats, fixed: Floats, members: list[NDArray[Any]], random: Floats) -> None:
    if np.linalg.matrix_rank(fixed) < fixed.shape[1]:
        raise NoFitError("its effects cannot be told apart in these sessions")
    within = np.column_stack([fixed, values])
    for each in members if random.size else ():
        within[each] -= random[each] @ np.linalg.lstsq(random[each], within[each])[0]
    own = sum(int(np.linalg.matrix_rank(random[each])) for each in members) if random.size else 0
    used = int(np.linalg.matrix_rank(within[:, :-1], tol=1e-9 * np.abs(fixed).max()))
    is_between_known = not random.size or len(members) > fixed.shape[1] - used
    if len(values) - own - used < 1 or not is_between_known:
        raise NoFitError("there are too few participants for its effects")
    left = within[:, -1] - within[:, :-1] @ np.linalg.lstsq(within[:, :-1], within[:, -1], 1e-9)[0]
    if left.var() <= _LEAST_SHARE * values.var() or not values.std() > 1e-11 * abs(values[0]):
        raise NoFitError(_NO_SCATTER)


def _variances(
    values: Floats, fixed: Floats, groups: NDArray[Any], random: Floats
) -> tuple[Floats, float]:
    """Of the participants' effects, and of the rest."""
    from statsmodels.regression.linear_model import OLS
    from statsmodels.regression.mixed_linear_model import MixedLM

    if not random.size:
        return np.zeros((0, 0)), float(OLS(values, fixed).fit().scale)
    unit = float(values.std())
    model = MixedLM(values / unit, fixed, groups, random)
    for optimiser in _OPTIMISERS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A variance of 0 is an answer like any other.
            try:
                result = model.fit(reml=True, method=optimiser)
            except (np.linalg.LinAlgError, ValueError):
                continue
            if result.converged and np.isfinite(result.llf):
                return np.asarray(result.cov_re) * unit**2, float(result.scale) * unit**2
    raise NoFitError("the mixed model did not converge")
