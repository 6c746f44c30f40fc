"""What lies ahead of the cab, and the moment at which each thing can first be seen."""

from typing import Final

from libdb.events import EventStream
from libdb.settings import Settings
from libdb.vocabulary import Vehicle
from libnet.messages import CrossingState, Wayside
from librail.course import Piece
from librail.forking import Stateful
from librail.network import NONE, Place, signal_name
from librail.tracks import track_names
from librail.units import FAR_M
from librail.weather import sight_m
from sim.events import AlarmRaised, CameIntoSight, VehicleCleared
from sim.line import Line
from sim.surroundings import Obstruction

_VEHICLE: Final = "vehicle:"
_OBSTRUCTION: Final = "obstruction:"
_TRAIN: Final = "train:0"


class Visibility(Stateful):
    """Nothing here changes until the front reaches `due_m`, or the wayside or line changes."""

    def __init__(self, settings: Settings, line: Line, events: EventStream) -> None:
        self._line = line
        self._events = events
        self.clear_sight_m = settings.view.sight_m
        self.has_detector = settings.crossings.detector
        self.vehicles: dict[int, CrossingState] = {}  # The crossings that have one.
        self.due_m = 0.0
        self.sight_m = self.clear_sight_m
        self.crossing_m = FAR_M
        self.vehicle_m = FAR_M  # The nearest stuck one, seen or not.
        self.vehicle_seen = False
        self.detector_alarm = False
        self.obstruction: Obstruction | None = None  # The nearest, seen or not.
        self.obstruction_seen = False
        self._train_ahead: Place | None = None
        self.train_m = FAR_M  # The nearest that signals may not be keeping away, seen or not.
        self.train_ms = 0.0
        self.train_seen = False
        self.stimuli: list[str] = []

    def obstacle_m(self, all_knowing: bool) -> float:
        """The nearest vehicle, obstruction or train: of all, or of those that the cab knows of."""
        known = all_knowing or self.vehicle_seen or self.detector_alarm
        position_m = self.vehicle_m if known else FAR_M
        if self.obstruction is not None and (all_knowing or self.obstruction_seen):
            position_m = min(position_m, self.obstruction.position_m)
        return min(position_m, self.train_m) if all_knowing or self.train_seen else position_m

    def hear(self, wayside: Wayside) -> None:
        self._train_ahead, self.train_ms = wayside.train_ahead, wayside.train_ahead_ms
        self.vehicles = {
            state.crossing: state
            for state in wayside.crossings
            if state.vehicle is not Vehicle.NONE
        }

    def struck(self, from_m: float, to_m: float) -> int:
        """The crossing on which the front hit a vehicle in moving between two points, or NONE."""
        if self.vehicles:
            for crossing in self._line.crossings:
                if from_m < crossing.position_m <= to_m and crossing.number in self.vehicles:
                    return crossing.number
        return NONE

    def survey(self, front_m: float, piece: Piece) -> None:
        self.sight_m = sight_m(piece.weather, self.clear_sight_m)
        self.due_m = piece.end_m
        seen: list[str] = []
        self._look_at_crossings(front_m, seen)
        self._look_at_obstructions(front_m, seen)
        self._look_for_train(front_m, seen)
        self._look_at_signals(front_m, seen)
        alarm = self.has_detector and self.vehicle_m < FAR_M
        if self._events.observed:
            for stimulus in self.stimuli:
                if stimulus not in seen and stimulus.startswith((_VEHICLE, _OBSTRUCTION)):
                    self._events.emit(VehicleCleared(stimulus))
            if alarm and not self.detector_alarm:
                self._events.emit(AlarmRaised("detector"))
        self.stimuli, self.detector_alarm = seen, alarm

    def _look_at_crossings(self, front_m: float, seen: list[str]) -> None:
        self.crossing_m = self.vehicle_m = FAR_M
        self.vehicle_seen = False
        for crossing in self._line.crossings:
            position_m = crossing.position_m
            if position_m <= front_m:
                continue
            self.crossing_m = min(self.crossing_m, position_m)
            state = self.vehicles.get(crossing.number)
            if state is not None and state.vehicle is Vehicle.STUCK:
                self.vehicle_m = min(self.vehicle_m, position_m)
                stimulus = f"{_VEHICLE}{crossing.number}"
                if self._is_in_sight(stimulus, position_m, front_m):
                    self.vehicle_seen = True
                    seen.append(stimulus)
                    if self._events.observed and stimulus not in self.stimuli:
                        name = self._line.network.crossings[crossing.number].name
                        self._events.emit(CameIntoSight(stimulus, name, position_m - front_m))
        self.due_m = min(self.due_m, self.crossing_m)

    def _look_at_obstructions(self, front_m: float, seen: list[str]) -> None:
        self.obstruction, self.obstruction_seen = None, False
        for obstruction in self._line.surroundings.obstructions:
            position_m, hazard = obstruction
            if position_m <= front_m:
                continue
            if self.obstruction is None:
                self.obstruction, self.due_m = obstruction, min(self.due_m, position_m)
            stimulus = f"{_OBSTRUCTION}{hazard.number}"
            if self._is_in_sight(stimulus, position_m, front_m):
                self.obstruction_seen = True
                seen.append(stimulus)
                if self._events.observed and stimulus not in self.stimuli:
                    name = place_of(self._line, obstruction)
                    self._events.emit(CameIntoSight(stimulus, name, position_m - front_m))

    def _look_for_train(self, front_m: float, seen: list[str]) -> None:
        place, self.train_m, self.train_seen = self._train_ahead, FAR_M, False
        if place is None:
            return
        for leg in self._line.course.legs:  # None fits if this train has just turned.
            if leg.road == place.road and leg.direction == place.direction:
                self.train_m = min(self.train_m, leg.origin_m + leg.direction * place.offset_m)
        self.train_seen = self.train_m - self.sight_m <= front_m
        if self.train_seen:
            seen.append(_TRAIN)
            if self._events.observed and _TRAIN not in self.stimuli:
                self._events.emit(CameIntoSight(_TRAIN, "", max(self.train_m - front_m, 0.0)))
        else:
            self.due_m = min(self.due_m, self.train_m - self.sight_m)

    def _look_at_signals(self, front_m: float, seen: list[str]) -> None:
        for block in self._line.blocks:
            if block.signal_m < front_m:
                continue
            self.due_m = min(self.due_m, block.signal_m)
            stimulus = f"signal:{block.signal}"
            if not self._is_in_sight(stimulus, block.signal_m, front_m):
                return
            seen.append(stimulus)
            if self._events.observed and stimulus not in self.stimuli:
                name = signal_name(self._line.network, block.signal)
                self._events.emit(CameIntoSight(stimulus, name, block.signal_m - front_m))

    def _is_in_sight(self, stimulus: str, position_m: float, front_m: float) -> bool:
        """What was once seen stays so, even if the train then runs into fog."""
        if position_m - self.sight_m <= front_m or stimulus in self.stimuli:
            return True
        self.due_m = min(self.due_m, position_m - self.sight_m)
        return False


def place_of(line: Line, obstruction: Obstruction) -> str:
    hazard = obstruction.hazard
    track = track_names(line.network)[hazard.item]
    return f"{hazard.variant} at {round(hazard.from_m)} m on {track}"
