"""The railway's parts, and what each does when a train reports or time passes."""

from typing import Final

from ctc.approach import Approach
from ctc.collisions import Collisions
from ctc.crossings import Crossings
from ctc.feed import Feed
from ctc.interlocking import Interlocking
from ctc.movement import Movement
from ctc.route_setting import RouteSetter
from ctc.signals import Signals
from ctc.switches import Switches
from ctc.tracking import Tracker
from libdb.log import Event, Log, escape
from libdb.network import NONE, Network
from libdb.plan import Plan
from libdb.rules import Rule
from libdb.units import TICKS_PER_S, ticks
from libdb.weather import Weather
from libnet.messages import TrainReport, Wayside

ENTER_BEFORE_S: Final = 60.0  # An unmanned train comes to its platform this long before it leaves.


class Plant:
    def __init__(self, plan: Plan, network: Network, log: Log) -> None:
        settings = plan.settings
        self.network = network
        self._log = log
        self._dwell_ticks = ticks(settings.dwell_s)
        self._hearing_ticks = ticks(settings.link_timeout_s) + TICKS_PER_S
        everyone = [Movement(train, network, settings.link_timeout_s) for train in plan.trains]
        self.movements = {movement.id: movement for movement in everyone}
        self.feeds = {movement.id: Feed(movement) for movement in everyone}
        self.running: list[Movement] = []
        self._waiting = sorted(everyone, key=_entry_order)
        self._leaving: list[tuple[int, Movement]] = []
        self.switches = Switches(network, settings.switch_throw_s, log)
        self.interlocking = Interlocking(network, self.switches, log)
        clear = len(plan.signalling.aspects) - 1
        self.signals = Signals(network, clear, self.interlocking, self.switches, log)
        self.approach = Approach(plan, self.signals.aspects)
        in_turn = Rule.FIRST_COME_FIRST_SERVED in plan.rules
        self.setter = RouteSetter(
            network, everyone, self.interlocking, self.switches, self.signals, in_turn
        )
        self._tracker = Tracker(self.interlocking, self.signals, self.setter, self.approach)
        self.crossings = Crossings(plan, network, everyone, log)
        self._collisions = Collisions(log)
        self._sharing = False
        self.weather: Weather | None = settings.weather.kind
        self.temperature_c = settings.weather.temperature_c
        self.news = True  # Whether any feed may be stale.
        self.finished = 0

    def take(self, movement: Movement, report: TrainReport, tick: int) -> None:
        before, movement.report = movement.report, report
        moved_on = report.blocks[-1] != before.blocks[-1]
        if report.blocks != before.blocks:
            self._tracker.follow(movement)
            self._sharing = True
        if moved_on or not movement.locate():
            self._survey(movement)
        if report.accidents > before.accidents:
            self.crossings.clear_wreck(movement)
        if report.finished and not before.finished:
            self.finished += 1
            self._leaving.append((tick + self._dwell_ticks, movement))
        if movement.holds_heard_by_tick:
            self._free_held_routes(movement, tick)
        self.crossings.watch(movement)
        if movement.kept_at_stop != NONE:
            self._protect_crossings(movement)
        self.setter.extend(movement, tick)

    def cycle(self, tick: int) -> None:
        if tick % TICKS_PER_S == 0:
            self._come_and_go(tick)
        self.switches.step(tick)
        self.crossings.step(tick)
        if self._sharing:
            self._detect_collisions(tick)
        if self.switches.changed or self.interlocking.changed or not self.signals.is_settled():
            self._settle_signals()
        if self.crossings.changed:
            for movement in self.running:
                if _overlap(self.crossings.changed, self.feeds[movement.id].crossings):
                    self.tell(movement)
            self.crossings.changed = []

    def hold(self, signal: int, tick: int) -> None:
        """Routes beyond it stay locked until each train has surely heard, or braked for silence."""
        self.signals.hold(signal, True)
        self.setter.waiting.reconsider()
        for movement in self.running:
            movement.holds_heard_by_tick[signal] = tick + self._hearing_ticks

    def tell(self, movement: Movement) -> None:
        self.feeds[movement.id].stale = self.news = True

    def wayside(self, train_id: str) -> Wayside:
        return self.feeds[train_id].wayside(
            self.signals.aspects,
            self.switches.positions,
            self.crossings,
            self.weather,
            self.temperature_c,
        )

    def _free_held_routes(self, movement: Movement, tick: int) -> None:
        for signal, heard_by_tick in list(movement.holds_heard_by_tick.items()):
            if signal not in self.signals.held:
                del movement.holds_heard_by_tick[signal]
            elif movement.report.tick >= heard_by_tick and self.approach.can_stop_at(
                movement, signal, tick
            ):
                del movement.holds_heard_by_tick[signal]
                self.setter.cut_back(movement, signal)

    def _come_and_go(self, tick: int) -> None:
        while self._leaving and self._leaving[0][0] <= tick:
            movement = self._leaving.pop(0)[1]
            self._tracker.remove(movement)
            self.running.remove(movement)
            movement.on_railway = False
            self.crossings.watch(movement)
            self._protect_crossings(movement)
            self.tell(movement)
            self._log.write(Event.LEFT, "", f"train={escape(movement.id)}")
        self.setter.waiting.drop_silent(tick)
        for movement in list(self._waiting):
            if tick < _entry_order(movement)[0]:
                break
            self._try_to_admit(movement, tick)

    def _try_to_admit(self, movement: Movement, tick: int) -> None:
        if self._tracker.admit(movement, tick):
            self._waiting.remove(movement)
            self.setter.waiting.leave(movement)
            self.running.append(movement)
            movement.on_railway = True
            movement.admitted_at_tick = tick
            self._survey(movement)
            self._log.write(Event.ENTERED, "", f"train={escape(movement.id)}")
        else:
            self.setter.refuse(movement)

    def _survey(self, movement: Movement) -> None:
        movement.survey(self.switches.positions)
        self.feeds[movement.id].refocus()
        self._protect_crossings(movement)
        self.news = True

    def _protect_crossings(self, movement: Movement) -> None:
        signal = self.crossings.signal_to_keep_at_stop(movement, self.signals.aspects)
        if signal != movement.kept_at_stop:
            self.signals.await_crossing(movement.kept_at_stop, -1)
            self.signals.await_crossing(signal, 1)
            movement.kept_at_stop = signal

    def _settle_signals(self) -> None:
        thrown, self.switches.changed = self.switches.changed, []
        for connection in thrown:
            self.signals.review_connection(connection)
        for road in self.interlocking.changed:
            self.signals.review_road(road)
        self.interlocking.changed = []
        for movement in self.running:
            if _overlap(thrown, self.feeds[movement.id].switches):
                self._survey(movement)
        changed = self.signals.settle()
        for movement in self.running:
            if _overlap(changed, self.feeds[movement.id].signals):
                self.tell(movement)

    def _detect_collisions(self, tick: int) -> None:
        occupants = self.signals.occupants
        crowded = [m for m in self.running if any(occupants[block] > 1 for block in m.blocks)]
        self._sharing = bool(crowded)
        for movement in self._collisions.detect(crowded, tick):
            movement.collisions += 1
            self.tell(movement)


def _entry_order(movement: Movement) -> tuple[int, bool]:
    """A participant's train is there from the start, and has first claim to its platform."""
    if movement.plan.manned:
        return 0, False
    return max(ticks((movement.plan.calls[0].departure_s or 0.0) - ENTER_BEFORE_S), 0), True


def _overlap(few: list[int], others: list[int]) -> bool:
    return any(number in others for number in few)
