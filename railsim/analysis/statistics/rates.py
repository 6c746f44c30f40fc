"""Models for counts and for shares: estimating equations, with each participant as a cluster.

Their errors are Mancl and DeRouen's, which allow for overdispersion and suit few participants.
"""

import warnings
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from librisk.arrays import Floats
from railsim.analysis.statistics.fit import Combination, JointTest, NoFitError

_MOST_LOG_RARITY: Final = 10.0  # A fitted rate or share that is rarer is running away to 0.
_LEAST_VARIANCE: Final = 1e-12
_NOT_CONVERGED: Final = "the model did not converge, as happens when few events were seen"


class RateFit:
    """Of counts, on the scale of log rates, or with no `exposure` of shares, as log odds."""

    def __init__(
        self,
        values: Floats,
        fixed: Floats,
        groups: NDArray[Any],
        exposure: Floats | None,
        freedom: int,
    ) -> None:
        from statsmodels.genmod import families
        from statsmodels.genmod.generalized_estimating_equations import GEE

        if np.linalg.matrix_rank(fixed) < fixed.shape[1]:
            raise NoFitError("its effects cannot be told apart in these sessions")
        if freedom < 2 or len(values) <= fixed.shape[1]:
            raise NoFitError("there are too few participants for its effects")
        family = families.Binomial() if exposure is None else families.Poisson()
        offset = None if exposure is None else np.log(exposure / exposure.mean())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                model = GEE(values, fixed, groups, family=family, offset=offset)
                result = model.fit(cov_type="bias_reduced", scale=1.0)
                covariance = np.asarray(result.cov_params())
            except (np.linalg.LinAlgError, ValueError, AttributeError):
                result = None
        if not (result and result.converged and np.isfinite(covariance).all()):
            raise NoFitError(_NOT_CONVERGED)
        self._coefficients, self._freedom = np.asarray(result.params), freedom
        fitted = fixed @ self._coefficients
        if (np.abs(fitted) if exposure is None else -fitted).max() > _MOST_LOG_RARITY:
            raise NoFitError(_NOT_CONVERGED)
        # A few counts that happen to be alike are still no surer than chance alone allows.
        self._covariances = [covariance, *([] if exposure is None else [result.cov_naive])]

    def combine(self, weights: Floats) -> Combination:
        variance = max(float(weights @ each @ weights) for each in self._covariances)
        if variance < _LEAST_VARIANCE:
            raise NoFitError("the values have no scatter beyond the effects themselves")
        return Combination(float(weights @ self._coefficients), variance**0.5, self._freedom)

    def test(self, rows: Floats) -> JointTest:
        """Hotelling's form, since the covariance is itself estimated from the participants."""
        count, values = len(rows), rows @ self._coefficients
        left, spreads = self._freedom - count + 1, [rows @ c @ rows.T for c in self._covariances]
        usable = [each for each in spreads if np.linalg.eigvalsh(each).min() >= _LEAST_VARIANCE]
        if left < 1 or not usable:
            raise NoFitError("there are too few participants, or too little scatter among them")
        wald = min(float(values @ np.linalg.solve(each, values)) for each in usable)
        return JointTest(wald * left / (self._freedom * count), count, left)
