"""Fitting a forecast's tables, and adjusting a forecast to a laboratory's own sessions."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

import numpy as np

from libdb.forecast_model import (
    FALLING,
    RISING,
    ForecastModel,
    OddsSum,
    OddsTable,
    Predictor,
    ThreatClass,
)
from libdb.vocabulary import Accident
from libfiles.errors import InputError
from librisk.log_odds_fitting import Axis, Examples, Grid, Restraint, fit_grids
from railsim.analysis.forecast.examples import by_class, examples_in, joined
from railsim.analysis.forecast.moments import STEP_S
from railsim.analysis.forecast.sessions import SessionDrive
from railsim.analysis.risk.wording import counted

# The moments before one accident say much the same, so those of this many seconds count as one.
ONE_CASE_S: Final = 30.0
# A few accidents can move a class's odds as a whole. It takes many to bend its tables.
ADJUSTING: Final = Restraint(base=1.0, cells=4.0, steps=4.0)
ENOUGH_ACCIDENTS: Final = 10
_DRIVERS: Final = {
    "human": "by people",
    "custom": "by scripts",
    "what_if": "in what-ifs",
    "unknown": "by others",
}
_ADJUSTED: Final = ", adjusted to "


class Adjustment(NamedTuple):
    model: ForecastModel
    drives: int
    hours: float
    accidents: Counter[Accident]
    odds_factors: dict[ThreatClass, float]  # By which each class's odds moved as a whole.

    @property
    def cautions(self) -> list[str]:
        if (count := self.accidents.total()) >= ENOUGH_ACCIDENTS:
            return []
        return [
            f"too few accidents to change much: these sessions hold {count}, and it takes "
            f"{ENOUGH_ACCIDENTS} or more. The result is still close to the forecast before."
        ]


def adjust(model: ForecastModel, drives: Iterable[SessionDrive], place: object) -> Adjustment:
    parts, digests, moments = [], [], 0
    accidents, drivers = Counter[Accident](), Counter[str]()
    for drive in drives:
        parts.append(by_class(examples_in(drive.record, STEP_S / ONE_CASE_S)))
        digests.append(drive.digest)
        moments += len(drive.record.moments)
        accidents.update(mishap.kind for mishap in drive.record.mishaps)
        drivers[_DRIVERS.get(drive.driver, "by simulated drivers")] += 1
    if not digests:
        raise InputError(place, "the forecast has been adjusted to all of these sessions already")
    if not accidents:
        cause = f"too few accidents: there is none in {counted(len(digests), 'drive')}"
        raise InputError(place, f"{cause}, and a fit needs at least one. Add more sessions")
    basis, _, earlier = model.fitted_on.partition(_ADJUSTED)
    added = [f"{counted(count, 'drive')} {by}" for by, count in drivers.most_common()]
    fitted = refitted(model, joined(parts), ADJUSTING).model_copy(
        update={
            "fitted_on": basis + _ADJUSTED + " and ".join(filter(None, [earlier, *added])),
            "sources": [*model.sources, *digests],
        }
    )
    factors = {
        name: float(np.exp(fitted.classes[name].base - odds.base))
        for name, odds in model.classes.items()
    }
    return Adjustment(fitted, len(digests), moments * STEP_S / 3600.0, accidents, factors)


def refitted(
    model: ForecastModel, examples: Mapping[ThreatClass, Examples], restraint: Restraint
) -> ForecastModel:
    """A class with no examples stays as it is."""
    classes = dict(model.classes)
    for name, own in examples.items():
        odds = model.classes[name]
        grids = [_grid(model, table) for table in odds.tables]
        base, cells = fit_grids(odds.base, grids, own, restraint)
        tables = [
            OddsTable(down=table.down, across=table.across, log_odds=_tidy(figures))
            for table, figures in zip(odds.tables, cells, strict=True)
        ]
        classes[name] = OddsSum(base=round(base, 2), tables=tables)
    return model.model_copy(update={"classes": classes})


def _grid(model: ForecastModel, table: OddsTable) -> Grid:
    down, across = (_axis(model, predictor) for predictor in (table.down, table.across))
    return Grid(down, across, np.reshape(table.log_odds, (len(down.knots), len(across.knots))))


def _axis(model: ForecastModel, predictor: Predictor) -> Axis:
    trend = -1 if predictor in FALLING else 1 if predictor in RISING else 0
    return Axis(list(Predictor).index(predictor), np.array(model.knots[predictor]), trend)


def _tidy(figures: np.ndarray) -> list[float]:
    return [round(figure, 2) + 0.0 for figure in figures.ravel().tolist()]
