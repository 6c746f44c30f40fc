"""Times as seconds, whether they come as numbers, as durations, or as dates and times."""

import math
from datetime import UTC, date, datetime, timedelta
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from librisk.arrays import Floats
from librisk.errors import DataError

_SECOND: Final = np.timedelta64(1, "s")
_NOT_NUMBERS: Final = (np.datetime64, np.timedelta64, date, timedelta)


def duration_s(value: Any) -> Any:
    """A duration in seconds. A number is given back as it is."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, np.timedelta64):
        return value
    if not np.isnat(value) and np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
        raise DataError(f"{value!r} has no fixed length in seconds; use days or a smaller unit")
    return float(value / _SECOND)


class Seconds:
    """Converts one column of times, block by block.

    Dates count from the first one seen: as seconds since 1970 they would lose small fractions.
    """

    def __init__(self) -> None:
        self._kind: str | None = None
        self._origin: Any = None

    def of(self, times: NDArray[Any]) -> Floats:
        if not any(issubclass(kind, _NOT_NUMBERS) for kind in set(map(type, times))):
            if len(times):
                self._expect("a number", 0)
            return np.asarray(times, dtype=np.float64)
        return np.array([self._one(time, row) for row, time in enumerate(times)], dtype=np.float64)

    def _one(self, time: Any, row: int) -> float:
        if time is None or time != time:  # NaT is unequal to itself.
            return math.nan
        if isinstance(time, timedelta | np.timedelta64):
            self._expect("a duration", row)
            return float(duration_s(time))
        if not isinstance(time, date | np.datetime64):
            self._expect("a number", row)
            return float(time)
        if isinstance(time, datetime) and time.utcoffset() is not None:
            self._expect("a date with a time zone", row)
            time = time.astimezone(UTC).replace(tzinfo=None)  # Summer time may begin in between.
        else:
            self._expect("a date with no time zone", row)
        moment = np.datetime64(time)
        if np.datetime_data(moment.dtype)[0] in ("Y", "M"):
            moment = moment.astype("datetime64[D]")
        if self._origin is None:
            self._origin = moment
        return float((moment - self._origin) / _SECOND)

    def _expect(self, kind: str, row: int) -> None:
        if self._kind not in (None, kind):
            raise DataError(f"the time is {kind}, but an earlier one is {self._kind}", row)
        self._kind = kind
