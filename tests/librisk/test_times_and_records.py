"""What `fit` makes of dates, durations and the columns of a data frame."""

from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np
import pytest

import librisk

pytestmark = pytest.mark.filterwarnings("error")
NOON = datetime(2020, 3, 29, 12)


class Summer(tzinfo):
    """The clocks go forward at 2:00."""

    def utcoffset(self, moment):
        return timedelta(hours=1 + (moment.hour >= 3))


MINUTES = [
    *(
        np.array(["2020-01-01T00:00", "2020-01-01T00:01"], f"datetime64[{unit}]")
        for unit in ("m", "s", "ms", "us", "ns")
    ),
    *(np.array([5, 6], "timedelta64[m]").astype(f"m8[{unit}]") for unit in ("m", "ms", "ns")),
    [np.datetime64("2020-01-01"), np.datetime64("2020-01-01T00:01:00.000")],
    [NOON, NOON + timedelta(minutes=1)],
    [timedelta(0), timedelta(minutes=1)],
    [date(2020, 1, 1), datetime(2020, 1, 1, 0, 1)],
    [datetime(2020, 3, 29, 1, 59, tzinfo=Summer()), datetime(2020, 3, 29, 3, tzinfo=Summer())],
]


@pytest.mark.parametrize("times", MINUTES)
def test_a_minute_is_60_s_in_any_unit_and_any_shape(times):
    rows = list(zip(times, [1, 3], strict=True))
    frame = {"time": times, "state": [1, 3]}
    for data in ({"a": rows}, [rows], rows, [("a", *row) for row in rows], frame, {"a": frame}):
        assert librisk.fit(data, [3]).mttf_s[0] == pytest.approx(60)


def test_an_array_of_durations_and_durations_as_options():
    rows = np.array([[0, 1], [60_000, 3]], "timedelta64[ms]")
    for data in ([rows], rows):
        model = librisk.fit(data, [3], np.timedelta64(500, "ms"), horizon_s=timedelta(seconds=5))
        assert (model.slice_s, model.horizon_s, model.mttf_s[0]) == (0.5, 5, pytest.approx(60))


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([np.datetime64("2020-01-01"), np.datetime64("NaT")], "row 1: the time is nan"),
        ([NOON, 60], "row 1: the time is a number, but an earlier one is a date"),
        ([NOON, NOON.replace(tzinfo=UTC)], "row 1: the time is a date with a time zone"),
        (np.array([0, 1], "timedelta64[M]"), "no fixed length"),
    ],
)
def test_times_that_cannot_be_compared_are_refused(times, message):
    with pytest.raises(librisk.DataError, match=message):
        librisk.fit(list(zip(times, [1, 3], strict=True)), [3])


TWO = {"time": [0, 10, 20, 300, 310, 320], "state": [0, 1, 0, 0, 1, 2]}


@pytest.mark.parametrize("heading", ["participant", "subject", "Subject ID"])
@pytest.mark.parametrize("ids", [{}, {"id": [1] * 6}])
def test_a_frames_people_are_kept_apart(heading, ids):
    model = librisk.fit({heading: list("aaabbb"), **ids, **TWO}, [2])
    assert (model.slices.sum(), model.counts.groups) == (40, ["a", "b"])


def test_a_frames_unused_columns_are_named():
    with pytest.warns(librisk.DataWarning, match="not used: rat"):
        librisk.fit({"rat": list("aaabbb"), **TWO}, [2])
