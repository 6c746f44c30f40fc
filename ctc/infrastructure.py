"""The railway's parts, and what each does when a train reports or time passes."""

from typing import Final

from ctc import alarm_causes
from ctc.alarms import Alarms
from ctc.approach import Approach
from ctc.collisions import Collisions
from ctc.conflicts import Conflicts
from ctc.crossings import Crossings
from ctc.entrants import Entrant, entrants
from ctc.events import TrainEntered, TrainLeft
from ctc.feed import Audiences, Feed
from ctc.hazards import Hazards
from ctc.incidents import Incidents
from ctc.interlocking import Interlocking
from ctc.names import Names
from ctc.radio import ControlRadio
from ctc.rerouting import Rerouter
from ctc.route_setting import RouteSetter
from ctc.sighting import look_ahead
from ctc.signals import Signals
from ctc.switches import Switches
from ctc.tracked_train import TrackedTrain
from ctc.tracking import Tracker
from libdb.events import EventStream
from libdb.plan import Plan
from libdb.rules import Rule
from libdb.settings import Settings
from libnet.messages import Command, TrainReport, Wayside
from librail.forking import Stateful
from librail.network import NONE, Network
from librail.rare_draws import RareDraws
from librail.units import TICKS_PER_S, ticks
from librail.weather import Weather

SIGHTING_TICKS: Final = TICKS_PER_S // 2
WRECK_TICKS: Final = 600 * TICKS_PER_S  # A train that stands so long after an accident is removed.


class Infrastructure(Stateful):
    def __init__(self, plan: Plan, network: Network, events: EventStream, draws: RareDraws) -> None:
        self.settings = settings = plan.settings
        self.network = network
        self.names = Names(network)
        self.events = events
        self._dwell_ticks = ticks(settings.dwell_s)
        everyone = [TrackedTrain(train, network, settings.link_timeout_s) for train in plan.trains]
        self.trains = {train.id: train for train in everyone}
        self._audiences = Audiences()
        self.feeds = {train.id: Feed(train, self._audiences) for train in everyone}
        self.running: list[TrackedTrain] = []
        self._entrants = entrants(everyone)
        self._leaving: list[tuple[int, TrackedTrain]] = []
        self.switches = Switches(network, settings.switch_throw_s, events)
        self.interlocking = Interlocking(network, self.switches, events)
        clear = len(plan.signalling.aspects) - 1
        self.signals = Signals(network, clear, self.interlocking, self.switches, events)
        self.approach = Approach(plan, self.signals.aspects)
        in_turn = Rule.FIRST_COME_FIRST_SERVED in plan.rules
        self.setter = RouteSetter(
            network, everyone, self.interlocking, self.switches, self.signals, in_turn, events
        )
        hearing_ticks = ticks(settings.link_timeout_s) + TICKS_PER_S
        self.rerouter = Rerouter(
            self.trains, self.interlocking, self.signals, self.setter, self.approach, hearing_ticks
        )
        self.tracker = Tracker(self.interlocking, self.signals, self.setter, self.approach)
        self.crossings = Crossings(plan, network, everyone, events, draws)
        self.hazards = Hazards(
            network, self.interlocking, self.signals, self.switches, self.crossings, events
        )
        self.hazards.build_in(settings.protection.unfitted)
        self.alarms = Alarms(events)
        self.incidents = Incidents(
            self.switches, self.hazards, self.alarms, settings.switch_repair_s, events
        )
        self.radio = ControlRadio(self.alarms, events)
        self.sounds = tuple(plan.sounds)
        self.is_staffed = False  # Whether a person is at the dispatcher's desk.
        self._degraded_working = Rule.DEGRADED_WORKING in plan.rules
        self._sighting = False  # Whether any train runs on sight, or has been told of another.
        self._collisions = Collisions(events)
        self._conflicts = Conflicts(plan, self.interlocking, self.signals, self.hazards)
        self._sharing = False  # Whether any trains shared a block in the last cycle.
        self.weather: Weather | None = settings.weather.kind
        self.temperature_c = settings.weather.temperature_c
        self.news = True  # Whether any feed may be stale, or the outbox holds anything.
        self.outbox: list[Command] = []  # For trains. Whoever runs the railway empties it.
        self.finished = 0

    def take(self, train: TrackedTrain, report: TrainReport, tick: int) -> None:
        before, train.report = train.report, report
        moved_on = report.blocks[-1] != before.blocks[-1]
        if report.blocks != before.blocks:
            self.tracker.follow(train)
        if moved_on or not train.locate():
            self._survey(train)
        self.incidents.review(train, before)
        if report.speed_ms > 0.0:
            train.moved_at_tick = train.quiet_since_tick = tick
            train.is_wrecked = False
        elif train.approach_locks:
            self.interlocking.free_approach(train)
        if report.accidents > before.accidents:
            self.crossings.clear_wreck(train)
        if report.speed_ms == 0.0 and report.accidents > train.accidents_stood_for:
            train.is_wrecked, train.accidents_stood_for = self._degraded_working, report.accidents
        if report.on_sight:
            self._sighting = True
        if report.finished and not before.finished:
            self.finished += 1
            self._leaving.append((tick + self._dwell_ticks, train))
        is_due_off = train.is_wrecked and tick >= train.quiet_since_tick + WRECK_TICKS
        if is_due_off and not report.finished:
            self.finished += 1
            self._remove(train)
            return
        if train.holds_heard_by_tick:
            self.rerouter.free_routes(train, tick)
        self.crossings.watch(train)
        if train.kept_at_stop != NONE:
            self._protect_crossings(train)
        self.setter.extend(train, tick)
        has_company = len(self.running) > 1 or bool(train.conflicts)
        weather = self.weather or Weather.DRY
        if has_company and self._conflicts.review(train, tick, weather, self.temperature_c):
            self.tell(train)

    def cycle(self, tick: int) -> None:
        if tick % TICKS_PER_S == 0:
            self._come_and_go(tick)
            self._mind_desk(tick)
        self.hazards.step(tick)
        self.switches.step(tick)
        self.crossings.step(tick)
        if self._sharing or self.signals.crowded:
            self._detect_collisions(tick)
        if tick % SIGHTING_TICKS == 0 and (self._sighting or self._sharing or self.hazards.active):
            self._look_out(tick)
        if self.switches.changed or self.interlocking.changed or not self.signals.is_settled():
            self._settle_signals()
        if self.crossings.changed:
            for train in self._audiences.crossings.of(self.crossings.changed):
                self.tell(train)
            self.crossings.changed = []
        if self.hazards.changed:
            for train in self.running:
                self.tell(train)
            self.hazards.changed = False

    def adopt(self, settings: Settings) -> None:
        self.settings = settings
        self._conflicts.adopt(settings)

    def put_on(self, train: TrackedTrain) -> None:
        """Before the first tick, a train that has been given its route."""
        self._entrants = [entrant for entrant in self._entrants if entrant.train is not train]
        self.tracker.follow(train)
        self._enter(train, 0)
        if train.plan.start_ms is not None:
            self.crossings.close_before(train)

    def tell(self, train: TrackedTrain) -> None:
        self.feeds[train.id].stale = self.news = True

    def relay(self, train_id: str, command: Command) -> None:
        self.outbox.append(command._replace(train=train_id, at_s=None, relayed=True))
        self.news = True

    def wayside(self, train_id: str) -> Wayside:
        return self.feeds[train_id].wayside(
            self.signals.aspects,
            self.switches,
            self.crossings,
            self.hazards,
            self.weather,
            self.temperature_c,
        )

    def _mind_desk(self, tick: int) -> None:
        if self.setter.instructions.active:
            self.rerouter.end_spent(self.setter.instructions, self.alarms, tick)
        causes = alarm_causes.of_trains(self.running, self.signals, tick)
        self.alarms.review(
            causes + alarm_causes.of_line(self.network, self.hazards, self.crossings)
        )

    def _come_and_go(self, tick: int) -> None:
        while self._leaving and self._leaving[0][0] <= tick:
            self._remove(self._leaving.pop(0)[1])
        self.setter.waiting.drop_silent(tick)
        self._admit(tick)

    def _remove(self, train: TrackedTrain) -> None:
        self.tracker.remove(train)
        self.rerouter.stop_turning_back(train)
        self.running.remove(train)
        train.on_railway, train.has_left = False, True
        self.crossings.watch(train)
        self._protect_crossings(train)
        self.feeds[train.id].close()
        self.tell(train)
        if self.events.observed:
            self.events.emit(TrainLeft(train.id))

    def _admit(self, tick: int) -> None:
        """Where one train is refused, so are the rest of its kind, until the next revision."""
        refused_at_revision: dict[int, int] = {}
        entered: list[Entrant] = []
        for entrant in self._entrants:
            if tick < entrant.due_tick:
                break
            train, revision = entrant.train, self.interlocking.revision
            if not train.is_waiting:  # A place on the waiting list sets it apart from its kind.
                if refused_at_revision.get(entrant.kind) == revision:
                    continue
                refused_at_revision[entrant.kind] = revision
            if self.tracker.admit(train, tick):
                entered.append(entrant)
                self._enter(train, tick)
            else:
                self.setter.refuse(train)
        for entrant in entered:  # Only now, or a route could take another's place to start.
            self._entrants.remove(entrant)
            if entrant.train.plan.start_ms is not None:
                self._prepare_rolling_start(entrant.train, tick)

    def _enter(self, train: TrackedTrain, tick: int) -> None:
        self.setter.waiting.leave(train)
        self.running.append(train)
        train.on_railway = True
        train.admitted_at_tick = train.moved_at_tick = train.quiet_since_tick = tick
        self._survey(train)
        if self.radio.emergency is not None:
            self.relay(train.id, self.radio.emergency)
        if self.events.observed:
            self.events.emit(TrainEntered(train.id))

    def _prepare_rolling_start(self, train: TrackedTrain, tick: int) -> None:
        """Leave the railway as it would be, had the train come from afar."""
        train.report = train.report._replace(tick=tick)
        self.setter.extend(train, tick)
        for reservation in train.route:
            self.switches.settle(reservation.connection)
        train.survey(self.switches.positions)
        self.crossings.close_before(train)
        self._survey(train)

    def _survey(self, train: TrackedTrain) -> None:
        train.survey(self.switches.positions)
        self.feeds[train.id].refocus()
        self._protect_crossings(train)
        self.news = True

    def _protect_crossings(self, train: TrackedTrain) -> None:
        signal = self.crossings.signal_to_keep_at_stop(train, self.signals.aspects)
        if signal != train.kept_at_stop:
            self.signals.keep_at_stop(train.kept_at_stop, -1)
            self.signals.keep_at_stop(signal, 1)
            train.kept_at_stop = signal

    def _settle_signals(self) -> None:
        thrown, self.switches.changed = self.switches.changed, []
        for connection in thrown:
            self.signals.review_connection(connection)
        for road in self.interlocking.changed:
            self.signals.review_road(road)
        self.interlocking.changed = []
        for train in self._audiences.switches.of(thrown):
            self._survey(train)
        for train in self._audiences.signals.of(self.signals.settle()):
            self.tell(train)

    def _look_out(self, tick: int) -> None:
        """Where signals work and are obeyed, no driver need look for other trains."""
        misleading = self.signals.may_mislead()
        self._sighting = False
        for train in self.running if self._degraded_working else []:
            shares = any(self.signals.occupants[block] > 1 for block in train.blocks)
            looks = misleading or shares or train.report.on_sight
            if look_ahead(train, self.running if looks else [], tick):
                self.tell(train)
            self._sighting |= looks

    def _detect_collisions(self, tick: int) -> None:
        occupants = self.signals.occupants
        crowded = [m for m in self.running if any(occupants[block] > 1 for block in m.blocks)]
        self._sharing = bool(crowded)
        for train in self._collisions.detect(crowded, tick):
            train.collisions += 1
            self.tell(train)
