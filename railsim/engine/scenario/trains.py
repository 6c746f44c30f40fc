"""Giving each train of a scenario its stock, its calls and its place to start from."""

from collections import Counter
from functools import cached_property, partial
from math import ceil
from typing import Final

from libdb.plan import Call, TrainPlan
from libdb.vocabulary import DriverKind, Mode
from libfiles.errors import InputError, suggest
from libfiles.names import find_name
from libfiles.reading.schema import Key
from librail.journey import whole_line
from librail.network import Network, Place
from librail.per_network import per_network
from librail.rolling_stock import RollingStock
from librail.routing import Visit
from libsched import Stop, Timetable, fastest_between, generate_stops, plan_calls, read_timetable
from libsched.gtfs import is_feed
from libsched.running import starting_marks
from libsched.timetable import train_id_for
from pathnet import load_stock
from railsim.engine.scenario.dated_timetable import trains_of_the_day
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.rolling_starts import check_start_keys, rolling_start
from railsim.engine.scenario.schema import MOST_TRAINS, TrainEntry

DEFAULT_CLOCK_S: Final = 8 * 3600.0
BOARDING_S: Final = 20.0  # From the session's start to the first departure of a timetable.
DOORS_S: Final = 15.0  # A made timetable allows this much more than the least dwell.
TURN_S: Final = 120.0


def stock_of(scenario: Scenario, number: int) -> RollingStock:
    """That of a train, which need not be one of those listed."""
    name, keys = scenario.file.stock, tuple[Key, ...](["stock"])
    for entry in scenario.file.trains[number : number + 1]:
        if "stock" in entry.model_fields_set:
            name, keys = entry.stock, ("trains", number, "stock")
    return load_stock(scenario.locate("trains", name, *keys))


class TrainRoster:
    """The trains that a scenario lists, and then any others in its timetable."""

    def __init__(self, scenario: Scenario, network: Network, duration_s: float | None) -> None:
        self._scenario = scenario
        self._network = network
        self._duration_s = duration_s
        self._stocks: dict[str | None, RollingStock] = {}
        self._starts: Counter[int] = Counter()
        listed = scenario.file.trains
        if scenario.file.timetable_date is None:
            self.timetable = self._read_timetable()
        else:
            timed = [number for number, entry in enumerate(listed) if self._is_timetabled(entry)]
            self.timetable, listed = trains_of_the_day(scenario, network, timed, duration_s)
        served = {entry.service or entry.id for entry in listed}
        self.entries = listed + [
            TrainEntry(id=train_id_for(name), service=name)
            for name in self.timetable
            if name not in served
        ]
        self._check_entries()

    @cached_property
    def clock_s(self) -> float:
        if self._scenario.file.start_time is not None:
            return self._scenario.file.start_time
        firsts_s = [stops[0].last_s for stops in self.timetable.values()]
        known_s = [first_s for first_s in firsts_s if first_s is not None]
        return max(min(known_s) - BOARDING_S, 0.0) if known_s else DEFAULT_CLOCK_S

    def stock(self, number: int) -> RollingStock:
        entry = self.entries[number]
        name = entry.stock if "stock" in entry.model_fields_set else None
        if name not in self._stocks:
            self._stocks[name] = stock_of(self._scenario, number)
        return self._stocks[name]

    def plan(self, number: int, driver: DriverKind | None) -> TrainPlan:
        """`driver` takes over the manned trains or, if none is, all of them."""
        entry, stock, file = self.entries[number], self.stock(number), self._scenario.file
        where = partial(self._place, number)
        check_start_keys(entry, file.cab.modes, where)
        calls = self._calls(number)
        if entry.start_m is None:
            start, start_ms = self._start(number, calls), None
        else:
            dwell_s = None if self._is_timetabled(entry) else file.dwell_s + DOORS_S
            start, start_ms, calls = rolling_start(
                entry, stock, calls, self._network, dwell_s, where
            )
        manned = entry.driver is DriverKind.HUMAN
        if not any(other.driver is DriverKind.HUMAN for other in self.entries):
            manned = driver is DriverKind.HUMAN and number == 0
            replaced = manned or driver is not DriverKind.HUMAN
        else:
            replaced = manned
        return TrainPlan(
            id=entry.id,
            stock=stock,
            driver=driver if driver and replaced else entry.driver,
            mode=entry.mode or max(file.mode, entry.start_mode, key=list(Mode).index),
            manned=manned,
            start=start,
            calls=calls,
            start_ms=start_ms,
            start_mode=entry.start_mode,
        )

    def _calls(self, number: int) -> list[Call]:
        if len(self.entries[number].calls or []) == 1:  # That of a rolling start.
            names = [station.name for station in self._network.stations]
            return [Call(station=names.index(self._call_names(number)[0]))]
        stops = self._stops(number)
        first, *later = plan_calls(self._network, stops, self.clock_s)[1]
        runs = fastest_between(self._network, stops, self.stock(number))
        paced = zip(later, runs, strict=True)
        return [first, *(call.model_copy(update={"pace_m": run.pace_m}) for call, run in paced)]

    def _keys(self, number: int, *keys: Key) -> tuple[Key, ...]:
        listed = number < len(self._scenario.file.trains)
        return ("trains", number, *keys) if listed else ("timetable",)

    def _place(self, number: int, *keys: Key) -> str:
        return self._scenario.place(*self._keys(number, *keys))

    def _read_timetable(self) -> Timetable:
        file = self._scenario.file
        if file.timetable is None:
            return {}
        path = self._scenario.locate("timetables", file.timetable, "timetable")
        wanted = [entry.service or entry.id for entry in file.trains if self._is_timetabled(entry)]
        return read_timetable(path, wanted if is_feed(path) else ())

    def _check_entries(self) -> None:
        if not self.entries:
            cause = "there are no trains. Add a [[trains]] table or a timetable"
            raise InputError(self._scenario.place("trains"), cause)
        if len(self.entries) > MOST_TRAINS:
            cause = f"there are {len(self.entries)} trains; the limit is {MOST_TRAINS} in a session"
            raise InputError(self._scenario.place("trains"), cause)
        seen = set()
        for number, entry in enumerate(self.entries):
            if entry.id.casefold() in seen:
                raise InputError(self._place(number, "id"), f"two trains are called {entry.id!r}")
            seen.add(entry.id.casefold())

    def _stops(self, number: int) -> list[Stop]:
        entry = self.entries[number]
        if self._is_timetabled(entry):
            return self._timetabled_stops(number)
        names = self._call_names(number)
        if not entry.shuttle:
            return self._generate(number, names)
        if self._duration_s is None:
            raise InputError(self._place(number, "shuttle"), "a shuttle needs a duration_s")
        circuit = [*names[1:], *names[-2::-1]]
        lap = self._generate(number, [names[0], *circuit])
        lap_s = (lap[-1].arrival_s or 0.0) - (lap[0].departure_s or 0.0)
        return self._generate(number, [names[0], *circuit * ceil(self._duration_s / lap_s)])

    def _call_names(self, number: int) -> list[str]:
        known, given = (
            [station.name for station in self._network.stations],
            self.entries[number].calls,
        )
        if not given:
            return [known[station] for station in _whole_line(self._network)]
        return [
            name  # Finding a name's line takes long, and only a mistake needs it.
            if name in known
            else known[find_name(name, known, "station", self._place(number, "calls", index))]
            for index, name in enumerate(given)
        ]

    def _is_timetabled(self, entry: TrainEntry) -> bool:
        if entry.service is not None:
            return True
        return self._scenario.file.timetable is not None and not (entry.calls or entry.shuttle)

    def _timetabled_stops(self, number: int) -> list[Stop]:
        entry = self.entries[number]
        service = entry.service or entry.id
        if service not in self.timetable:
            cause = f"the timetable has no train {service!r}. {suggest(service, self.timetable)}"
            raise InputError(self._place(number, "service"), cause)
        for key in ("departs_s", "margin"):
            if key in entry.model_fields_set:
                cause = "this train's times come from the timetable. Leave it out, or give `calls`"
                raise InputError(self._place(number, key), cause)
        return self.timetable[service]

    def _generate(self, number: int, names: list[str]) -> list[Stop]:
        entry, dwell_s = self.entries[number], self._scenario.file.dwell_s + DOORS_S
        start_s, stock = self.clock_s + entry.departs_s, self.stock(number)
        try:
            return generate_stops(
                self._network, stock, names, start_s, entry.margin, dwell_s, TURN_S
            )
        except InputError as error:
            raise InputError(self._place(number, "calls"), str(error)) from None

    def _start(self, number: int, calls: list[Call]) -> Place:
        """Trains that start from one station take its platforms in turn."""
        entry, station = self.entries[number], self._network.stations[calls[0].station]
        length_m = self.stock(number).length_m
        visits = tuple(Visit(call.station, call.reverse) for call in calls)
        marks = starting_marks(self._network, visits, length_m)
        if not marks:
            cause = (
                f"a train of {length_m:g} m has no room to change ends where its calls need it to"
            )
            raise InputError(self._place(number, "calls"), cause)
        if entry.platform is not None and entry.platform > len(marks):
            cause = f"{station.name} has only {len(marks)} from which this train can leave"
            raise InputError(self._place(number, "platform"), cause)
        turn = self._starts[calls[0].station]
        self._starts[calls[0].station] += 1
        return marks[turn % len(marks) if entry.platform is None else entry.platform - 1]


@per_network
def _whole_line(network: Network) -> tuple[int, ...]:
    return tuple(call.number for call in whole_line(network).calls)
