"""The lines of a train graph, as session seconds against metres along the graph's axis."""

from bisect import bisect
from functools import cache
from itertools import pairwise
from typing import Final

import numpy as np
from numpy.typing import NDArray

from libdb.inputs import Inputs
from libdb.plan import TrainPlan
from libnet.messages import RailwayState
from libnet.prediction import Prediction
from librail.network import Place
from libui.schematic.line import line_of

Trace = NDArray[np.float64]  # A row for each point: seconds and metres.

GAP: Final = np.full((1, 2), np.nan)  # No line is drawn through this row of a trace.
NOTED_EVERY_S: Final = 10.0
_UNSEEN_S: Final = 120.0  # No line is drawn through a longer gap in what the desk has seen.
_BETWEEN_BANDS: Final = 0.06  # Of the main line's length.


class DistanceAxis:
    """The main line, and after it a band for the branches, if any of them has a station."""

    def __init__(self, inputs: Inputs) -> None:
        network, self._line = inputs.network, line_of(inputs.network)
        marks = [station.marks[0] for station in network.stations]
        has_band = any(mark.road in self._line.branch_roads for mark in marks)
        self._branches = self._line.branch_roads if has_band else frozenset()
        low_m, high_m = self._line.extent_m
        ends_m = [
            self._line.metres(Place(road, offset_m, 1))
            for road in self._branches
            for offset_m in (0.0, network.roads[road].length_m)
        ]
        self._branch_m = min(ends_m, default=high_m), max(ends_m, default=high_m)
        self._band_m = high_m + _BETWEEN_BANDS * (high_m - low_m) * has_band
        self._shift_m = self._band_m - self._branch_m[0]
        self._shifts_m = self._shift_m * np.isin(range(len(network.roads)), [*self._branches])
        self._edge_m = (high_m + self._band_m) / 2 if has_band else np.inf
        self.extent_m = low_m, self._branch_m[1] + self._shift_m
        self.stations_m = [self.metres(mark) for mark in marks]

    def metres(self, place: Place) -> float:
        return self._line.metres(place) + float(self._shifts_m[place.road])

    def between(self, start: Place, end: Place, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        start_m, end_m = self._line.metres(start), self._line.metres(end)
        along_m = start_m + shares * (end_m - start_m)
        if self._branches.isdisjoint((start.road, end.road)):
            return along_m
        is_on_branch = (along_m >= self._branch_m[0]) & (along_m <= self._branch_m[1])
        return np.asarray(along_m + self._shift_m * is_on_branch)

    def traced(self, path: NDArray[np.float64]) -> Trace:
        """A predicted path."""
        times_s, roads, offsets_m = path.T
        shifts_m = self._shifts_m[roads.astype(int)]
        along_m = self._line.all_metres(roads, offsets_m) + shifts_m
        return self.broken(np.column_stack([times_s, along_m]))

    def broken(self, trace: Trace, longest_s: float = np.inf) -> Trace:
        """With a gap where it changes band, or has no point for longer."""
        is_beyond, times_s = trace[:, 1] > self._edge_m, trace[:, 0]
        is_break = (is_beyond[1:] != is_beyond[:-1]) | (times_s[1:] - times_s[:-1] > longest_s)
        if not is_break.any():
            return trace
        return np.insert(trace, np.flatnonzero(is_break) + 1, GAP, axis=0)


class GraphLines:
    def __init__(self, inputs: Inputs) -> None:
        self.axis = DistanceAxis(inputs)
        self._inputs = inputs
        self._seen: dict[str, list[tuple[float, float]]] = {}
        self._noted_s = -np.inf
        self.planned = cache(self._planned)

    def note(self, state: RailwayState) -> None:
        """A replay may go back, and what lay after that is then forgotten."""
        if state.time_s < self._noted_s:
            for points in self._seen.values():
                points[:] = [point for point in points if point[0] < state.time_s]
        elif state.time_s < self._noted_s + NOTED_EVERY_S:
            return
        self._noted_s = state.time_s
        for train in state.trains:
            point = state.time_s, self.axis.metres(train.front)
            self._seen.setdefault(train.train, []).append(point)

    def actual(self, state: RailwayState, from_s: float) -> dict[str, Trace]:
        now = {each.train: [(state.time_s, self.axis.metres(each.front))] for each in state.trains}
        recent = {
            name: points[max(bisect(points, (from_s,)) - 1, 0) :] + now.get(name, [])
            for name, points in self._seen.items()
            if points and points[-1][0] >= from_s
        }
        return {name: self.axis.broken(np.array(each), _UNSEEN_S) for name, each in recent.items()}

    def predicted(self, prediction: Prediction) -> dict[str, Trace]:
        return {name: self.axis.traced(path) for name, path in prediction.paths.items()}

    def _planned(self, number: int) -> Trace:
        """At the pace against which the train's lateness is measured."""
        train: TrainPlan = self._inputs.plan.trains[number]
        stations = self._inputs.network.stations
        places = [train.start, *(stations[call.station].marks[0] for call in train.calls[1:])]
        runs = []
        for (left, start), (due, end) in pairwise(zip(train.calls, places, strict=True)):
            if left.departure_s is not None and due.arrival_s is not None:
                pace_m = np.array(due.pace_m if len(due.pace_m) > 1 else (0.0, 1.0))
                times_s = np.linspace(left.departure_s, due.arrival_s, len(pace_m))
                along_m = self.axis.between(start, end, pace_m / max(pace_m[-1], 1e-3))
                runs.append(np.column_stack([times_s, along_m]))
        return self.axis.broken(np.concatenate(runs)) if runs else GAP
