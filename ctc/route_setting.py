"""Sets each train's route from its timetable, a little ahead of it and never into a deadlock."""

from typing import Final

from ctc.deadlock import DeadlockCheck, horizon
from ctc.interlocking import Interlocking
from ctc.movement import Movement, Reservation
from ctc.precedence import Precedence
from ctc.signals import Signals
from ctc.switches import Switches
from ctc.waiting_list import Claim, WaitingList
from libdb.network import Lane, Network, block_of, direction_of, exits
from libdb.routing import entry
from libdb.units import ticks

SET_BEFORE_DEPARTURE_S: Final = 30.0
SETTING_S: Final = 30.0  # Running time in hand, beyond twice the braking distance.
AT_ROUTE_END_M: Final = 600.0
SHORT_ROAD_BLOCKS: Final = 2  # Rather than queue for so short a road, a train takes another.
LONGEST_ROUTE: Final = 200  # In roads.
OUT_OF_TURN: Final = 1 << 20  # Counts as worse than any number of stuck trains.


class _Search:
    """The best extension found so far: the one that leaves the fewest trains stuck."""

    def __init__(
        self, movement: Movement, tick: int, is_pressed: bool, claims: list[Claim]
    ) -> None:
        self.granted = len(movement.route)
        self.tick = tick
        self.is_pressed = is_pressed
        self.claims = claims
        self.gave_way = False
        self.seen: set[tuple[int, int, int]] = set()
        self.best: list[Reservation] = []
        self.stuck = OUT_OF_TURN


class RouteSetter:
    def __init__(
        self,
        network: Network,
        movements: list[Movement],
        interlocking: Interlocking,
        switches: Switches,
        signals: Signals,
        in_turn: bool,
    ) -> None:
        self._network = network
        self._movements = movements
        self._interlocking = interlocking
        self._switches = switches
        self._signals = signals
        self._deadlock = DeadlockCheck(network, interlocking)
        self._precedence = Precedence(movements)
        self._in_turn = in_turn
        self.waiting = WaitingList(movements, interlocking, signals, self._deadlock)

    def stuck(self) -> int:
        return self._deadlock.stuck(self._movements)

    def refuse(self, movement: Movement) -> None:
        """A train needs track that it cannot have yet."""
        if self._in_turn:
            self.waiting.join(movement)

    def spoils(self, claims: list[Claim]) -> bool:
        return any(self.waiting.is_spoilt(claim) for claim in claims)

    def extend(self, movement: Movement, tick: int) -> None:
        interlocking = self._interlocking
        signal = movement.report.blocks[-1]
        if self._in_turn and self._signals.aspects[signal] == 0 and _is_due(movement, tick):
            movement.checked_at = signal
        if movement.is_waiting and not self._wants(movement, tick):
            self.waiting.leave(movement)
        while movement.sought_at_revision != interlocking.revision and self._wants(movement, tick):
            claims = self.waiting.claims_before(movement)
            search = _Search(movement, tick, _is_pressed(movement), claims)
            self._seek(movement, search)
            # Where some are stuck already, as after a signal was passed, doing no harm will do.
            if search.best and (search.stuck == 0 or search.stuck <= self.stuck()):
                for reservation in search.best:
                    interlocking.grant(reservation, len(interlocking.queues[reservation.road]))
                self.waiting.leave(movement)
            elif search.gave_way:
                return
            else:
                movement.sought_at_revision = interlocking.revision
        in_vain = movement.sought_at_revision == interlocking.revision and not movement.is_waiting
        if in_vain and _is_pressed(movement) and self._wants(movement, tick):
            self.refuse(movement)

    def escape(
        self, movement: Movement, most_stuck: int, tick: int, claims: list[Claim]
    ) -> list[Reservation] | None:
        """An extension, not yet granted, that leaves no more than so many trains stuck."""
        if not self._may_go_on(movement):
            return None
        search = _Search(movement, tick, True, claims)
        self._seek(movement, search)
        return search.best if search.stuck <= most_stuck else None

    def cut_back(self, movement: Movement, signal: int) -> None:
        """Free what is set beyond a held signal, unless others would then be stuck."""
        ahead = [b.signal for b in movement.course_blocks if b.signal_m >= movement.front_m]
        road = self._network.blocks[block_of(signal)].road
        roads = [reservation.road for reservation in movement.route]
        is_passed = road == movement.report.front.road and signal not in ahead
        if road not in roads or is_passed:
            return
        kept = roads.index(road) + 1
        faces_the_train = movement.route[kept - 1].direction == direction_of(signal)
        if kept < len(movement.lanes()) or not faces_the_train:
            return
        stuck, beyond = self.stuck(), movement.route[kept:]
        places = [self._interlocking.rub_out(movement) for _ in beyond]
        is_harmless = self.stuck() <= stuck
        for reservation in beyond:
            self._interlocking.pencil_in(reservation, places.pop())
        if is_harmless:
            self._interlocking.cancel_from(movement, kept)

    def _may_go_on(self, movement: Movement) -> bool:
        tip = movement.route[-1]
        return not (tip.is_last or tip.turns) and self._interlocking.queues[tip.road][0] is tip

    def _wants(self, movement: Movement, tick: int) -> bool:
        tip, report = movement.route[-1], movement.report
        if not self._may_go_on(movement):
            return False
        leaving = report.at_station and _is_due(movement, tick)
        if tip.visit_after > report.next_call + int(leaving):
            return False
        shows_in_cab = movement.signals_left() <= self._signals.clear + 1
        return (shows_in_cab or _is_pressed(movement)) and not self._signals.holds_train(movement)

    def _seek(self, movement: Movement, search: _Search) -> None:
        """Depth first, the best way first, for the shortest extension that leaves nobody stuck."""
        interlocking = self._interlocking
        for drafted in self._choices(movement.route[-1]):
            key = (drafted.road, drafted.direction, drafted.visit_after)
            if key in search.seen or not interlocking.is_available(drafted):
                continue
            if any(drafted.road in claim.roads for claim in search.claims):
                continue
            if not search.is_pressed and self._precedence.belongs_to_another(drafted, search.tick):
                search.gave_way = True
                continue
            search.seen.add(key)
            ahead = len(interlocking.queues[drafted.road])
            interlocking.pencil_in(drafted, ahead)
            stuck = self.stuck()
            if stuck < search.stuck and self.spoils(search.claims):
                stuck = OUT_OF_TURN
            if stuck < search.stuck:
                search.best, search.stuck = movement.route[search.granted :], stuck
            if stuck and not ahead and self._may_run_through(drafted):
                self._seek(movement, search)
            interlocking.rub_out(movement)
            if search.stuck == 0:
                return

    def _may_run_through(self, drafted: Reservation) -> bool:
        if drafted.turns or drafted.is_last or len(drafted.movement.route) >= LONGEST_ROUTE:
            return False
        return not self._signals.holds_lane(drafted.road, drafted.direction)

    def _choices(self, tip: Reservation) -> list[Reservation]:
        """The roads beyond a route's end from which the train can make its calls, best first."""
        movement, preferred = tip.movement, self._switches.preferred
        lanes = [lane for lane, _ in exits(self._network, tip.road, tip.direction)]
        if len(lanes) < 2:
            return [self._draft(tip, lane) for lane in lanes]
        way = movement.router.find_way(tip.exit(), tip.visit_after, horizon(tip), (), preferred)
        if not way:
            return []
        best = self._draft(tip, way[0].lane)
        other = self._draft(tip, lanes[1 - lanes.index(way[0].lane)])
        if movement.router.find_way(other.exit(), other.visit_after, horizon(tip)) is None:
            return [best]
        road = self._network.roads[best.road]
        is_short = road.last_block - road.first_block < SHORT_ROAD_BLOCKS
        would_queue = is_short and bool(self._interlocking.queues[best.road])
        return [other, best] if would_queue and best.connection not in preferred else [best, other]

    def _draft(self, before: Reservation, lane: Lane) -> Reservation:
        drafted = Reservation(before.movement, entry(self._network, lane), before.visit_after)
        drafted.follow(before)
        return drafted


def _is_due(movement: Movement, tick: int) -> bool:
    """Whether a train is under way, or is about to leave its station."""
    report = movement.report
    if not report.at_station:
        return True
    departure_s = movement.plan.calls[report.next_call].departure_s or 0.0
    return tick >= ticks(departure_s - SET_BEFORE_DEPARTURE_S)


def _is_pressed(movement: Movement) -> bool:
    """Whether a train will soon have to brake for the end of its route, or stands there."""
    if movement.is_waiting:
        return True
    speed_ms = movement.report.speed_ms
    stopping_s = speed_ms / movement.plan.stock.planned_braking_ms2
    return movement.route_left_m() < speed_ms * (stopping_s + SETTING_S) + AT_ROUTE_END_M
