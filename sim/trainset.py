"""The vehicle: its parts, and the order in which they act in a tick."""

from typing import Final, NamedTuple

from libdb.events import EventStream
from libdb.plan import Plan, TrainPlan
from libdb.rules import Rule
from libdb.settings import Settings
from libdb.vocabulary import Accident, Equipment, Mode, Obstacle, Penalty, Reason
from libnet.messages import Command, Conflict, Wayside
from librail.forking import Stateful
from librail.motion import Motion
from librail.network import NONE, Network
from librail.rare_draws import RareDraws
from librail.strike_in import StrikeIn
from librail.units import KMH_PER_MS, TICK_S, TICKS_PER_S, ticks
from sim.arbiter import Arbiter
from sim.authority import Authority
from sim.automation import HOLDING_LEVER, Automation
from sim.calls import AT_MARK_M, Calls
from sim.equipment import CabEquipment
from sim.incidents import Incidents
from sim.line import Line
from sim.protection import Protection
from sim.radio import CabRadio
from sim.remote import RemoteLink
from sim.systems import UPDATE_TICKS, Systems
from sim.takeover import Takeover
from sim.tasks import SecondaryTasks
from sim.vigilance import Vigilance
from sim.visibility import Visibility, place_of

BUFFERS_TAKE_MS: Final = 1.0  # Touching them slower than this is no accident.
NOTICE_TICKS: Final = 4 * TICKS_PER_S


class AccidentRecord(NamedTuple):
    train: str
    kind: Accident
    at_s: float
    speed_kmh: float


class Trainset(Stateful):
    def __init__(
        self, plan: Plan, train: TrainPlan, network: Network, events: EventStream, draws: RareDraws
    ) -> None:
        settings, stock = plan.settings, train.stock
        self.id = train.id
        self.stock = stock
        self.settings = settings
        self._plan = train
        self.degraded_working = Rule.DEGRADED_WORKING in plan.rules
        self.has_sand = settings.protection.sand and self.degraded_working
        self.events = events
        self.draws = draws
        self.line = Line(network, train, settings.weather)
        self.motion = Motion(stock, self.line.pieces)
        self.motion.wheels.slide_protection = settings.protection.slide_protection
        self.arbiter = Arbiter(events, settings.after_accident == "end")
        self.authority = Authority(plan, stock, self.line, events)
        self.protection = Protection(settings.protection, self.arbiter, events)
        self.vigilance = Vigilance(settings.protection, self.arbiter, events)
        self.calls = Calls(plan, train, self.line, events)
        self.visibility = Visibility(settings, self.line, events)
        self.automation = Automation(
            stock, self.motion, self.authority, self.calls, self.arbiter, self.visibility, events
        )
        self.takeover = Takeover(self.arbiter, events)
        self.systems = Systems(plan, train, self.motion, events, draws)
        self.equipment = CabEquipment(events)
        self.radio = CabRadio(events)
        self.remote = RemoteLink(plan, train.id, self.arbiter, events)
        self.tasks = SecondaryTasks(plan, train.id, events)
        self.incidents = Incidents(network, events, self.degraded_working)
        self.triggers: dict[int, float] = {}  # The scripted events to watch for, and from where.
        self.distracted_until_tick = 0
        self.sanded_at_tick = 0
        self.is_unfitted = False
        self._edge_m = 0.0
        self.tick = 0
        self.wayside = Wayside()
        self.conflicts: tuple[Conflict, ...] = ()
        self.outbox: list[Command] = []  # For the railway. Whoever runs the train empties it.
        self.on_railway = False
        self.lever = 0.0
        self.doors_open = False
        self.accident: Accident | None = None  # Until its brake is released.
        self.accident_place = ""
        self.accidents: list[AccidentRecord] = []
        self.horn_until_tick = 0
        self._notice: Reason | None = None
        self._notice_until_tick = 0
        self._derailment_ms2: float = settings.protection.derailment_ms2
        self._restrictions = 0
        self._waits_for_crossings = Rule.FULL_CROSSING_WARNING in plan.rules
        crossings = settings.crossings
        self._strike_in = StrikeIn(stock, crossings.warning_s, crossings.gate_travel_s)
        self.power_from_tick = 0  # Until then, a crossing ahead has not warned for long enough.

    def step(self) -> None:
        self.tick += 1
        self.events.tick = self.tick
        motion, arbiter = self.motion, self.arbiter
        manual = self.automation.mode is Mode.MANUAL
        request = self.lever if manual else self.automation.lever(self.tick)
        demand = arbiter.decide(request, self._may_start())
        from_m = motion.position_m
        motion.step(demand, arbiter.emergency, TICK_S)
        self.events.position_m, self.events.speed_ms = motion.position_m, motion.speed_ms
        if motion.position_m > from_m:
            self._run_over(from_m)
            self.calls.move(motion.position_m, self.tick)
            self.vigilance.count()
        if motion.speed_ms == 0.0:
            self.calls.stand(motion.position_m, self.tick)
            if self.incidents.overruns:
                self.incidents.stand(motion.position_m)
        if motion.wheels.sliding != self.incidents.sliding:
            self.incidents.slide(motion.wheels.sliding)
        if self.tick >= self.tasks.next_at_tick:
            self.tasks.update(self.on_railway)
        if self.takeover.is_due:
            self.takeover.update(self.automation.mode)
        stretch = self.authority.profile.move_to(motion.position_m)
        self.protection.supervise(stretch, motion.position_m, motion.speed_ms, self.tick)
        if arbiter.latched:
            self.automation.engage(Mode.MANUAL, "brake")
        if self.tick % UPDATE_TICKS == 0:
            self.systems.update(self.tick)
            if self.equipment.faults and self.equipment.mend(self.tick):
                self.reconsider()
            if self.authority.permits and self.authority.drop_lapsed_permits(self.tick):
                self.reconsider()

    def idle_until_tick(self) -> int:
        """After a step: the last tick up to which steps would change nothing but the time.

        That is the present one, unless it stands off the railway with nothing under way in it.
        """
        motion, arbiter, calls, mode = self.motion, self.arbiter, self.calls, self.automation.mode
        if self.on_railway or not (mode is Mode.MANUAL or calls.finished):
            return self.tick
        demand = arbiter.would_apply(self.lever if mode is Mode.MANUAL else HOLDING_LEVER, False)
        is_idle = (
            (mode is Mode.MANUAL or mode is Mode.AUTOPILOT)
            and demand == arbiter.demand
            and motion.is_settled(demand, arbiter.emergency)
            and not calls.due_at(motion.position_m, AT_MARK_M)
            and self.systems.is_idle()
            and not (self.takeover.is_due or self.protection.acknowledge_due)
            and not (self.equipment.faults or self.authority.permits or self.remote.is_in_use)
        )
        return self.tasks.next_at_tick - 1 if is_idle else self.tick

    def hear(self, wayside: Wayside) -> None:
        before, self.wayside = self.wayside, wayside
        self.on_railway = wayside.admitted
        if wayside.conflicts or before.conflicts:  # A replay may supply what an old log lacks.
            self.conflicts = wayside.conflicts
        if not wayside.admitted:
            return
        self.authority.hear(wayside.aspects)
        self.visibility.hear(wayside)
        if self.line.hear(wayside, self.motion.position_m):
            self._follow_line()
        else:
            if wayside.aspects != before.aspects:
                self._read_signals()
            self._look_out()
        if not before.admitted:
            self._enter()
        if wayside.collisions > before.collisions:
            self._crash(Accident.TRAIN_COLLISION)
            self.motion.stop_dead(self.motion.position_m)

    def adopt(self, settings: Settings) -> None:
        """After one of those that `libdb.changes` lists has changed."""
        protection, wheels = settings.protection, self.motion.wheels
        self.settings = settings
        self.protection.is_fitted, self.vigilance.is_fitted = protection.atp, protection.alerter
        self.has_sand = protection.sand and self.degraded_working
        wheels.sanding = wheels.sanding and protection.sand
        wheels.slide_protection = protection.slide_protection
        self.visibility.has_detector = settings.crossings.detector
        self.visibility.clear_sight_m = settings.view.sight_m
        self.line.has_dry_rail = settings.weather.dry_rail
        self.line.renew(self.motion.position_m)
        self._follow_line()

    def change_ends(self) -> None:
        """Where the timetable does not turn the train, no signal has yet cleared its way."""
        is_due, self.calls.must_turn = self.calls.must_turn, False
        self.radio.is_ordered_to_turn = False
        self._turn(not is_due)

    def set_reverser(self, reversing: bool) -> None:
        self.authority.reversing = self.calls.is_suspended = reversing
        self._turn(True)

    def reconsider(self) -> None:
        """After a change in the train's authority, or in what works."""
        self.authority.takes_all_for_clear = self.equipment.is_hidden(Equipment.CAB_SIGNAL)
        self.automation.is_frozen = self.equipment.is_hidden(Equipment.AUTOPILOT)
        self._read_signals()
        self._take_bearings()

    def permitted_ms(self) -> float:
        return self.authority.profile.stretch.permitted_ms(self.motion.position_m)

    def held_lever(self) -> float:
        """What the next tick will apply, unless automation changes its mind."""
        request = self.lever if self.automation.mode is Mode.MANUAL else self.arbiter.demand
        return self.arbiter.would_apply(request, self._may_start())

    def relay(self, command: Command) -> None:
        self.outbox.append(command._replace(train=self.id, at_s=None, relayed=True))

    def tell_driver(self, notice: Reason) -> None:
        self._notice, self._notice_until_tick = notice, self.tick + NOTICE_TICKS

    def notice(self) -> Reason | None:
        return self._notice if self.tick < self._notice_until_tick else None

    def _may_start(self) -> bool:
        return self.on_railway and not self.doors_open and self.tick >= self.power_from_tick

    def _enter(self) -> None:
        motion, speed_ms = self.motion, self._plan.start_ms or 0.0
        if speed_ms == 0.0:
            self._wait_for_crossings()
        else:
            # A scenario's author was warned of a start that is too fast, but not of later traffic.
            is_first = self.tick == 0
            motion.speed_ms = speed_ms if is_first else min(speed_ms, self.permitted_ms())
            self.events.speed_ms = motion.speed_ms
            self.arbiter.demand = round(motion.lever_for(0.0), 3)
            motion.traction = max(self.arbiter.demand, 0.0)
        if self._plan.start_mode is Mode.MANUAL:
            self.lever = self.arbiter.demand if speed_ms > 0.0 else self.lever
        else:
            self.automation.engage(self._plan.start_mode, "start", motion.speed_ms)

    def _turn(self, on_sight: bool) -> None:
        self.line.turn(self.motion.position_m)
        self.authority.turn(on_sight)
        self.calls.turn(self.motion.position_m)
        self._follow_line()
        self._wait_for_crossings()

    def _wait_for_crossings(self) -> None:
        """On entering or changing ends, when the crossings ahead first hear of the train."""
        if self._waits_for_crossings:
            wait_s = self._strike_in.wait_s(self.line.course, self.motion.position_m)
            self.power_from_tick = self.tick + ticks(wait_s)
            self.calls.free_at_tick = max(self.calls.free_at_tick, self.power_from_tick)

    def _run_over(self, from_m: float) -> None:
        """Whatever lay on the track between there and here."""
        motion, course = self.motion, self.line.course
        if motion.front.worst_lateral_ms2(from_m, motion.speed_ms) > self._derailment_ms2:
            self._crash(Accident.DERAILMENT)
            motion.stop_dead(motion.position_m)
        if motion.position_m > course.end_m:
            if motion.speed_ms > BUFFERS_TAKE_MS:
                self._crash(Accident.BUFFER_COLLISION)
            motion.stop_dead(course.end_m)
        if motion.position_m > self._edge_m:
            self._pass_switches(from_m)
            self._take_bearings()
        if motion.position_m > self.authority.signal_m:
            self._pass_signal()
        if motion.position_m >= self.visibility.due_m:
            self._strike_obstacles(from_m)
            self._look_out()
        if motion.position_m >= self.line.renew_at_m:
            self.line.renew(motion.position_m)
            self._follow_line()

    def _pass_switches(self, from_m: float) -> None:
        for connection, is_facing in self.line.unset_switches(from_m, self.motion.position_m):
            if not is_facing:
                self.incidents.run_through(connection)
            elif self.degraded_working:
                self._crash(Accident.DERAILMENT, self.line.network.connections[connection].name)
                self.motion.stop_dead(self.motion.position_m)

    def _pass_signal(self) -> None:
        signal, signal_m = self.authority.signal, self.authority.signal_m
        if self.authority.pass_signal():
            self.incidents.pass_signal(signal, signal_m)
            self.arbiter.needs_authority = self.degraded_working
            self.protection.signal_passed_at_stop()
        self._read_signals()

    def _strike_obstacles(self, from_m: float) -> None:
        motion, obstruction = self.motion, self.visibility.obstruction
        crossing = self.visibility.struck(from_m, motion.position_m)
        if crossing != NONE:
            self._crash(Accident.CROSSING_COLLISION, self.line.network.crossings[crossing].name)
        if obstruction is not None and obstruction.position_m <= motion.position_m:
            self._crash(Accident.OBSTACLE_COLLISION, place_of(self.line, obstruction))
            if obstruction.hazard.variant == Obstacle.LANDSLIP:
                motion.stop_dead(motion.position_m)

    def _crash(self, kind: Accident, place: str = "") -> None:
        self.accident, self.accident_place = kind, place
        speed_kmh = self.motion.speed_ms * KMH_PER_MS
        self.accidents.append(AccidentRecord(self.id, kind, self.tick / TICKS_PER_S, speed_kmh))
        self.arbiter.latch(Penalty.ACCIDENT)

    def _follow_line(self) -> None:
        self.motion.follow(self.line.pieces)
        self.motion.wheels.patches = self.line.surroundings.patches
        self.calls.survey()
        self._read_signals()
        self._look_out()
        self._take_bearings()

    def _take_bearings(self) -> None:
        line, front_m = self.line, self.motion.position_m
        self._edge_m = line.next_edge_m(front_m)
        self.is_unfitted = line.surroundings.is_unfitted(front_m)
        is_cut_out = self.is_unfitted or Equipment.ATP in self.equipment.faults
        self.protection.reckon_with(is_cut_out, line.board_ms(front_m))

    def _read_signals(self) -> None:
        self.authority.survey(self.motion.position_m)
        if self.authority.restrictions > self._restrictions and self.motion.speed_ms > 0.0:
            self.protection.aspect_restricted(self.tick)
        self._restrictions = self.authority.restrictions

    def _look_out(self) -> None:
        self.visibility.survey(self.motion.position_m, self.motion.front.piece)
