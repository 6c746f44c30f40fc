"""The failure index of a trip over a route, from the accidents in sessions driven on it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from math import expm1, isnan, nan
from typing import Final, NamedTuple

import numpy as np

from libdb.log import Event
from libdb.log_reader import Row
from libdb.log_table import Samples
from libdb.plan import TrainPlan
from libdb.vocabulary import Accident
from libfiles.errors import InputError
from librail.journey import Journey, plan_journey, whole_line
from librail.network import Network, Place
from librisk.exact import Interval, rate_interval, sum_interval
from librisk.trips import Environment, failure_index
from railsim.analysis.methods.ground import EnvironmentKind, Environments, Exposure, RoadSpan, Zone
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import condition_of
from railsim.engine.session.loaded import loaded
from railsim.engine.session.presence import rows_on_railway, samples_on_railway

CAUTION: Final = (
    "These count accidents in a simulator, where hazards are frequent by design. They compare "
    "routes and conditions with each other, and say nothing of real accident or fatality rates."
)
_UNITS: Final = {EnvironmentKind.CROSSING: "passage", EnvironmentKind.STATION: "visit"}
_ROUNDING_M: Final = 0.02  # Of two logged positions.


class _Point(NamedTuple):
    position_m: float
    place: Place


class Rate(NamedTuple):
    """Accidents for each unit of exposure, with a 95% interval. NaN where there was none."""

    name: str
    unit: str
    accidents: int
    exposure: float
    rate: float
    low: float
    high: float

    @classmethod
    def of(cls, name: str, unit: str, accidents: int, exposure: float) -> "Rate":
        if exposure <= 0.0:
            return cls(name, unit, accidents, 0.0, nan, nan, nan)
        low, high = rate_interval(accidents, exposure)
        return cls(name, unit, accidents, exposure, accidents / exposure, low, high)


class Closure(NamedTuple):
    crossing: str
    accidents: int
    passages: float
    index_without: float
    gain: float
    gain_high: float  # At the upper end of the interval on this crossing's rate.


class RouteIndex(NamedTuple):
    route: str
    condition: str
    trip: str
    trip_km: float
    failure_index: float  # With a severity of 1: the chance that the trip ends in an accident.
    low: float
    high: float
    environments: list[Rate]
    usual_rates: list[Rate]
    closures: list[Closure]
    unseen: list[str]  # Kinds of environment on the trip that no session ran through.

    @property
    def has_data(self) -> bool:
        """Whether any session ran through any kind of environment on the trip."""
        return not isnan(self.high)


class RouteTally:
    """Sessions on one route under one condition. The trip is the first one's, up to a reversal."""

    def __init__(self, session: SessionFolder) -> None:
        network = session.inputs.network
        self._ground, self._condition = Environments(network), condition_of(session)
        self._journey = _journey(network, session.inputs.plan.train(session.subject_ids[0]))
        self._exposure: defaultdict[Zone, float] = defaultdict(float)
        self._accidents: Counter[Zone] = Counter()
        self._hours = self._km = 0.0

    def add(self, samples: Samples, accidents: Sequence[Row]) -> None:
        if not len(samples.line):
            return
        exposure = Exposure(self._ground)
        for before, after in pairwise(_turning_points(samples)):
            for stretch in self._way(before, after):
                exposure.run_over(stretch)
            self._km += _apart_m(before.position_m, after.position_m) / 1000
        self._hours += float(samples.time_s[-1] - samples.time_s[0]) / 3600
        for accident in accidents:
            index = int(np.searchsorted(samples.line, accident.line))
            around = np.clip([index - 1, index], 0, len(samples.line) - 1)
            self._accidents[self._zone_of(accident, *_points(samples.pick(around)))] += 1
        for zone, amount in exposure.amounts.items():
            self._exposure[zone] += amount

    def index(self, distance_km: float | None = None) -> RouteIndex:
        """For the route's own trip, or one of another length that is made up alike."""
        journey, stations = self._journey, self._ground.network.stations
        trip_km = journey.length_m / 1000 if distance_km is None else distance_km
        scale = trip_km / (journey.length_m / 1000)
        trip = {zone: amount * scale for zone, amount in self._trip().items()}
        rates = [self._rate_of(kind) for kind in EnvironmentKind]
        unseen = {zone.kind for zone in trip} & {r.name for r in rates if not r.exposure}
        weights = self._weights(trip)
        low, high = Interval(nan, nan)
        if weights:
            low, high = sum_interval([self._accidents[z] for z in weights], list(weights.values()))
        index, count = self._index_of(weights), self._accidents.total()
        return RouteIndex(
            self._ground.network.name,
            self._condition,
            " to ".join(stations[journey.calls[end].number].name for end in (0, -1)),
            trip_km,
            index,
            -expm1(-low),
            -expm1(-high),
            rates,
            [
                Rate.of("time", "hour", count, self._hours),
                Rate.of("distance", "km", count, self._km),
                Rate.of("trips", "trip", count, self._km / trip_km if trip_km else 0.0),
            ],
            [
                self._closure(trip, zone, index)
                for zone in trip
                if zone.kind is EnvironmentKind.CROSSING and zone in weights
            ],
            sorted(unseen),
        )

    def _way(self, before: _Point, after: _Point) -> list[RoadSpan]:
        distance_m = _apart_m(before.position_m, after.position_m)
        return self._ground.way(before.place, distance_m, after.place) if distance_m else []

    def _zone_of(self, accident: Row, before: _Point, after: _Point) -> Zone:
        crossing = accident.fields.get("place")
        if crossing and accident.fields["kind"] == Accident.CROSSING_COLLISION:
            return Zone(EnvironmentKind.CROSSING, crossing)
        start, distance_m = before.place, _apart_m(before.position_m, accident.position_m or 0.0)
        way = self._ground.way(start, distance_m, after.place)
        zone = self._ground.zone_at(*((way[-1].road, way[-1].to_m) if way else start[:2]))
        return zone if zone.kind is EnvironmentKind.CROSSING else Zone(zone.kind)

    def _trip(self) -> Mapping[Zone, float]:
        exposure = Exposure(self._ground)
        for leg in self._journey.course.legs:
            ends_m = (max(leg.start_m, 0.0), min(leg.end_m, self._journey.length_m))
            if ends_m[0] < ends_m[1]:
                offsets_m = [(end_m - leg.origin_m) * leg.direction for end_m in ends_m]
                exposure.run_over(RoadSpan(leg.road, *offsets_m))
        return exposure.amounts

    def _rate_of(self, kind: EnvironmentKind) -> Rate:
        accidents = sum(count for zone, count in self._accidents.items() if zone.kind is kind)
        exposure = sum(amount for zone, amount in self._exposure.items() if zone.kind is kind)
        return Rate.of(kind, _UNITS.get(kind, "km"), accidents, exposure)

    def _weights(self, trip: Mapping[Zone, float]) -> dict[Zone, float]:
        """What one accident in each zone adds to the trip's alpha.

        A crossing that no session passed is taken to be like the others.
        """
        weights: defaultdict[Zone, float] = defaultdict(float)
        for zone, amount in trip.items():
            alike = [zone] if zone in self._exposure else self._exposure
            seen = [other for other in alike if other.kind is zone.kind]
            for other in seen if amount else ():
                weights[other] += amount / sum(self._exposure[each] for each in seen)
        return weights

    def _index_of(self, weights: Mapping[Zone, float]) -> float:
        return failure_index(Environment(self._accidents[z] * w) for z, w in weights.items())

    def _closure(self, trip: Mapping[Zone, float], zone: Zone, index: float) -> Closure:
        without = self._index_of(self._weights({**trip, zone: 0.0}))
        accidents, passages = self._accidents[zone], self._exposure[zone]
        gain_high = (1 - without) * -expm1(-rate_interval(accidents, passages).high * trip[zone])
        return Closure(zone.name, accidents, passages, without, index - without, gain_high)


class RouteTallies:
    """Sorts sessions by route and condition."""

    def __init__(self) -> None:
        self._tallies: dict[tuple[bytes, str], RouteTally] = {}

    def add(self, session: SessionFolder) -> None:
        session = loaded(session)
        key = (session.inputs.network.identity, condition_of(session))
        for train_id in session.subject_ids:
            if key not in self._tallies:
                self._tallies[key] = RouteTally(session)
            with reading(session, train_id):
                accidents = list(rows_on_railway(session, train_id, {Event.ACCIDENT}))
                self._tallies[key].add(samples_on_railway(session, train_id), accidents)

    def indices(self, distance_km: float | None = None) -> list[RouteIndex]:
        return [tally.index(distance_km) for tally in self._tallies.values()]


def _journey(network: Network, train: TrainPlan) -> Journey:
    stations = [call.station for call in train.calls[:1]]
    for call in train.calls[1:]:
        if call.station != stations[-1]:  # A rolling start may list its first twice.
            stations.append(call.station)
        if call.reverse:
            break
    if len(stations) > 1:
        with suppress(InputError):
            return plan_journey(network, stations)
    return whole_line(network)


def _apart_m(before_m: float, after_m: float) -> float:
    return max(after_m - before_m, 0.0)


def _turning_points(samples: Samples) -> list[_Point]:
    """Leaves out each sample that lies on a plain run along one road."""
    run_m = np.diff(samples.offset_m) * samples.direction[:-1]
    is_plain = (np.diff(samples.road) == 0) & (np.diff(samples.direction) == 0)
    is_plain &= np.abs(run_m - np.diff(samples.position_m)) < _ROUNDING_M
    return _points(samples.pick(~(np.append(False, is_plain) & np.append(is_plain, False))))


def _points(samples: Samples) -> list[_Point]:
    columns = samples.position_m, samples.road, samples.offset_m, samples.direction
    return [
        _Point(position_m, Place(int(road), offset_m, int(direction)))
        for position_m, road, offset_m, direction in np.column_stack(columns).tolist()
    ]
