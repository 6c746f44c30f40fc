"""What can be known from the driver's seat."""

from typing import Final

from libdb.tasks import TaskStimulus
from libdb.vocabulary import Alerter, Equipment, Failure, Hold, Mode
from libnet.messages import RadioMessage
from librail.course import Restriction
from librail.forking import Stateful
from librail.signalling import warning_m
from librail.units import FAR_M, TICK_S
from sim.calls import AT_MARK_M
from sim.trainset import Trainset
from sim.watch import Watch

GAUGE_MOVED: Final = 0.25  # How far a failure must develop before its gauge gives it away.
BOARD_READ_M: Final = 200.0


class Outlook(Stateful):
    """The panel and the view from the window, live and read-only. Distances are from the front."""

    def __init__(self, trainset: Trainset, watch: Watch | None = None) -> None:
        self._trainset = trainset
        self._watch = watch

    @property
    def time_s(self) -> float:
        return self._trainset.tick * TICK_S

    @property
    def odometer_m(self) -> float:
        return self._trainset.motion.position_m

    @property
    def speed_ms(self) -> float:
        return self._trainset.motion.speed_ms

    @property
    def lever(self) -> float:
        return self._trainset.lever

    @property
    def mode(self) -> Mode:
        return self._trainset.automation.mode

    @property
    def set_speed_ms(self) -> float:
        return self._trainset.automation.set_speed_ms

    @property
    def limit_ms(self) -> float:
        """The lower of the civil and signal limits here."""
        return self._trainset.authority.profile.stretch.ceiling_ms

    @property
    def permitted_ms(self) -> float:
        """The limit, lowered by the braking curves. It does not know of station stops."""
        return self._trainset.permitted_ms()

    @property
    def target_ms(self) -> float:
        """The next lower limit, or 0 for a signal at stop."""
        return self._trainset.authority.profile.stretch.target_ms

    @property
    def target_m(self) -> float:
        return self._to(self._trainset.authority.profile.stretch.target_m)

    @property
    def signal_m(self) -> float:
        return self._to(self._trainset.authority.signal_m)

    @property
    def next_aspect(self) -> int:
        """0 is stop."""
        return self._trainset.authority.next_aspect

    @property
    def station_m(self) -> float:
        """To the mark of the next call still to be made; negative beyond it."""
        calls = self._trainset.calls
        return FAR_M if calls.at_station else self._to(calls.mark_m)

    @property
    def vehicle_m(self) -> float:
        """To a stuck vehicle that is in sight, or that a detector reports."""
        visibility = self._trainset.visibility
        known = visibility.vehicle_seen or visibility.detector_alarm
        return self._to(visibility.vehicle_m) if known else FAR_M

    @property
    def obstruction_m(self) -> float:
        """To one that is in sight."""
        visibility = self._trainset.visibility
        obstruction = visibility.obstruction if visibility.obstruction_seen else None
        return FAR_M if obstruction is None else self._to(obstruction.position_m)

    @property
    def obstruction_area_m2(self) -> float:
        """How much of it there is to see: its size squared, times its contrast."""
        visibility = self._trainset.visibility
        if visibility.obstruction is None or not visibility.obstruction_seen:
            return 0.0
        hazard = visibility.obstruction.hazard
        return hazard.value * hazard.value * hazard.contrast

    @property
    def train_m(self) -> float:
        """To a train in sight on this track, with no signal at stop between."""
        return self._to(self._trainset.automation.train_in_view_m())

    @property
    def train_ms(self) -> float:
        """That train's speed. It is negative if the train comes this way."""
        return self._trainset.visibility.train_ms if self.train_m < FAR_M else 0.0

    @property
    def boards(self) -> list[tuple[float, float]]:
        """The distance and speed of each limit that only boards have told of; 0 m if it binds."""
        boards = self._trainset.line.surroundings.boards
        return [(max(self._to(b.start_m), 0.0), b.speed_ms) for b in boards if self._knows_of(b)]

    @property
    def sliding(self) -> bool:
        """Under the brake, or slipping under power."""
        return self._trainset.motion.wheels.sliding

    @property
    def braking(self) -> bool:
        return self._trainset.motion.brake_ms2 > 0.0

    @property
    def has_sand(self) -> bool:
        return self._trainset.has_sand

    @property
    def sanding_s(self) -> float | None:
        """For how long sand has been running, if it is."""
        trainset = self._trainset
        is_running = trainset.motion.wheels.sanding
        return (trainset.tick - trainset.sanded_at_tick) * TICK_S if is_running else None

    @property
    def reversing(self) -> bool:
        return self._trainset.authority.reversing

    @property
    def on_sight(self) -> bool:
        return self._trainset.authority.on_sight

    @property
    def authorised(self) -> bool:
        """To pass a signal at stop, or to run on sight beyond one."""
        return self._trainset.authority.is_authorised()

    @property
    def hold(self) -> Hold:
        return self._trainset.arbiter.hold()

    @property
    def must_stop(self) -> bool:
        """For a hold, or to change ends as ordered."""
        return self.hold is not Hold.NONE or self._trainset.radio.is_ordered_to_turn

    @property
    def messages(self) -> tuple[RadioMessage, ...]:
        """The last few that the radio brought, oldest first."""
        return self._trainset.radio.messages

    @property
    def read_back_due(self) -> bool:
        return self._trainset.radio.read_back_due

    @property
    def equipment_faults(self) -> tuple[Equipment, ...]:
        """Those that the panel reports."""
        return self._trainset.equipment.reported

    @property
    def shown_speed_ms(self) -> float | None:
        """What the speedometer reads. `speed_ms` is true even when that has failed."""
        equipment = self._trainset.equipment
        if Equipment.SPEEDOMETER in equipment.faults:
            return equipment.frozen_speed_ms
        return self.speed_ms

    @property
    def takeover_s(self) -> float | None:
        """The time left, while the automation asks to be relieved."""
        return self._trainset.takeover.left_s()

    @property
    def since_takeover_s(self) -> float:
        """Since it last asked."""
        return (self._trainset.tick - self._trainset.takeover.asked_at_tick) * TICK_S

    @property
    def task_stimuli(self) -> list[TaskStimulus]:
        """Those of secondary tasks that are on now."""
        return self._trainset.tasks.shown()

    @property
    def remote_link_down(self) -> bool:
        return self._trainset.remote.is_down

    @property
    def distracted(self) -> bool:
        """Whether the scenario has taken a simulated driver's attention away."""
        return self._trainset.tick < self._trainset.distracted_until_tick

    @property
    def detector_alarm(self) -> bool:
        return self._trainset.visibility.detector_alarm

    @property
    def risk_tone(self) -> bool:
        """Whether the gauge's tone sounds. It never does in a cab that has none."""
        return self._watch is not None and self._watch.tone_sounds()

    @property
    def acknowledge_due(self) -> bool:
        return self._trainset.protection.acknowledge_due

    @property
    def alerter(self) -> Alerter:
        return self._trainset.vigilance.stage

    @property
    def overspeed_warning(self) -> bool:
        return self._trainset.protection.warning

    @property
    def brake_latched(self) -> bool:
        return self._trainset.arbiter.latched

    @property
    def may_release(self) -> bool:
        """Whether acknowledging with the power shut off would release a latched brake."""
        return not self._trainset.arbiter.obstacle(self.speed_ms, self.permitted_ms)

    @property
    def failures(self) -> list[Failure]:
        """Those that the gauges show."""
        failed = self._trainset.systems.failed
        return [system.kind for system in failed if system.level >= GAUGE_MOVED]

    @property
    def doors_open(self) -> bool:
        return self._trainset.doors_open

    @property
    def at_mark(self) -> bool:
        """Standing where the doors should now be opened."""
        return self.speed_ms == 0.0 and self._trainset.calls.due_at(self.odometer_m, AT_MARK_M)

    @property
    def must_change_ends(self) -> bool:
        return self._trainset.calls.must_turn or self._trainset.radio.is_ordered_to_turn

    @property
    def must_wait(self) -> bool:
        """At a station: for the departure time or the platform's signal, or for good."""
        trainset = self._trainset
        if not trainset.calls.at_station:
            return False
        return trainset.automation.waits_for_starter() or not trainset.calls.may_depart(
            trainset.tick
        )

    def braking_rate_ms2(self, distance_m: float) -> float:
        """The rate at which to plan braking over the track ahead, for its gradient and weather."""
        return self._trainset.authority.profile.weakest_rate_ms2(self.odometer_m + distance_m)

    def stopping_m(self, emergency: object = False) -> float:
        """`emergency` is any truth value: as a `bool`, compiled code would refuse NumPy's."""
        return self._trainset.motion.stopping_m(bool(emergency))

    def lever_for(self, acceleration_ms2: float) -> float:
        """The lever that gives an acceleration here: a practised driver's feel for the train."""
        return self._trainset.motion.lever_for(acceleration_ms2)

    def _knows_of(self, board: Restriction) -> bool:
        """From where its warning board can be read, until the tail is clear."""
        trainset = self._trainset
        line_ms = min(trainset.authority.profile.stretch.ceiling_ms, trainset.stock.max_speed_ms)
        warned_m = warning_m(line_ms, board.speed_ms, trainset.stock) + BOARD_READ_M
        return (
            self._to(board.start_m) < warned_m and self._to(board.end_m) > -trainset.stock.length_m
        )

    def _to(self, position_m: float) -> float:
        return FAR_M if position_m >= FAR_M else position_m - self._trainset.motion.position_m
