"""What lies ahead of the cab, and the moment at which each thing can first be seen."""

from typing import Final

from libdb.events import EventStream
from libdb.settings import Settings
from libdb.vocabulary import Vehicle
from libnet.messages import CrossingState
from librail.course import Piece
from librail.forking import Stateful
from librail.network import NONE, signal_name
from librail.units import FAR_M
from librail.weather import sight_m
from sim.events import AlarmRaised, CameIntoSight, VehicleCleared
from sim.line import Line

_VEHICLE: Final = "vehicle:"


class Visibility(Stateful):
    """Nothing here changes until the front reaches `due_m`, or the wayside or line changes."""

    def __init__(self, settings: Settings, line: Line, events: EventStream) -> None:
        self._line = line
        self._events = events
        self._clear_sight_m = settings.view.sight_m
        self._has_detector = settings.crossings.detector
        self._vehicles: dict[int, Vehicle] = {}
        self.due_m = 0.0
        self.sight_m = self._clear_sight_m
        self.crossing_m = FAR_M
        self.vehicle_m = FAR_M  # The nearest stuck one, seen or not.
        self.vehicle_seen = False
        self.detector_alarm = False
        self.stimuli: list[str] = []

    def hear(self, crossings: tuple[CrossingState, ...]) -> None:
        self._vehicles = {
            state.crossing: state.vehicle
            for state in crossings
            if state.vehicle is not Vehicle.NONE
        }

    def struck(self, from_m: float, to_m: float) -> int:
        """The crossing on which the front hit a vehicle in moving between two points, or NONE."""
        if self._vehicles:
            for crossing in self._line.crossings:
                if from_m < crossing.position_m <= to_m and crossing.number in self._vehicles:
                    return crossing.number
        return NONE

    def survey(self, front_m: float, piece: Piece) -> None:
        self.sight_m = sight_m(piece.weather, self._clear_sight_m)
        self.due_m = piece.end_m
        seen: list[str] = []
        self._look_at_crossings(front_m, seen)
        self._look_at_signals(front_m, seen)
        alarm = self._has_detector and self.vehicle_m < FAR_M
        if self._events.observed:
            for stimulus in self.stimuli:
                if stimulus not in seen and stimulus.startswith(_VEHICLE):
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
            if self._vehicles.get(crossing.number) is Vehicle.STUCK:
                self.vehicle_m = min(self.vehicle_m, position_m)
                stimulus = f"{_VEHICLE}{crossing.number}"
                if self._is_in_sight(stimulus, position_m, front_m):
                    self.vehicle_seen = True
                    seen.append(stimulus)
                    if self._events.observed and stimulus not in self.stimuli:
                        name = self._line.network.crossings[crossing.number].name
                        self._events.emit(CameIntoSight(stimulus, name, position_m - front_m))
        self.due_m = min(self.due_m, self.crossing_m)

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
