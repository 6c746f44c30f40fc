"""A timetable, and what must hold of any train's calls."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from libfiles.errors import InputError
from libfiles.names import find_name, plain
from libfiles.reading import TableRow
from libsched.times import DAY_S, clock_text, read_time

_NO_TIME = frozenset({"", "-", "--", "–", "—", "na", "n/a"})


class Stop(NamedTuple):
    """Times are in seconds after midnight, and None where the timetable gives none."""

    station: str
    arrival_s: float | None = None
    departure_s: float | None = None
    place: str = "timetable"  # Where it was read, for messages.

    @property
    def first_s(self) -> float | None:
        return self.departure_s if self.arrival_s is None else self.arrival_s

    @property
    def last_s(self) -> float | None:
        return self.arrival_s if self.departure_s is None else self.departure_s

    def later(self, by_s: float) -> "Stop":
        arrival_s, departure_s = (None if at_s is None else at_s + by_s for at_s in self[1:3])
        return self._replace(arrival_s=arrival_s, departure_s=departure_s)


Timetable = dict[str, list[Stop]]  # Each train's calls, in order.


def train_id_for(name: str, otherwise: str = "train") -> str:
    """A timetable's name for a train, with only the letters that may name its log file."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", name).strip("_.-")[:64] or otherwise


def time_in(row: TableRow, column: str) -> float | None:
    text = row.text(column)
    try:
        return None if text.casefold() in _NO_TIME else read_time(text)
    except ValueError as error:
        raise row.error(column, str(error)) from None


def between(stops: Sequence[Stop], start: str | None, end: str | None, place: object) -> slice:
    """The calls from one station to the next call at another. None is the first, or the last."""
    names = [stop.station for stop in stops]
    first, last = 0, len(names) - 1
    if start is not None:
        first = find_name(start, names, "call at", place)
    if end is not None:
        end = names[find_name(end, names, "call at", place)]
        last = names.index(end, first + 1) if end in names[first + 1 :] else names.index(end)
    if last <= first:
        raise InputError(
            place, f"the train does not go on from {names[first]!r} to {names[last]!r}"
        )
    return slice(first, last + 1)


def parts_between(
    timetable: Timetable, start: str | None, end: str | None, place: object
) -> Timetable:
    """Of each train, the calls on the stretch between two stations, whichever way it runs.

    The stretch is the calls that some train makes on its way from the one to the other.
    """
    if start is None and end is None:
        return timetable
    if start is None or end is None:
        raise InputError(place, "a day's trains run both ways, so give both ends of the stretch")
    known = list(dict.fromkeys(stop.station for stops in timetable.values() for stop in stops))
    ends = {known[find_name(name, known, "call at", place)] for name in (start, end)}
    stretch: set[str] = set()
    for stops in timetable.values():
        numbers = [number for number, stop in enumerate(stops) if stop.station in ends]
        if len(numbers) > 1:
            stretch.update(stop.station for stop in stops[numbers[0] : numbers[-1] + 1])
    if not stretch:
        raise InputError(place, f"no train runs between {start!r} and {end!r}")
    parts = {name: [s for s in stops if s.station in stretch] for name, stops in timetable.items()}
    return {name: stops for name, stops in parts.items() if len(stops) > 1}


def rising_times(stops: Iterable[Stop]) -> Iterator[Stop]:
    """A train's calls with times that only rise. A time far before the last is on the next day."""
    latest_s = 0.0
    for stop in stops:
        times: list[float | None] = []
        for time_s in (stop.arrival_s, stop.departure_s):
            if time_s is not None:
                time_s = latest_s = _not_before(time_s, latest_s, stop)
            times.append(time_s)
        yield stop._replace(arrival_s=times[0], departure_s=times[1])


def in_order(train: str, stops: Iterable[Stop]) -> list[Stop]:
    """With rising times, and one call for an arrival and a departure that have a row each."""
    ordered: list[Stop] = []
    for stop in rising_times(stops):
        if ordered and plain(ordered[-1].station) == plain(stop.station):
            stop = _joined(ordered.pop(), stop)
        ordered.append(stop)
    if len(ordered) < 2:
        raise InputError(ordered[0].place, f"train {train!r} has only one call; it needs two")
    return ordered


def _not_before(time_s: float, latest_s: float, stop: Stop) -> float:
    while time_s < latest_s - DAY_S / 2:
        time_s += DAY_S
    if time_s < latest_s:
        raise InputError(
            stop.place,
            f"{clock_text(time_s)} at {stop.station!r} is earlier than the "
            f"{clock_text(latest_s)} before it. A train's calls must be in order.",
        )
    return time_s


def _joined(arrival: Stop, departure: Stop) -> Stop:
    """Printed timetables give an arrival and its departure a row each."""
    if arrival.departure_s is not None and departure.arrival_s is not None:
        raise InputError(departure.place, f"the train calls at {arrival.station!r} twice in a row")
    return arrival._replace(arrival_s=arrival.first_s, departure_s=departure.last_s)
