"""Grade crossings: their lights and gates, and the road traffic that goes wrong on them."""

from typing import Final

from ctc.passage import Passage, between
from ctc.tracked_train import TrackedTrain
from libdb.events import EventStream
from libdb.plan import Plan
from libdb.rules import Rule
from libdb.settings import CrossingSettings
from libdb.vocabulary import Gates, Shows, Vehicle
from libnet.events import CrossingChanged
from libnet.messages import CrossingState
from librail.course import steepest_gradient
from librail.forking import Stateful
from librail.motion import Forces
from librail.network import NONE, Network
from librail.per_network import per_network
from librail.random_streams import Seed, stream
from librail.rare_draws import RareDraws
from librail.road_users import HEEDED_BELOW_MS, RUNNER_CROSSES_S, UNWARNED_LEAD_S
from librail.strike_in import HEARING_S, StrikeIn
from librail.units import FAR_M, TICK_S, TICKS_PER_S, ticks

REPORT_LAG_S: Final = 2.0
CLEAR_BY_M: Final = 10.0
FURTHEST_LOOK_M: Final = 100_000.0
LEAST_LEAD_S: Final = RUNNER_CROSSES_S + 0.5  # With less, a vehicle does not try to cross.

_steepest_gradient: Final = per_network(steepest_gradient)


class CrossingEquipment(Stateful):
    def __init__(self, number: int) -> None:
        self.number = number
        self.gates = Gates.OPEN
        self.gates_since_tick = 0
        self.vehicle = Vehicle.NONE
        self.vehicle_since_tick = 0
        self.vehicle_until_tick = 0
        self.stay_was_drawn = False
        self.warned_for = 0  # How many trains.
        self.fault = ""  # What it Shows, if it has failed.

    def is_at_rest(self) -> bool:
        is_open = self.gates is Gates.OPEN and self.vehicle is Vehicle.NONE
        return is_open and not (self.warned_for or self.fault)

    def warns(self) -> bool:
        return self.fault == Shows.CLOSED if self.fault else self.warned_for > 0

    def state(self) -> CrossingState:
        gates_s = self.gates_since_tick / TICKS_PER_S
        vehicle_s = self.vehicle_since_tick / TICKS_PER_S
        return CrossingState(self.number, self.gates, gates_s, self.vehicle, vehicle_s)


class _Traveller(Stateful):
    def __init__(self, train: TrackedTrain, settings: CrossingSettings) -> None:
        gaining_ms2 = Forces(train.plan.stock).greatest_traction_ms2
        warning_s = settings.warning_s + REPORT_LAG_S
        self.gained_m = 0.5 * gaining_ms2 * warning_s * warning_s
        self.strike_in = StrikeIn(train.plan.stock, settings.warning_s, settings.gate_travel_s)
        self.lead_s = self.strike_in.lead_s + REPORT_LAG_S
        self.passages: dict[int, Passage] = {}
        self.counts: dict[int, int] = {}


class Crossings(Stateful):
    def __init__(
        self,
        plan: Plan,
        network: Network,
        trains: list[TrackedTrain],
        events: EventStream,
        draws: RareDraws,
    ) -> None:
        settings = plan.settings.crossings
        self._draws = draws
        self._settings = settings
        self._seed: Seed = plan.seed
        self._events = events
        self._warning_s = settings.warning_s + REPORT_LAG_S
        self._stuck_within_m: float = max(settings.stuck_within_m)
        self._lights_ticks = ticks(settings.gates_after_s)
        self._travel_ticks = ticks(settings.gate_travel_s)
        self._travellers = {train.id: _Traveller(train, settings) for train in trains}
        self._in_full = Rule.FULL_CROSSING_WARNING in plan.rules and len(network.crossings) > 0
        self._steepest = _steepest_gradient(network) if self._in_full else 0.0
        for train in trains:
            furthest_m = self._furthest_m(train, train.plan.stock.max_speed_ms)
            train.look_ahead_m = max(train.look_ahead_m, min(furthest_m, FURTHEST_LOOK_M))
        self._active: list[CrossingEquipment] = []
        self.all = [CrossingEquipment(number) for number in range(len(network.crossings))]
        self.changed: list[int] = []

    def reseed(self, seed: Seed) -> None:
        """Draw again each vehicle that has yet to come, and how long each that came will stay."""
        self._seed, settings, tick = seed, self._settings, self._events.tick
        for train_id, traveller in self._travellers.items():
            for number, passage in traveller.passages.items():
                if passage.is_drawn:
                    count = traveller.counts[number]
                    passage.redraw(settings, stream(seed, "crossing", train_id, number, count))
        for crossing in self._active:
            if crossing.stay_was_drawn and crossing.vehicle_until_tick > tick:
                stayed_s = (tick - crossing.vehicle_since_tick) * TICK_S
                stays_s = max(min(settings.stuck_for_s), stayed_s), max(settings.stuck_for_s)
                stay_s = between(stays_s, stream(seed, "stay", crossing.number).random())
                crossing.vehicle_until_tick = crossing.vehicle_since_tick + ticks(stay_s)

    def have_vehicle(self) -> bool:
        """Whether one is on a crossing, or a steered draw has one in store."""
        return any(crossing.vehicle is not Vehicle.NONE for crossing in self._active) or any(
            passage.has_forced_vehicle(self._settings)
            for traveller in self._travellers.values()
            for passage in traveller.passages.values()
        )

    def states(self) -> tuple[CrossingState, ...]:
        return tuple([crossing.state() for crossing in self._active])

    def watch(self, train: TrackedTrain) -> None:
        """After each report. The warning allows for the train's gaining speed all the way."""
        traveller, speed_ms = self._travellers[train.id], train.report.speed_ms
        level_m = speed_ms * self._warning_s + traveller.gained_m
        drawn_m = max(level_m, self._stuck_within_m)
        furthest_m = self._furthest_m(train, speed_ms)
        near: list[int] = []
        for landmark in train.crossings if train.on_railway else []:
            distance_m, number = landmark.position_m - train.front_m, landmark.number
            if distance_m > max(drawn_m, furthest_m) and number not in traveller.passages:
                break
            if distance_m >= -train.length_m - CLEAR_BY_M:
                near.append(number)
                if number not in traveller.passages:
                    traveller.passages[number] = Passage(self._draws)
                passage = traveller.passages[number]
                if distance_m <= drawn_m and not passage.is_drawn:
                    self._draw(train, number, passage)
                warned = distance_m <= level_m or (passage.warned and speed_ms > 0.0)
                if not warned and distance_m <= furthest_m:
                    warned = self._could_reach(train, landmark.position_m, traveller.lead_s)
                self._warn(self.all[number], passage, warned)
                self._tempt(self.all[number], passage, distance_m, speed_ms)
                if self.all[number].fault and 0.0 < distance_m <= UNWARNED_LEAD_S * speed_ms:
                    self._meet_traffic(train, self.all[number], passage)
        if len(near) < len(traveller.passages):
            for number in [number for number in traveller.passages if number not in near]:
                self._warn(self.all[number], traveller.passages.pop(number), False)

    def signal_to_keep_at_stop(self, train: TrackedTrain, aspects: list[int]) -> int:
        """One that would let a train reach a crossing too early if it cleared now, or NONE.

        That happens when a crossing is new to the train's way: it has entered or changed ends, or
        a switch has been thrown.
        """
        traveller, report = self._travellers[train.id], train.report
        furthest_m = train.front_m + self._furthest_m(train, report.speed_ms)
        for landmark in train.crossings if train.on_railway else []:
            if not train.front_m < landmark.position_m <= furthest_m:
                continue
            passage, left_s = traveller.passages.get(landmark.number), traveller.lead_s
            if passage is not None and passage.warned:
                warned_s = (report.tick - passage.warned_at_tick) * TICK_S
                left_s = traveller.strike_in.lead_s + HEARING_S - warned_s
            if left_s > 0.0 and self._could_reach(train, landmark.position_m, left_s):
                for block in reversed(train.course_blocks):
                    is_before = train.front_m <= block.signal_m < landmark.position_m
                    if is_before and aspects[block.signal] == 0:
                        return block.signal
        return NONE

    def stick(self, number: int, duration_s: float) -> None:
        """With no duration, it stays for the middle of the scenario's range."""
        duration_s = duration_s or between(self._settings.stuck_for_s, 0.5)
        self._put(self.all[number], Vehicle.STUCK, duration_s)

    def fail(self, number: int, shows: str) -> None:
        """With nothing shown, it is mended."""
        self.all[number].fault = shows
        self._activate(self.all[number])
        self.changed.append(number)

    def close_before(self, train: TrackedTrain) -> None:
        """For a train that starts on the move, as if it had come from afar."""
        self.watch(train)
        for number, passage in self._travellers[train.id].passages.items():
            crossing = self.all[number]
            if passage.warned:
                passage.warned_at_tick -= ticks(self._travellers[train.id].lead_s + HEARING_S)
            if passage.warned and crossing.warns() and crossing.gates is not Gates.CLOSED:
                crossing.gates, crossing.gates_since_tick = Gates.CLOSED, self._events.tick
                self._note(crossing)

    def clear_wreck(self, train: TrackedTrain) -> None:
        """After an accident, of any vehicle that the train has just run through."""
        for landmark in train.crossings:
            crossing = self.all[landmark.number]
            if landmark.position_m <= train.front_m and crossing.vehicle is not Vehicle.NONE:
                self._put(crossing, Vehicle.NONE, 0.0)

    def step(self, tick: int) -> None:
        for crossing in self._active:
            if crossing.vehicle is not Vehicle.NONE and tick >= crossing.vehicle_until_tick:
                self._put(crossing, Vehicle.NONE, 0.0)
            gates = self._next_gates(crossing, tick - crossing.gates_since_tick)
            if gates is not crossing.gates:
                crossing.gates, crossing.gates_since_tick = gates, tick
                self._note(crossing)
        if self.changed:
            self._active = [crossing for crossing in self._active if not crossing.is_at_rest()]

    def _furthest_m(self, train: TrackedTrain, speed_ms: float) -> float:
        """No gradient of this railway makes a crossing further ahead than this warn."""
        if not self._in_full:
            return -FAR_M
        traveller = self._travellers[train.id]
        return traveller.strike_in.reach_m(speed_ms, self._steepest, traveller.lead_s)

    def _could_reach(self, train: TrackedTrain, crossing_m: float, time_s: float) -> bool:
        strike_in, front_m = self._travellers[train.id].strike_in, train.front_m
        fall = strike_in.fall(train.course, front_m, crossing_m)
        return crossing_m - front_m <= strike_in.reach_m(train.report.speed_ms, fall, time_s)

    def _draw(self, train: TrackedTrain, number: int, passage: Passage) -> None:
        """Each passage has its own stream, so hazards do not depend on how a train is driven."""
        traveller = self._travellers[train.id]
        count = traveller.counts[number] = traveller.counts.get(number, 0) + 1
        passage.draw(self._settings, stream(self._seed, "crossing", train.id, number, count))

    def _warn(self, crossing: CrossingEquipment, passage: Passage, warned: bool) -> None:
        if warned != passage.warned:
            passage.warned, passage.warned_at_tick = warned, self._events.tick
            crossing.warned_for += 1 if warned else -1
            self._activate(crossing)

    def _tempt(
        self, crossing: CrossingEquipment, passage: Passage, distance_m: float, speed_ms: float
    ) -> None:
        if crossing.vehicle is not Vehicle.NONE or distance_m <= 0.0:
            return
        if passage.sticks_now(distance_m):
            self._put(crossing, Vehicle.STUCK, passage.stuck_for_s)
            crossing.stay_was_drawn = True
        elif passage.runs_now(distance_m, speed_ms) and distance_m > LEAST_LEAD_S * speed_ms:
            self._put(crossing, Vehicle.RUNNING, RUNNER_CROSSES_S)

    def _meet_traffic(
        self, train: TrackedTrain, crossing: CrossingEquipment, passage: Passage
    ) -> None:
        is_open = crossing.gates is Gates.OPEN and crossing.vehicle is Vehicle.NONE
        if is_open and not passage.met_traffic and train.report.speed_ms > HEEDED_BELOW_MS:
            passage.met_traffic = True
            count = self._travellers[train.id].counts.get(crossing.number, 0)
            chance = stream(self._seed, "road traffic", train.id, crossing.number, count)
            if self._draws.happens("unwarned vehicle", self._settings.unwarned_chance, chance):
                self._put(crossing, Vehicle.RUNNING, RUNNER_CROSSES_S)

    def _next_gates(self, crossing: CrossingEquipment, age_ticks: int) -> Gates:
        gates, travelled = crossing.gates, age_ticks >= self._travel_ticks
        if crossing.warns():
            if gates is Gates.OPEN:
                return Gates.LIGHTS
            if gates is Gates.RAISING and travelled:  # The lights have not stopped.
                return Gates.LOWERING
            if gates is Gates.LIGHTS and age_ticks >= self._lights_ticks:
                return Gates.LOWERING
        elif gates is Gates.LIGHTS or (gates is Gates.RAISING and travelled):
            return Gates.OPEN
        elif gates is Gates.CLOSED:
            return Gates.RAISING
        return Gates.CLOSED if gates is Gates.LOWERING and travelled else gates

    def _put(self, crossing: CrossingEquipment, vehicle: Vehicle, duration_s: float) -> None:
        crossing.vehicle, crossing.vehicle_since_tick = vehicle, self._events.tick
        crossing.vehicle_until_tick = self._events.tick + ticks(duration_s)
        crossing.stay_was_drawn = False
        self._activate(crossing)
        self._note(crossing)

    def _activate(self, crossing: CrossingEquipment) -> None:
        if crossing not in self._active:
            self._active.append(crossing)

    def _note(self, crossing: CrossingEquipment) -> None:
        self.changed.append(crossing.number)
        if self._events.observed:
            self._events.emit(CrossingChanged(crossing.state()))
