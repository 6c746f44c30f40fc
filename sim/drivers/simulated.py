"""The simulated driver. It has not been validated against people."""

from collections.abc import Iterator
from typing import Final

from libdb.plan import Plan
from libdb.rules import Rule
from libdb.vocabulary import (
    OBSTACLE_SIZES_M,
    Action,
    Alerter,
    DriverKind,
    Failure,
    Mind,
    Mode,
    Obstacle,
)
from libnet.messages import Command
from librail.random_streams import Seed, stream
from librail.units import FAR_M, KMH_PER_MS, TICK_S, TICKS_PER_S
from sim.drivers.attention import Attention
from sim.drivers.distraction import Distraction
from sim.drivers.driver import DECIDE_TICKS, Driver, may_drive, must_drive_by_hand, next_duty
from sim.drivers.handling import Aim, board_aims, cruising_ms, lever_towards, target_aim
from sim.drivers.mind_log import MindLog
from sim.drivers.mistakes import Mistakes
from sim.drivers.outlook import Outlook
from sim.drivers.picture import Picture
from sim.drivers.reports import Reports
from sim.drivers.task_responses import TaskResponses
from sim.drivers.wait import Wait
from sim.trainset import Trainset

RECOGNITION_S: Final = 0.5  # The mean time to make out a vehicle at the recognition distance.
SERVICE_WILL_DO: Final = 1.25  # With this many service stopping distances in hand.
BY_EYE_M: Final = 300.0  # From here a stop is judged from the window.
MISJUDGED_M: Final = 3.0
RUNNING_MS: Final = 30.0 / KMH_PER_MS
CRAWL_MS: Final = 5.0  # The gauge's tone makes the driver brake down to this.
ALERT_TICKS: Final = 30 * TICKS_PER_S  # After the tone, the scenario cannot distract it.
VEHICLE_AREA_M2: Final = OBSTACLE_SIZES_M[Obstacle.VEHICLE] * OBSTACLE_SIZES_M[Obstacle.VEHICLE]
TRAIN_AREA_M2: Final = 12.0
_FAILURES: Final = list(Failure)


class SimulatedDriver(Driver):
    """It reads the panel only in glances, sees ahead only between them, and at times neither.

    Under a plan without `Rule.FORECAST` it only lapses: it acts on the live state, makes no
    mistakes of judgement, and neither hears the gauge's tone nor makes reports.
    """

    def __init__(self, plan: Plan, trainset: Trainset, seed: Seed, log: MindLog) -> None:
        super().__init__(str(DriverKind.SIMULATED))
        parameters, settings, train = plan.simulated_driver, plan.settings, plan.train(trainset.id)
        draws = trainset.draws
        self._train_id = train.id
        self._errs = Rule.FORECAST in plan.rules
        self._has_tone = self._errs and settings.cab.risk_display == "gauge_and_tone"
        self._log = log
        self._chance = stream(seed, "driver", train.id)
        self._attention = Attention(parameters, stream(seed, "attention", train.id), draws)
        self._distraction = Distraction(parameters, stream(seed, "distraction", train.id), draws)
        self._mistakes = Mistakes(
            parameters, settings.cab.aid, stream(seed, "mistakes", train.id), draws, log
        )
        self._picture = Picture(trainset, self._mistakes)
        self._reports = Reports()
        tasks = trainset.tasks.all
        self._task_responses = TaskResponses(tasks, seed, train.id) if tasks else None
        self._margin_ms: float = parameters.speed_margin_kmh / KMH_PER_MS
        self._recognition_m: float = parameters.recognition_m
        self._notice_chance = parameters.notice_failure_chance
        self._wrong_chance = parameters.wrong_response_chance
        modes = list(Mode)
        used = [mode for mode in modes[: modes.index(train.mode) + 1] if mode in settings.cab.modes]
        self._uses_cruise = Mode.CRUISE in used
        self._uses_stop = Mode.PROGRAMMED_STOP in used
        self._uses_autopilot = Mode.AUTOPILOT in used
        self._stop_max_ms: float = settings.protection.programmed_stop_max_kmh / KMH_PER_MS
        self._chore, self._response, self._braking = Wait(), Wait(), Wait()
        self._misjudged_m = self._chance.uniform(-MISJUDGED_M, MISJUDGED_M)
        self._tone, self._report = Wait(), Wait()
        self._alert_until_tick = 0
        self._busy = False

    def reseed(self, seed: Seed, tick: int) -> None:
        attention = self._attention
        self._chance = stream(seed, "driver", self._train_id)
        attention.reseed(stream(seed, "attention", self._train_id), tick)
        self._distraction.reseed(stream(seed, "distraction", self._train_id), tick)
        self._mistakes.reseed(stream(seed, "mistakes", self._train_id), tick)
        if self._task_responses is not None:
            self._task_responses.reseed(seed)
        self._tone.redraw(tick, attention.reaction_ticks)
        self._report.redraw(tick, attention.choice_ticks)
        self._chore.redraw(tick, attention.reaction_ticks)
        self._response.redraw(tick, attention.choice_ticks)
        self._braking.redraw(tick, attention.reaction_ticks)
        if not self._busy:
            self._misjudged_m = self._chance.uniform(-MISJUDGED_M, MISJUDGED_M)

    def is_astray(self, tick: int) -> bool:
        is_absent = self._attention.lapses(tick) or self._distraction.lasts(tick)
        return is_absent or self._mistakes.are_held()

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        attention = self._attention
        heeds_tone = self._has_tone and self._heeds_tone(tick, outlook)
        mind = self._state_of_mind(tick, outlook)
        if self._task_responses is not None:
            yield from self._task_responses.decide(tick, mind is Mind.ATTENTIVE, self._busy)
        if mind is not Mind.ATTENTIVE:
            is_asked = outlook.acknowledge_due or outlook.alerter is Alerter.SOUND
            if is_asked and mind is not Mind.LAPSE:  # By habit.
                yield self.command(Action.ACKNOWLEDGE)
            return
        glancing = attention.glances(tick, self._busy or outlook.overspeed_warning or heeds_tone)
        by_eye = outlook.station_m < BY_EYE_M and outlook.speed_ms > 0.0
        by_eye = by_eye and attention.looks_out(tick)
        seen = outlook
        if self._errs:
            seen = self._perceive(tick, outlook, glancing, by_eye, heeds_tone)
        if (chore := self._do_chore(tick, outlook, glancing)) is not None:
            yield chore
        if (response := self._tend_systems(tick, outlook, glancing)) is not None:
            yield response
        obstacle_m = self._seen_obstacle_m(tick, seen, heeds_tone)
        if obstacle_m < FAR_M:
            if (braking := self._avoid(tick, seen, obstacle_m)) is not None:
                yield braking
        elif (glancing or by_eye) and may_drive(outlook) and not outlook.doors_open:
            if self._errs and self._picture.will_overrun():
                yield self.command(Action.EMERGENCY)
            elif not (heeds_tone and seen.speed_ms > CRAWL_MS):
                yield from self._keep_pace(seen)
            elif outlook.lever > -1.0:
                yield self.command(Action.LEVER, -1.0)
        if self._errs and glancing:
            self._after_glance(tick, outlook, obstacle_m < FAR_M or heeds_tone)
        if self._report.is_set() and tick >= self._report.ends_at_tick:
            self._report.cancel()
            yield self.command(Action.RADIO, target=self._reports.take())

    def _heeds_tone(self, tick: int, outlook: Outlook) -> bool:
        """Once it has sounded for a reaction time."""
        if not outlook.risk_tone:
            self._tone.cancel()
        elif not self._tone.is_set():
            self._tone.start(tick, self._attention.reaction_ticks())
        if tick < self._tone.ends_at_tick:
            return False
        self._alert_until_tick = tick + ALERT_TICKS
        return True

    def _state_of_mind(self, tick: int, outlook: Outlook) -> Mind:
        attention, distraction, tone = self._attention, self._distraction, self._tone.is_set()
        mind, is_roused = Mind.ATTENTIVE, False
        if outlook.distracted and not outlook.brake_latched and tick >= self._alert_until_tick:
            mind = Mind.DIVERTED
        elif distraction.lasts(tick):
            if not distraction.is_roused and (tone or _demands_attention(outlook)):
                distraction.rouse(tick + attention.reaction_ticks())
            mind, is_roused = Mind.DISTRACTED, distraction.is_roused
        elif attention.is_absent(tick, outlook.mode, tone or _alarm_sounds(outlook)):
            mind, is_roused = Mind.LAPSE, attention.is_roused
        self._log.follow(mind, is_roused)
        return mind

    def _perceive(
        self, tick: int, outlook: Outlook, glancing: bool, by_eye: bool, heeds_tone: bool
    ) -> Outlook:
        picture, mistakes = self._picture, self._mistakes
        if heeds_tone or outlook.overspeed_warning or outlook.brake_latched:
            mistakes.put_right()
        mistakes.update(tick, outlook.sliding)
        if glancing:
            picture.glance(outlook)
        if by_eye:
            picture.see_platform(outlook)
        if self._attention.looks_out(tick) or outlook.detector_alarm:
            picture.look_out(outlook)
        return picture

    def _after_glance(self, tick: int, outlook: Outlook, is_alarmed: bool) -> None:
        """The mind wanders only while the train runs and there is little to do."""
        busy = self._busy or is_alarmed or outlook.overspeed_warning or outlook.brake_latched
        self._log.glance(busy)
        if not busy and outlook.speed_ms > RUNNING_MS:
            self._distraction.may_begin(tick)
            self._mistakes.may_lose_place(tick)
        if not self._report.is_set() and self._reports.has_one_due(outlook):
            self._report.start(tick, self._attention.choice_ticks())

    def _do_chore(self, tick: int, outlook: Outlook, glancing: bool) -> Command | None:
        chore = next_duty(outlook)
        if chore is None:
            self._chore.cancel()
        elif not self._chore.is_set():
            if glancing or _alarm_sounds(outlook) or outlook.speed_ms == 0.0:
                self._chore.start(tick, self._attention.reaction_ticks())
        elif tick >= self._chore.ends_at_tick:
            self._chore.cancel()
            if chore[0] is Action.DOORS:
                self._misjudged_m = self._chance.uniform(-MISJUDGED_M, MISJUDGED_M)
            return self.command(chore[0], chore[1], chore[2])
        return None

    def _tend_systems(self, tick: int, outlook: Outlook, glancing: bool) -> Command | None:
        if tick >= self._response.ends_at_tick:
            self._response.cancel()
            for failure in outlook.failures[:1]:
                others = [other for other in _FAILURES if other is not failure]
                wrong = others[int(len(others) * self._chance.random())]
                mistaken = self._chance.random() < self._wrong_chance
                return self.command(Action.RESPOND, target=str(wrong if mistaken else failure))
        elif glancing and not self._response.is_set() and self._notices(outlook):
            self._response.start(tick, self._attention.choice_ticks())
        return None

    def _notices(self, outlook: Outlook) -> bool:
        return bool(outlook.failures) and self._chance.random() < self._notice_chance

    def _seen_obstacle_m(self, tick: int, outlook: Outlook, heeds_tone: bool) -> float:
        """To what the driver is taken up with: a vehicle, an obstruction, or a train too near."""
        distance_m, share = outlook.vehicle_m, 1.0
        if outlook.obstruction_m < distance_m:
            distance_m, share = outlook.obstruction_m, outlook.obstruction_area_m2 / VEHICLE_AREA_M2
        train_m = outlook.train_m
        if train_m < distance_m and outlook.speed_ms > max(outlook.train_ms, 0.0):
            is_too_near = (
                outlook.train_ms < 0.0 or SERVICE_WILL_DO * outlook.stopping_m(False) > train_m
            )
            if is_too_near or self._braking.is_set():
                distance_m, share = max(train_m, 1.0), TRAIN_AREA_M2 / VEHICLE_AREA_M2
        if distance_m >= FAR_M:
            self._braking.cancel()
        elif not self._braking.is_set() and (
            outlook.detector_alarm or heeds_tone or self._makes_out(tick, distance_m, share)
        ):
            self._braking.start(tick, self._attention.reaction_ticks())
        return distance_m if self._braking.is_set() else FAR_M

    def _avoid(self, tick: int, outlook: Outlook, distance_m: float) -> Command | None:
        if tick < self._braking.ends_at_tick or outlook.brake_latched:
            return None
        share = SERVICE_WILL_DO * outlook.stopping_m(False) / distance_m
        lever = -min(float(int(10.0 * share) + 3) / 10.0, 1.0)
        if share > (SERVICE_WILL_DO if outlook.lever <= -1.0 else 1.0):
            return self.command(Action.EMERGENCY)
        return self.command(Action.LEVER, lever) if lever < outlook.lever else None

    def _makes_out(self, tick: int, distance_m: float, share: float) -> bool:
        """The chance in each moment goes with the apparent area, as a share of a vehicle's."""
        nearness = self._recognition_m / max(distance_m, 1.0)
        chance = share * nearness * nearness * DECIDE_TICKS * TICK_S / RECOGNITION_S
        return self._attention.looks_out(tick) and self._chance.random() < chance

    def _keep_pace(self, outlook: Outlook) -> Iterator[Command]:
        speed_ms, mode = outlook.speed_ms, outlook.mode
        boards = board_aims(outlook, self._margin_ms)
        by_hand = must_drive_by_hand(outlook) or bool(outlook.boards)
        if self._uses_autopilot and not by_hand:
            if mode is not Mode.AUTOPILOT:
                yield self.command(Action.MODE, target=str(Mode.AUTOPILOT))
            return
        station = Aim(outlook, outlook.station_m + self._misjudged_m, 0.0)
        target = target_aim(outlook, self._margin_ms)
        stopping = station.is_near(speed_ms)
        wanted_ms = cruising_ms(outlook, self._margin_ms)
        self._busy = mode is Mode.MANUAL and (stopping or target.is_near(speed_ms))
        if mode is Mode.PROGRAMMED_STOP:
            return
        if stopping and not by_hand and self._can_program_stop(outlook):
            yield self.command(Action.MODE, target=str(Mode.PROGRAMMED_STOP))
        elif self._uses_cruise and not (stopping or by_hand) and min(speed_ms, wanted_ms) > 5.0:
            if abs(outlook.set_speed_ms - wanted_ms) > 0.5:
                set_kmh = float(round(wanted_ms * KMH_PER_MS))
                yield self.command(Action.MODE, set_kmh, str(Mode.CRUISE))
        else:
            if mode is not Mode.MANUAL:
                yield self.command(Action.MODE, target=str(Mode.MANUAL))
            lever = lever_towards(outlook, self._margin_ms, [station, target, *boards])
            self._busy = self._busy or abs(lever - outlook.lever) > 0.15
            if lever != outlook.lever:
                yield self.command(Action.LEVER, lever)

    def _can_program_stop(self, outlook: Outlook) -> bool:
        in_reach = SERVICE_WILL_DO * outlook.stopping_m(False) < outlook.station_m
        in_block = outlook.station_m < outlook.signal_m
        return (
            self._uses_stop and in_reach and in_block and 0.0 < outlook.speed_ms < self._stop_max_ms
        )


def _alarm_sounds(outlook: Outlook) -> bool:
    return (
        outlook.acknowledge_due or outlook.alerter is Alerter.SOUND or _demands_attention(outlook)
    )


def _demands_attention(outlook: Outlook) -> bool:
    """The alarms that cannot be silenced by habit."""
    return (
        outlook.overspeed_warning
        or outlook.detector_alarm
        or outlook.brake_latched
        or outlook.read_back_due
        or outlook.sliding
        or outlook.takeover_s is not None
    )
