"""Sets each train's route from its timetable, a little ahead of it and never into a deadlock."""

from typing import Final

from ctc.claims import Claim, is_claimed, spoils
from ctc.deadlock import DeadlockCheck
from ctc.instructions import Instructions
from ctc.interlocking import Interlocking
from ctc.precedence import Precedence
from ctc.signals import Signals
from ctc.switches import Switches
from ctc.tracked_train import Reservation, TrackedTrain, last_signal
from ctc.waiting_list import WaitingList
from ctc.ways import Ways
from libdb.events import EventStream
from librail.forking import Stateful
from librail.network import BOTH, Network, block_of, direction_of
from librail.routing import NO_ROADS, RoadSet, Step, only, wrong_line_m
from librail.units import ticks

SET_BEFORE_DEPARTURE_S: Final = 30.0
SETTING_S: Final = 30.0  # Running time in hand, beyond twice the braking distance.
AT_ROUTE_END_M: Final = 600.0
SHORT_ROAD_BLOCKS: Final = 2  # Rather than queue for so short a road, a train takes another.
LONGEST_ROUTE: Final = 200  # In roads.
OUT_OF_TURN: Final = 1 << 20  # Counts as worse than any number of stuck trains.


class _Search:
    """The best extension found so far: the one that leaves the fewest trains stuck."""

    def __init__(
        self, train: TrackedTrain, tick: int, is_pressed: bool, claims: list[Claim]
    ) -> None:
        self.granted = len(train.route)
        self.tick = tick
        self.is_pressed = is_pressed
        self.claims = claims
        self.own_claim = NO_ROADS  # If it is next to move, it may lead by the wrong line.
        self.gave_way = False
        self.was_kept = False  # From a road that it would have tried, by an instruction.
        self.seen: set[tuple[int, int, int]] = set()
        self.best: list[Reservation] = []
        self.stuck = OUT_OF_TURN


class RouteSetter(Stateful):
    def __init__(
        self,
        network: Network,
        trains: list[TrackedTrain],
        interlocking: Interlocking,
        switches: Switches,
        signals: Signals,
        in_turn: bool,
        events: EventStream,
    ) -> None:
        self._network = network
        self._interlocking = interlocking
        self._switches = switches
        self._signals = signals
        self.ways = Ways()
        self.deadlock = DeadlockCheck(interlocking, signals, self.ways)
        self.instructions = Instructions(network, interlocking, signals, self.ways, events)
        self._in_turn = in_turn
        self._has_sides = any(road.runs != BOTH for road in network.roads)
        self._precedence = Precedence(interlocking, self.ways, by_speed=self._has_sides)
        self.waiting = WaitingList(trains, interlocking, signals, self.deadlock, self.ways)

    def stuck(self) -> int:
        return self.deadlock.stuck([])

    def refuse(self, train: TrackedTrain) -> None:
        """A train needs track that it cannot have yet."""
        if self._in_turn:
            self.waiting.join(train)

    def extend(self, train: TrackedTrain, tick: int) -> None:
        interlocking = self._interlocking
        signal = train.report.blocks[-1]
        if self._in_turn and self._signals.aspects[signal] == 0 and is_due(train, tick):
            train.checked_at = signal
        if train.is_waiting and not self._wants(train, tick):
            self.waiting.leave(train)
        while train.sought_at_revision != interlocking.revision and self._wants(train, tick):
            if interlocking.called and self._has_call(train.route[-1]):
                search = _Search(train, tick, True, [])
            else:
                search = _Search(train, tick, _is_pressed(train), self.waiting.claims_before(train))
            if self._has_sides and train.is_waiting and not search.claims:
                search.own_claim = self.waiting.free_claim(train)
            self._seek(train, search)
            train.is_kept = False
            # Where some are stuck already, as after a signal was passed, doing no harm will do.
            if search.best and (search.stuck == 0 or search.stuck <= self.stuck()):
                for reservation in search.best:
                    interlocking.grant(reservation, len(interlocking.queues[reservation.road]))
                self.waiting.leave(train)
                self.ways.forget(train)
            elif search.gave_way:
                return
            else:
                train.is_kept = search.was_kept
                if train.is_kept:
                    self.waiting.leave(train)
                train.sought_at_revision = interlocking.revision
        in_vain = train.sought_at_revision == interlocking.revision and not train.is_waiting
        if in_vain and not train.is_kept and _is_pressed(train) and self._wants(train, tick):
            self.refuse(train)

    def escape(
        self, train: TrackedTrain, most_stuck: int, tick: int, claims: list[Claim]
    ) -> list[Reservation] | None:
        """An extension, not yet granted, that leaves no more than so many trains stuck."""
        if not self._may_go_on(train):
            return None
        search = _Search(train, tick, True, claims)
        self._seek(train, search)
        return search.best if search.stuck <= most_stuck else None

    def cut_back(self, train: TrackedTrain, signal: int) -> None:
        """Free what is set beyond a held signal, unless others would then be stuck."""
        ahead = [b.signal for b in train.course_blocks if b.signal_m >= train.front_m]
        road = self._network.blocks[block_of(signal)].road
        roads = [reservation.road for reservation in train.route]
        is_passed = road == train.report.front.road and signal not in ahead
        if road not in roads or is_passed:
            return
        kept = roads.index(road) + 1
        faces_the_train = train.route[kept - 1].direction == direction_of(signal)
        if kept < len(train.lanes()) or not faces_the_train:
            return
        stuck, beyond = self.stuck(), train.route[kept:]
        places = [self._interlocking.rub_out(train) for _ in beyond]
        is_harmless = self.stuck() <= stuck
        for reservation in beyond:
            self._interlocking.pencil_in(reservation, places.pop())
        if is_harmless:
            self._interlocking.cancel_from(train, kept)

    def _may_go_on(self, train: TrackedTrain) -> bool:
        tip = train.route[-1]
        return not (tip.is_last or tip.turns) and self._interlocking.queues[tip.road][0] is tip

    def _wants(self, train: TrackedTrain, tick: int) -> bool:
        tip, report = train.route[-1], train.report
        if train.is_piloted or not self._may_go_on(train):
            return False
        leaving = report.at_station and is_due(train, tick)
        if tip.visit_after > report.next_call + int(leaving):
            return False
        shows_in_cab = train.signals_left() <= self._signals.clear + 1
        return (shows_in_cab or _is_pressed(train)) and not self._signals.holds_train(train)

    def _seek(self, train: TrackedTrain, search: _Search) -> None:
        """Depth first, the best way first, for the shortest extension that leaves nobody stuck."""
        interlocking = self._interlocking
        for drafted in self._allowed(train.route[-1], search):
            key = (drafted.road, drafted.direction, drafted.visit_after)
            if key in search.seen or not interlocking.is_available(drafted):
                continue
            if is_claimed(drafted, search.claims):
                continue
            if not search.is_pressed and self._precedence.belongs_to_another(drafted, search.tick):
                search.gave_way = True
                continue
            search.seen.add(key)
            ahead = len(interlocking.queues[drafted.road])
            interlocking.pencil_in(drafted, ahead)
            stuck = self.stuck()
            if stuck < search.stuck and spoils(search.claims):
                stuck = OUT_OF_TURN
            if stuck < search.stuck:
                search.best, search.stuck = train.route[search.granted :], stuck
            if stuck and not ahead and self._may_run_through(drafted):
                self._seek(train, search)
            interlocking.rub_out(train)
            if search.stuck == 0:
                return

    def _has_call(self, tip: Reservation) -> bool:
        return any(self._interlocking.is_called(drafted) for drafted in _drafts(tip))

    def _allowed(self, tip: Reservation, search: _Search) -> list[Reservation]:
        usual = self._choices(tip, search.own_claim)
        if not self.instructions.are_in_force():
            return usual
        allowed = self.instructions.narrow(usual, _drafts(tip))
        search.was_kept |= [each.road for each in allowed] != [each.road for each in usual]
        return allowed

    def _may_run_through(self, drafted: Reservation) -> bool:
        if drafted.turns or drafted.is_last or len(drafted.train.route) >= LONGEST_ROUTE:
            return False
        return not self._signals.holds_lane(drafted.road, drafted.direction)

    def _choices(self, tip: Reservation, own_claim: RoadSet = NO_ROADS) -> list[Reservation]:
        """The roads beyond a route's end from which the train can make its calls, best first."""
        preferred = self._switches.preferred
        steps = tip.train.router.steps_from(tip.road, tip.direction)
        if len(steps) < 2:
            return [draft(tip, step) for step in steps]
        ways = self.ways.beyond(tip)
        way = ways.best(NO_ROADS, NO_ROADS, preferred)
        if not way:
            return []
        best, other = draft(tip, way[0]), draft(tip, steps[1 - steps.index(way[0])])
        onward = self.ways.beyond(other).reach(ways.horizon)
        if onward is None:
            return [best]
        if steps[other.position].wrong_line_m + wrong_line_m(onward) > wrong_line_m(way):
            # The wrong line is taken only to get round trains that must wait for this one.
            return [best, other] if own_claim & only(other.road) else [best]
        road = self._network.roads[best.road]
        is_short = road.last_block - road.first_block < SHORT_ROAD_BLOCKS
        ahead = self._interlocking.queues[best.road]
        # On a line with sides, a slow loop is no way round a train that is only running through.
        any_will_do = not road.runs or self._signals.holds_lane(best.road, best.direction)
        would_queue = is_short and any(any_will_do or _stops_on(holder) for holder in ahead)
        return [other, best] if would_queue and best.connection not in preferred else [best, other]


def draft(before: Reservation, step: Step) -> Reservation:
    drafted = Reservation(before.train, step.entry, before.visit_after)
    drafted.connection, drafted.position = step.connection, step.position
    return drafted


def _stops_on(holder: Reservation) -> bool:
    train = holder.train
    index = train.route.index(holder)
    visit = train.route[index - 1].visit_after if index else train.report.next_call
    return holder.visit_after > visit or train.report.speed_ms == 0.0


def _drafts(tip: Reservation) -> list[Reservation]:
    return [draft(tip, step) for step in tip.train.router.steps_from(tip.road, tip.direction)]


def is_due(train: TrackedTrain, tick: int) -> bool:
    """Whether a train is under way, or is about to leave its station."""
    report = train.report
    if not report.at_station:
        return True
    departure_s = train.plan.calls[report.next_call].departure_s or 0.0
    return tick >= ticks(departure_s - SET_BEFORE_DEPARTURE_S)


def _is_pressed(train: TrackedTrain) -> bool:
    """Whether a train will soon have to brake for the end of its route, or stands there."""
    if train.is_waiting:
        return True
    if train.network.blocks[block_of(last_signal(train.route[-1]))].is_linked:
        return train.signals_left() <= 2  # It must stop well short of the end.
    speed_ms = train.report.speed_ms
    stopping_s = speed_ms / train.plan.stock.planned_braking_ms2
    return train.route_left_m() < speed_ms * (stopping_s + SETTING_S) + AT_ROUTE_END_M
