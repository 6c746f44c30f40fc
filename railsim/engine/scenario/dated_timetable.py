"""The trains that `timetable_date` takes from a GTFS feed."""

from collections.abc import Collection
from itertools import dropwhile

from libfiles.errors import InputError
from libfiles.names import listed
from libfiles.reading.notices import warn
from librail.network import Network
from libsched import Timetable, clock_text, read_day_timetable
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.schema import MOST_TRAINS, TrainEntry


def trains_of_the_day(
    scenario: Scenario, network: Network, timetabled: Collection[int], duration_s: float | None
) -> tuple[Timetable, list[TrainEntry]]:
    """The timetable, and the listed trains. Each `timetabled` one is given its `service` there."""
    file, place = scenario.file, scenario.place("timetable_date")
    if file.timetable is None or file.timetable_date is None:
        raise InputError(place, "it needs `timetable` to name a GTFS feed")
    feed = scenario.locate("timetables", file.timetable, "timetable")
    try:
        day = read_day_timetable(feed, file.timetable_date, [s.name for s in network.stations])
    except InputError as error:
        raise InputError(place, str(error)) from None
    timetable = day.timetable
    if file.start_time is not None:
        timetable = _from(day.timetable, file.start_time, scenario.place("start_time"))
    entries = list(file.trains)
    for number in timetabled:
        entry = entries[number]
        where = scenario.place("trains", number, "service" if entry.service else "id")
        service = day.name_of(entry.service or entry.id, where)
        if service not in timetable:
            raise InputError(where, f"train {service!r} makes its last departure before start_time")
        entries[number] = entry.model_copy(update={"service": service})
    room = MOST_TRAINS - len(entries) + len(timetabled)
    if len(timetable) > room:
        wanted = {entry.service for entry in entries}
        timetable = _within(timetable, file.start_time, duration_s, wanted)
    if len(timetable) > room:
        cause = f"there are {len(timetable):,} trains; the limit is {MOST_TRAINS} in a session"
        raise InputError(place, f"{cause}. Take a part of the day, with start_time and duration_s")
    return timetable, entries


def _from(timetable: Timetable, start_s: float, place: str) -> Timetable:
    """A train that is under way begins at its next call."""
    later = {
        name: list(dropwhile(lambda stop: stop.last_s is None or stop.last_s < start_s, stops))
        for name, stops in timetable.items()
    }
    kept = {name: stops for name, stops in later.items() if len(stops) > 1}
    if not kept:
        raise InputError(place, f"no train leaves at {clock_text(start_s)} or later on that date")
    if gone := [name for name in timetable if name not in kept]:
        warn(f"{place}: Trains that have made their last departure are left out: {listed(gone)}.")
    return kept


def _within(
    timetable: Timetable, start_s: float | None, duration_s: float | None, wanted: set[str | None]
) -> Timetable:
    """Without the trains that would enter after the session's end, unless they are `wanted`."""
    if duration_s is None:
        return timetable
    firsts_s = {name: stops[0].last_s or 0.0 for name, stops in timetable.items()}
    end_s = (min(firsts_s.values()) if start_s is None else start_s) + duration_s
    return {name: s for name, s in timetable.items() if firsts_s[name] <= end_s or name in wanted}
