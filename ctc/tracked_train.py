"""A train as the CTC knows it: where it last said it was, and the roads that are set for it."""

from typing import Final

from libdb.plan import TrainPlan
from libnet.messages import Conflict, TrainReport, TrainRoute
from librail.course import Course, Landmark, occupied_range
from librail.forking import Shared, Stateful
from librail.network import (
    NONE,
    NORMAL,
    UP,
    Lane,
    Network,
    Place,
    block_of,
    connection_ahead,
    direction_of,
    exits,
    signal_of,
)
from librail.per_network import per_network
from librail.profile import look_ahead_m
from librail.routing import Router, Visit, entry
from librail.units import FAR_M, TICK_S, ticks

BEHIND_M: Final = 300.0
SLOWING_TICKS: Final = 25
FASTEST_MS: Final = 1000.0
EXTRAPOLATE_S: Final = 1.5  # No report is later than this unless the train has fallen silent.


class _Unlinked(Shared):
    """For each block's number, how many of the blocks before it are not linked."""

    def __init__(self, network: Network) -> None:
        self.before = [0]
        for block in network.blocks:
            self.before.append(self.before[-1] + int(not block.is_linked))


@per_network
def _count_unlinked(network: Network) -> _Unlinked:
    return _Unlinked(network)


class Reservation(Stateful):
    """One train's hold on one road, and on the connection by which it enters."""

    def __init__(self, train: "TrackedTrain", place: Place, visit: int) -> None:
        self.train = train
        self.road = place.road
        self.direction = place.direction
        self.connection = NONE
        self.position = NORMAL
        calls = train.plan.calls
        self.exit_direction, self.visit_after = train.router.make_visits(
            place, visit, len(calls), True
        )
        self.turns = any(call.reverse for call in calls[visit : self.visit_after])
        self.is_last = self.visit_after == len(calls)

    def follow(self, before: "Reservation") -> None:
        """Be entered from another reservation's road."""
        network = self.train.network
        self.connection = connection_ahead(network, self.road, -self.direction)
        for lane, position in exits(network, before.road, before.direction):
            if lane == Lane(self.road, self.direction):
                self.position = position

    def exit(self) -> Place:
        """Where the train will leave the road."""
        return _far_end(self.train.network, Lane(self.road, self.exit_direction))


class TrackedTrain(Stateful):
    def __init__(self, plan: TrainPlan, network: Network, silent_after_s: float) -> None:
        self.id = plan.id
        self.plan = plan
        self.network = network
        self._unlinked: _Unlinked = _count_unlinked(network)
        self.length_m = plan.stock.length_m
        self.look_ahead_m = look_ahead_m(plan.stock)
        visits = [Visit(call.station, call.reverse) for call in plan.calls]
        self.router = Router(network, visits, self.length_m)
        self._silent_after_ticks = ticks(silent_after_s)
        self.stations = len({call.station for call in plan.calls})
        self.on_railway = False
        self.has_left = False
        self.admitted_at_tick = 0
        self.moved_at_tick = 0
        self.route: list[Reservation] = []  # From the road under its tail onwards.
        self.blocks: list[int] = []
        self.collisions = 0
        self.holds_heard_by_tick: dict[int, int] = {}  # By signal, until its route is cut back.
        self.sought_at_revision = -1  # When a longer route was last sought in vain.
        self.is_waiting = False  # Whether it is on the waiting list.
        self.is_kept = False  # Whether a dispatcher's instruction keeps its route from going on.
        self.turned_back_at = NONE  # The signal that is at stop while its route is changed.
        self.checked_at = NONE  # The last signal that it found at stop when it was due to go on.
        self.kept_at_stop = NONE  # The signal that waits for a crossing to warn of this train.
        self.approach_locks: list[Reservation] = []  # Of a route that was taken back.
        self.is_piloted = False  # Whether its route is left to the simulated dispatcher.
        self.quiet_since_tick = 0  # When it last moved, or that dispatcher last spoke to it.
        self.is_wrecked = False  # Whether it has yet to move off after an accident.
        self.accidents_stood_for = 0
        self.train_ahead: Place | None = None
        self.train_ahead_ms = 0.0
        self.conflicts: tuple[Conflict, ...] = ()  # As it was last told of them.
        self.conflicts_tick = -(1 << 30)  # When they were last reviewed.
        self.slowing_ms2 = 0.0
        self._timed_tick, self._timed_ms = 0, 0.0
        self.front_m = 0.0
        self.course = Course(
            network, plan.start, plan.start_switches(network), self.length_m + BEHIND_M, 1.0
        )
        blocks = self.course_blocks = self.course.blocks()
        self.crossings = self.course.crossings()
        self._marks: list[Landmark] | None = None
        first, last = occupied_range(blocks, -self.length_m, 0.0)
        signals = tuple([block.signal for block in blocks[first : last + 1]])
        rear = self.course.place(-self.length_m)
        speed_ms, at_station = plan.start_ms or 0.0, plan.start_ms is None
        self.report = TrainReport(
            plan.id,
            0,
            plan.start,
            rear,
            speed_ms,
            signals,
            int(not at_station),
            False,
            0,
            at_station,
        )

    def accepts(self, report: TrainReport) -> bool:
        """Whether a report is no older than the last, and names only what exists."""
        roads, signals = len(self.network.roads), 2 * len(self.network.blocks)
        return (
            self.on_railway
            and report.tick >= self.report.tick
            and 0 <= report.next_call < len(self.plan.calls)
            and 0.0 <= report.speed_ms < FASTEST_MS
            and len(report.blocks) > 0
            and all(0 <= signal < signals for signal in report.blocks)
            and (report.signals_passed == 0 or 0 <= report.passed_signal < signals)
            and all(
                0 <= place.road < roads
                and abs(place.direction) == 1
                and 0.0 <= place.offset_m <= self.network.roads[place.road].length_m + 1.0
                for place in (report.front, report.rear)
            )
        )

    def survey(self, switches: list[int]) -> None:
        """Lay the course from the train's place, far enough for all of its present block."""
        front = self.report.front
        block = self.network.blocks[block_of(self.report.blocks[-1])]
        ahead_m = self.look_ahead_m + block.end_m - block.start_m
        for held in self.route:  # It may have run through a switch that lies the other way.
            if held.connection != NONE and switches[held.connection] != held.position:
                switches = switches.copy()
                switches[held.connection] = held.position
        self.course = Course(self.network, front, switches, self.length_m + BEHIND_M, ahead_m)
        self.front_m = 0.0
        self.course_blocks = self.course.blocks()
        self.crossings = self.course.crossings()
        self._marks = None

    @property
    def marks(self) -> list[Landmark]:
        if self._marks is None:
            self._marks = self.course.marks()
        return self._marks

    def lanes(self) -> list[Lane]:
        """Those that it stands on or fouls, rear first."""
        lanes: list[Lane] = []
        for signal in self.report.blocks:
            lane = Lane(self.network.blocks[block_of(signal)].road, direction_of(signal))
            if not lanes or lanes[-1] != lane:
                lanes.append(lane)
        return lanes

    def route_held(self) -> TrainRoute:
        lanes = tuple([Lane(each.road, each.direction) for each in self.route])
        return TrainRoute(self.id, lanes, bool(lanes) and self.route[-1].turns)

    def reservations_here(self) -> list[Reservation]:
        """A route of just the lanes that it stands on or fouls, not yet granted."""
        report = self.report
        visit = report.next_call + int(report.at_station)
        route: list[Reservation] = []
        beyond_front = False
        for lane in self.lanes():
            if lane.road == report.front.road:
                place, beyond_front = report.front, True
            else:
                place = entry(self.network, lane) if beyond_front else _far_end(self.network, lane)
            reservation = Reservation(self, place, route[-1].visit_after if route else visit)
            if route:
                reservation.follow(route[-1])
            route.append(reservation)
        return route

    def passed_connections(self, before: Place) -> list[Reservation]:
        """Its holds on the roads that its front has entered since it was at a place."""
        roads = [reservation.road for reservation in self.route]
        if before.road not in roads or self.report.front.road not in roads:
            return []
        first, last = roads.index(before.road), roads.index(self.report.front.road)
        has_turned = self.route[first].direction != before.direction
        return [] if has_turned else self.route[first + 1 : last + 1]

    def roads_behind(self) -> list[Reservation]:
        """Its holds on the roads that its front has left."""
        roads, road = [reservation.road for reservation in self.route], self.report.front.road
        return self.route[: roads.index(road)] if road in roads else []

    def connections_ahead(self) -> list[Reservation]:
        """Its holds on the roads that it fouls, but whose connections it has yet to reach."""
        here = self.route[: len(self.lanes())]
        roads = [reservation.road for reservation in here]
        road = self.report.front.road
        return here[roads.index(road) + 1 :] if road in roads else []

    def route_left_m(self) -> float:
        front, left_m = self.report.front, 0.0
        for reservation in reversed(self.route):
            length_m = self.network.roads[reservation.road].length_m
            if reservation.road == front.road:
                return left_m + (
                    length_m - front.offset_m if front.direction == UP else front.offset_m
                )
            left_m += length_m
        return left_m

    def signals_left(self) -> int:
        """Up to and with the one at the end of its route. A linked block adds none."""
        here, left = block_of(self.report.blocks[-1]), 0
        before = self._unlinked.before
        for reservation in reversed(self.route):
            road = self.network.roads[reservation.road]
            if road.first_block <= here <= road.last_block:
                if reservation.direction == UP:
                    return left + 1 + before[road.last_block + 1] - before[here + 1]
                return left + 1 + before[here] - before[road.first_block]
            left += before[road.last_block + 1] - before[road.first_block]
        return left

    def locate(self) -> bool:
        """Find the newest report's place on the course. False if the train has left it."""
        position_m = self.course.position_m(self.report.front)
        if position_m is not None:
            self.front_m = position_m
        return position_m is not None

    def time_slowing(self) -> None:
        """After each report. Two that are close together would show mostly their rounding."""
        tick, speed_ms = self.report.tick, self.report.speed_ms
        if tick >= self._timed_tick + SLOWING_TICKS:
            self.slowing_ms2 = (self._timed_ms - speed_ms) / ((tick - self._timed_tick) * TICK_S)
            self._timed_tick, self._timed_ms = tick, speed_ms

    def distance_to_crossing_m(self, number: int) -> float:
        for landmark in self.crossings:
            if landmark.number == number:
                return landmark.position_m - self.front_m
        return FAR_M

    def run_since_report_m(self, tick: int) -> float:
        age_s = min(max((tick - self.report.tick) * TICK_S, 0.0), EXTRAPOLATE_S)
        return self.report.speed_ms * age_s

    def is_silent(self, tick: int) -> bool:
        return tick - max(self.report.tick, self.admitted_at_tick) > self._silent_after_ticks


def last_signal(reservation: Reservation) -> int:
    """The one by which its train will leave the road."""
    road, direction = reservation.train.network.roads[reservation.road], reservation.direction
    return signal_of(road.last_block if direction == UP else road.first_block, direction)


def _far_end(network: Network, lane: Lane) -> Place:
    offset_m = entry(network, Lane(lane.road, -lane.direction)).offset_m
    return Place(lane.road, offset_m, lane.direction)
