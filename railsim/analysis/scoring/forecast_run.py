"""The forecast's figures for a drive."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from libdb.vocabulary import FORECAST_HORIZON_S, GaugeLevel
from librisk.arrays import Floats
from railsim.analysis.scoring.results import ForecastScore
from railsim.playback.forecast_series import ForecastSeries


def score_forecast(
    series: ForecastSeries, margins_s: Iterable[float | None]
) -> ForecastScore | None:
    """Between two samples a chance changes evenly, and a level stays as it was.

    `margins_s` are those of the near misses, which may lie between samples.
    """
    if not len(series.time_s):
        return None
    steps_s = np.diff(series.time_s, append=series.time_s[-1]) * series.is_known
    time_s = float(steps_s.sum())
    peak, shown_peak = float(np.nanmax(series.p_accident)), float(np.nanmax(series.p_shown))
    area_s, shown_area_s = _area_s(series.p_accident, steps_s), _area_s(series.p_shown, steps_s)
    known_s = [*series.margin_s[~np.isnan(series.margin_s)].tolist(), *margins_s]
    return ForecastScore(
        peak_p_accident=peak,
        mean_p_accident=area_s / time_s if time_s else peak,
        peak_p_shown=shown_peak,
        mean_p_shown=shown_area_s / time_s if time_s else shown_peak,
        least_margin_s=min((each for each in known_s if each is not None), default=None),
        level_s=_time_by_level(series.level, steps_s),
        shown_level_s=_time_by_level(series.shown_level, steps_s),
        expected_accidents=area_s / FORECAST_HORIZON_S,
    )


def _area_s(chances: Floats, steps_s: Floats) -> float:
    following = np.append(chances[1:], np.nan)
    ends = np.where(np.isnan(following), chances, following)
    return float(np.nansum(steps_s * (chances + ends) / 2))


def _time_by_level(levels: NDArray[np.int8], steps_s: Floats) -> dict[str, float]:
    times_s = np.bincount(levels, steps_s, len(GaugeLevel)).tolist()
    return {level.value: round(s, 3) for level, s in zip(GaugeLevel, times_s, strict=True)}
