"""The forecast over a drive, as its samples recorded it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from libdb.log_reader import Row
from libdb.log_table import Samples
from librisk.arrays import Floats


class ForecastSeries(NamedTuple):
    """A point with no chance begins a gap: the train is off the railway, or in an accident."""

    time_s: Floats
    p_accident: Floats
    p_shown: Floats
    margin_s: Floats
    level: NDArray[np.int8]
    shown_level: NDArray[np.int8]

    @property
    def is_known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.p_accident)

    def pick(self, which: Any) -> "ForecastSeries":
        return ForecastSeries(*(column[which] for column in self))


def forecast_series(samples: Samples, accidents: Sequence[Row] = ()) -> ForecastSeries:
    """Each accident was certain by its time, though no sample of a sparse log may have said so."""
    series = ForecastSeries(*(getattr(samples, name) for name in ForecastSeries._fields))
    times_s = {int(np.searchsorted(samples.line, row.line)): row.time_s for row in accidents[::-1]}
    for index, time_s in sorted(times_s.items(), reverse=True):
        if index and series.is_known[index - 1]:
            last = series.pick(index - 1)
            points = [time_s] * 2, [1.0, np.nan], [last.p_shown, np.nan], [0.0, np.nan], *last[4:]
            added: Iterable[tuple[Any, Any]] = zip(series, points, strict=True)
            series = ForecastSeries(*(np.insert(old, [index] * 2, new) for old, new in added))
    is_known = series.is_known
    return series.pick(is_known | np.concatenate([[False], is_known[:-1]])[: len(is_known)])
