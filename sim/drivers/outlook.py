"""What can be known from the driver's seat."""

from typing import Final

from libdb.vocabulary import Alerter, Failure, Mode
from librail.forking import Stateful
from librail.units import FAR_M, TICK_S
from sim.calls import AT_MARK_M, STARTER_WITHIN_M
from sim.trainset import Trainset

GAUGE_MOVED: Final = 0.25  # How far a failure must develop before its gauge gives it away.


class Outlook(Stateful):
    """The panel and the view from the window, live and read-only. Distances are from the front."""

    def __init__(self, trainset: Trainset) -> None:
        self._trainset = trainset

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
    def detector_alarm(self) -> bool:
        return self._trainset.visibility.detector_alarm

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
        return self._trainset.calls.must_turn

    @property
    def must_wait(self) -> bool:
        """At a station: for the departure time or the platform's signal, or for good."""
        trainset = self._trainset
        if not trainset.calls.at_station:
            return False
        held = self._to(trainset.authority.stop_m) < STARTER_WITHIN_M
        return held or not trainset.calls.may_depart(trainset.tick)

    def braking_rate_ms2(self, distance_m: float) -> float:
        """The rate at which to plan braking over the track ahead, for its gradient and weather."""
        return self._trainset.authority.profile.weakest_rate_ms2(self.odometer_m + distance_m)

    def stopping_m(self, emergency: object = False) -> float:
        """`emergency` is any truth value: as a `bool`, compiled code would refuse NumPy's."""
        return self._trainset.motion.stopping_m(bool(emergency))

    def lever_for(self, acceleration_ms2: float) -> float:
        """The lever that gives an acceleration here: a practised driver's feel for the train."""
        return self._trainset.motion.lever_for(acceleration_ms2)

    def _to(self, position_m: float) -> float:
        return FAR_M if position_m >= FAR_M else position_m - self._trainset.motion.position_m
