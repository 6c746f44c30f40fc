"""Everything in a train's way: each thing that it must reach slowly, late, or not at all."""

from math import sqrt
from typing import Final

from libdb.vocabulary import OBSTACLE_SIZES_M, Danger, Obstacle, Vehicle
from libnet.messages import Conflict
from librail.course import Piece
from librail.forking import Shared, Stateful
from librail.network import CLEARANCE_M, NONE, connection_ahead, exits
from librail.road_users import RUNNER_CROSSES_S
from librail.run_ahead import RunAhead
from librail.units import FAR_M, GRAVITY_MS2, TICK_S
from sim.trainset import BUFFERS_TAKE_MS, Trainset

NEVER_S: Final = 1e9
LONGEST_RUN_S: Final = 300.0
TRAIN_SIZE_M: Final = 3.5
OTHERS_BRAKE_MS2: Final = 1.0  # What another train is taken to manage, if its driver acts at once.
TOO_FAST: Final = 1.4  # A curve that takes this many times the train's top speed is no threat.
SIGNAL_AT_BUFFERS_M: Final = 60.0


class Threat(Shared):
    """Positions are the odometer's, and times count from now."""

    def __init__(self, danger: Danger, position_m: float, item: int = NONE) -> None:
        self.danger = danger
        self.item = item  # Which crossing, obstruction, switch or signal.
        self.position_m = position_m  # The nearest that it will ever be.
        self.end_m = position_m  # Of a curve.
        self.safe_ms = 0.0  # It may be met at this speed.
        self.speed_ms = 0.0  # Of a train. Negative if it is coming this way.
        self.run: RunAhead | None = None
        self._run_age_s = self._run_from_m = self._way = 0.0
        self.gone_s = NEVER_S
        self.strikes_s = NEVER_S  # Of a train from behind, which no braking will avoid.
        self.yields_m = 0.0  # The room that a train would leave, if it braked at once.
        self.is_known = True  # In the cab.
        self.sight_m = FAR_M  # From how far it can be known.
        self.size_m = 0.0  # As it appears, for its contrast.
        self.stood_s = 0.0  # For how long a stuck vehicle has been there.

    def follow(self, run: RunAhead, age_s: float, from_m: float, way: float) -> None:
        """Be a train whose run began so long ago, from there, along the course or against it."""
        self.run, self._run_age_s, self._run_from_m, self._way = run, age_s, from_m, way
        self.speed_ms = way * (run.after_m(age_s + 1.0) - run.after_m(age_s))

    def position_after_m(self, time_s: float) -> float:
        if self.run is None:
            return self.position_m
        run_m = self.run.after_m(self._run_age_s + time_s)
        return max(self.position_m, self._run_from_m + self._way * run_m)


class Curve(Shared):
    """The steps by which it tightens. The last is the tightest."""

    def __init__(self, first: Threat) -> None:
        self.steps = [first]
        self.tightest = first


class ThreatFinder(Stateful):
    def __init__(self, trainset: Trainset) -> None:
        settings = trainset.settings
        self._trainset = trainset
        self._throw_s: float = settings.switch_throw_s
        self._derailment_ms2: float = settings.protection.derailment_ms2

    def curves(self) -> list[Curve]:
        """On the whole course, in order."""
        trainset, curves = self._trainset, list[Curve]()
        top_ms, before_ms = TOO_FAST * trainset.stock.max_speed_ms, FAR_M
        is_tightening = False
        for piece in trainset.line.pieces:
            safe_ms = self._safe_ms(piece)
            if safe_ms < min(before_ms, top_ms):
                step = Threat(Danger.CURVE, piece.start_m)
                step.safe_ms, step.end_m = safe_ms, piece.end_m
                if is_tightening:
                    curves[-1].steps.append(step)
                    curves[-1].tightest = step
                else:
                    curves.append(Curve(step))
                is_tightening = True
            elif is_tightening and safe_ms == before_ms:
                curves[-1].tightest.end_m = piece.end_m
            else:
                is_tightening = False
            before_ms = safe_ms
        return curves

    def within(self, reach_m: float) -> list[Threat]:
        """All but the curves. Only what is always there is left out for being further."""
        trainset, found = self._trainset, list[Threat]()
        front_m, course = trainset.motion.position_m, trainset.line.course
        if trainset.visibility.vehicles:
            self._add_vehicles(front_m, found)
        if trainset.visibility.obstruction is not None:
            self._add_obstructions(front_m, found)
        if trainset.line.has_unset_switches:
            self._add_switches(front_m, found)
        for conflict in trainset.conflicts:
            self._add_train(conflict, front_m, found)
        buffers_m = course.end_m if course.ends_at_buffers else FAR_M
        if buffers_m < front_m + reach_m:
            buffers = Threat(Danger.BUFFERS, buffers_m)
            buffers.safe_ms = BUFFERS_TAKE_MS
            found.append(buffers)
        authority = trainset.authority
        if trainset.incidents.overruns:  # It remains a threat until the train stands.
            signal_number, signal_m = trainset.incidents.overruns[-1]
            found.append(Threat(Danger.SIGNAL, signal_m, signal_number))
        elif authority.red_m < min(front_m + reach_m, buffers_m - SIGNAL_AT_BUFFERS_M):
            signal = Threat(Danger.SIGNAL, authority.red_m, authority.red)
            if authority.takes_all_for_clear:
                self._by_eye(signal, authority.red_m - front_m)
            found.append(signal)
        return found

    def _safe_ms(self, piece: Piece) -> float:
        curvature_per_m = abs(piece.curvature_per_m)
        if curvature_per_m == 0.0:
            return FAR_M
        banking_rad = piece.banking_rad if piece.curvature_per_m > 0.0 else -piece.banking_rad
        return sqrt(max(self._derailment_ms2 + GRAVITY_MS2 * banking_rad, 0.0) / curvature_per_m)

    def _add_vehicles(self, front_m: float, found: list[Threat]) -> None:
        trainset = self._trainset
        for crossing in trainset.line.crossings:
            state = trainset.visibility.vehicles.get(crossing.number)
            if state is None or crossing.position_m <= front_m:
                continue
            threat = Threat(Danger.VEHICLE, crossing.position_m, crossing.number)
            threat.size_m = OBSTACLE_SIZES_M[Obstacle.VEHICLE]
            since_s = trainset.tick * TICK_S - state.vehicle_since_s
            if state.vehicle is Vehicle.RUNNING:
                threat.gone_s = RUNNER_CROSSES_S - since_s
            else:
                threat.stood_s = since_s
            if state.vehicle is Vehicle.RUNNING or not trainset.visibility.has_detector:
                self._by_eye(threat, crossing.position_m - front_m, f"vehicle:{crossing.number}")
            found.append(threat)

    def _add_obstructions(self, front_m: float, found: list[Threat]) -> None:
        for position_m, hazard in self._trainset.line.surroundings.obstructions:
            if position_m > front_m:
                threat = Threat(Danger.OBSTRUCTION, position_m, hazard.number)
                threat.size_m = hazard.value * sqrt(hazard.contrast)
                self._by_eye(threat, position_m - front_m, f"obstruction:{hazard.number}")
                found.append(threat)

    def _add_switches(self, front_m: float, found: list[Threat]) -> None:
        """Only a facing one derails a train."""
        trainset = self._trainset
        line = trainset.line
        for leg in line.course.legs[:-1] if trainset.degraded_working else []:
            connection = connection_ahead(line.network, leg.road, leg.direction)
            is_open = connection in line.surroundings.open_switches
            is_unset = is_open or connection in trainset.wayside.moving_switches
            faces = len(exits(line.network, leg.road, leg.direction)) == 2
            if is_unset and faces and leg.end_m >= front_m:
                threat = Threat(Danger.SWITCH, leg.end_m, connection)
                threat.is_known, threat.sight_m = False, 0.0
                threat.gone_s = NEVER_S if is_open else self._throw_s
                found.append(threat)

    def _add_train(self, conflict: Conflict, front_m: float, found: list[Threat]) -> None:
        trainset = self._trainset
        nearest_m = trainset.line.course.position_m(conflict.place)
        if nearest_m is None:  # This train has just turned, or been given another way.
            return
        run, age_s = conflict.run(), trainset.tick * TICK_S - conflict.time_s
        threat = Threat(Danger.TRAIN, max(nearest_m, front_m - 1.0))
        threat.size_m = TRAIN_SIZE_M
        if conflict.from_behind:
            threat.strikes_s = max(run.time_for_s(-conflict.beyond_m) - age_s, 0.0)
            threat.is_known = False
            found.append(threat)
            return
        way = -1.0 if conflict.speed_ms < 0.0 else 1.0
        if conflict.speed_ms != 0.0:
            threat.follow(run, age_s, nearest_m + conflict.beyond_m, way)
        now_m = threat.position_after_m(0.0)
        if way > 0.0 or nearest_m > front_m:
            clear_s = run.time_for_s(conflict.clear_m)
            threat.gone_s = clear_s - age_s if clear_s < LONGEST_RUN_S else NEVER_S
        if way < 0.0:
            stop_m = now_m - threat.speed_ms * (0.5 * threat.speed_ms / OTHERS_BRAKE_MS2 - 1.0)
            threat.yields_m = max(stop_m - threat.position_m, 0.0)
        self._by_eye(threat, now_m - front_m)
        if threat.gone_s > 0.0:
            found.append(threat)
        if conflict.speed_ms > 0.0 and conflict.beyond_m != 0.0:
            self._add_fouling(
                threat, run.time_for_s(CLEARANCE_M - conflict.beyond_m) - age_s, found
            )

    def _add_fouling(self, train: Threat, clear_s: float, found: list[Threat]) -> None:
        """A train that joins the track is in the way until its tail has left the switch."""
        if clear_s > 0.0:
            side = Threat(Danger.TRAIN, train.position_m)
            side.size_m, side.sight_m, side.is_known = train.size_m, train.sight_m, train.is_known
            side.gone_s = clear_s if clear_s < LONGEST_RUN_S else NEVER_S
            found.append(side)

    def _by_eye(self, threat: Threat, distance_m: float, stimulus: str = "") -> None:
        visibility = self._trainset.visibility
        threat.sight_m = visibility.sight_m
        threat.is_known = distance_m <= visibility.sight_m or stimulus in visibility.stimuli
