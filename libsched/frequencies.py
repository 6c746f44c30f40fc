"""GTFS trips that repeat. Their stop times give only the time from the first departure."""

from collections.abc import Collection
from pathlib import Path
from typing import Final

from libfiles.errors import InputError
from libfiles.reading import TableRow, has_member
from libsched.feed import feed_table
from libsched.times import clock_text, read_time
from libsched.timetable import time_in

EVERY_RUN: Final = "all"
MOST_RUNS: Final = 10_000


def read_departures(feed: Path, trip_ids: Collection[str]) -> dict[str, list[int]]:
    """When each run leaves its first stop, in order, for those of the trips that repeat."""
    if not has_member(feed, "frequencies.txt"):
        return {}
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    departures_s: dict[str, set[int]] = {}
    for row in feed_table(feed, "frequencies.txt", columns):
        if row.text("trip_id") in trip_ids:
            runs_s = departures_s.setdefault(row.text("trip_id"), set())
            runs_s.update(_period(row))
            if len(runs_s) > MOST_RUNS:
                raise InputError(row.place(), f"the trip has over the limit of {MOST_RUNS:,} runs")
    return {trip_id: sorted(runs_s) for trip_id, runs_s in departures_s.items()}


def chosen_runs(name: str, run: str, departures_s: list[int], feed: Path) -> dict[str, int]:
    """The departure of each train, by its name. `run` is what follows the @ in `name`, if any."""
    if not run:
        return {name: departures_s[0]}
    if run == EVERY_RUN:
        return {name.removesuffix(run) + run_text(at_s): at_s for at_s in departures_s}
    try:
        wanted_s = read_time(run)
    except ValueError as error:
        cause = f"found {run!r} after the @ in {name!r}, expected {EVERY_RUN!r} or {error}"
        raise InputError(feed, cause) from None
    nearest_s = min(departures_s, key=lambda at_s: abs(at_s - wanted_s))
    if nearest_s != wanted_s:
        raise InputError(
            feed, f"there is no run {name!r}. The nearest is at {run_text(nearest_s)}."
        )
    return {name: nearest_s}


def other_runs(name: str, departures_s: list[int]) -> list[str]:
    """A sentence on the runs that are left out when only the first is taken."""
    if len(departures_s) < 2:
        return []
    first, second, last = (run_text(departures_s[index]) for index in (0, 1, -1))
    return [
        f"Trip {name!r} runs {len(departures_s)} times, from {first} to {last}, and the first run "
        f"is taken. For others, name the trip as {name}@{second} or {name}@{EVERY_RUN}."
    ]


def _period(row: TableRow) -> range:
    """No run leaves at a period's end, which is often the start of the next."""
    start_s, end_s = time_in(row, "start_time"), time_in(row, "end_time")
    if start_s is None:
        raise row.error("start_time", "a time")
    if end_s is None or end_s < start_s:
        raise row.error("end_time", "a time after start_time; after midnight, such as 24:30:00")
    headway_s = round(row.number("headway_secs"))
    if headway_s < 1:
        raise row.error("headway_secs", "1 second or more")
    return range(round(start_s), round(max(end_s, start_s + 1)), headway_s)


def run_text(time_s: int) -> str:
    return clock_text(time_s).removesuffix(":00")
