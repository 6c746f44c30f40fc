"""What moves at a crossing: gates, lights and cars."""

import math

import numpy as np

from libdb.settings import CrossingSettings
from libdb.vocabulary import Gates, Vehicle
from libnet.messages import CrossingState
from librail.centreline import Floats
from otw_server.cars import Car, put_cars
from otw_server.highway import Highway
from otw_server.mesh import LampQuad, Light, Material, Mesh

HAZARD_AMBER = (1.0, 0.62, 0.05)
_FLASHES_PER_S = 1.5
_CAR_MS = 11.0
_CAR_GAP_M = 190.0
_QUEUE_M = 6.5
_RUNNER_FROM_M = 16.0
_LEAVING_S = 20.0
_BOOM = [(0.85, 0.12, 0.12), (0.95, 0.95, 0.93)] * 4
_PAINTS = ((0.85, 0.86, 0.88), (0.16, 0.3, 0.55), (0.2, 0.2, 0.22), (0.55, 0.57, 0.6))
_STUCK_PAINT, _RUNNER_PAINT = (0.8, 0.13, 0.12), (0.9, 0.75, 0.15)


class RoadTraffic:
    """All follows from the state and the time, except that a car must go on once it is clear."""

    def __init__(self, settings: CrossingSettings) -> None:
        self._settings = settings
        self._leaving: dict[int, tuple[float, Car]] = {}

    def work(self, mesh: Mesh, highway: Highway, state: CrossingState, now_s: float) -> None:
        self._gates(mesh, highway, state, now_s)
        cars = self._passing(highway, state, now_s)
        if state.vehicle is Vehicle.RUNNING:
            runner = Car(-_RUNNER_FROM_M, 0.0, 1, _RUNNER_PAINT)
            self._leaving[highway.number] = state.vehicle_since_s, runner
        if state.vehicle is not Vehicle.STUCK and highway.number in self._leaving:
            since_s, car = self._leaving[highway.number]
            if 0 <= now_s - since_s < _LEAVING_S:
                cars.append(car._replace(across_m=car.across_m + _CAR_MS * (now_s - since_s)))
        put_cars(mesh, highway, cars)

    def strand(
        self, mesh: Mesh, highway: Highway, state: CrossingState, road: int, now_s: float
    ) -> Floats:
        """A car across a road's track, with hazard lights that never go dark. Gives its place."""
        car = Car(highway.tracks_m.get(road, 0.0), 0.0, 1, _STUCK_PAINT)
        self._leaving[highway.number] = now_s, car
        put_cars(mesh, highway, [car])
        bright = (now_s - state.vehicle_since_s) * _FLASHES_PER_S % 1 < 0.6
        colour = tuple(part * (1.0 if bright else 0.75) for part in HAZARD_AMBER)
        lamps_m = highway.at(car.across_m + np.array([-2.05, 2.05]), 0.0, 0.8)
        lamps = [
            LampQuad(at_m, colour, 0.14, 1.35 if bright else 1.0, backed=True) for at_m in lamps_m
        ]
        mesh.lamps(Material.BEACON, lamps)
        return highway.at(car.across_m, 0.0, 0.8)

    def _gates(self, mesh: Mesh, highway: Highway, state: CrossingState, now_s: float) -> None:
        moved = min(max((now_s - state.gates_since_s) / self._settings.gate_travel_s, 0.0), 1.0)
        raised = {Gates.LOWERING: 1 - moved, Gates.CLOSED: 0.0, Gates.RAISING: moved}
        angle_rad = math.radians(86) * raised.get(state.gates, 1.0)
        out_m = np.linspace(0, 1.15 * highway.half_width_m + 0.8, len(_BOOM) + 1)
        for way, gate_m in highway.gates_m.items():
            post_m = way * (highway.half_width_m + 0.8)
            along_m, up_m = post_m - way * out_m * math.cos(angle_rad), out_m * math.sin(angle_rad)
            boom_m = highway.at(gate_m + 0.4 * way, along_m, 1.0 + up_m)
            mesh.strokes(boom_m[:-1], boom_m[1:], 0.18, _BOOM, Light(1.0, 0.3 * mesh.look.darkness))
            if state.gates is not Gates.OPEN:
                lamp_m = highway.at(gate_m + (0.35 if now_s % 1 < 0.5 else -0.35), post_m, 2.7)
                mesh.lamps(Material.LAMP, [LampQuad(lamp_m, (1.0, 0.15, 0.12), 0.16, 0.3)])

    def _passing(self, highway: Highway, state: CrossingState, now_s: float) -> list[Car]:
        """Cars come at even gaps, and queue from the moment when the way is barred."""
        barred_s, cars = self._barred_s(state, now_s), []
        for way, gate_m in highway.gates_m.items():
            line_m = way * gate_m - 4.5
            lead_m = 37.0 * highway.number + 45.0 * way
            first = math.ceil((_CAR_MS * barred_s + lead_m - line_m) / _CAR_GAP_M)
            for rank in range(-2, 3):
                at_m = _CAR_MS * now_s + lead_m - _CAR_GAP_M * (first + rank)
                at_m = min(at_m, line_m - _QUEUE_M * rank) if rank >= 0 else at_m
                if abs(at_m) < 2 * _CAR_GAP_M:
                    paint = _PAINTS[(first + rank + way) % len(_PAINTS)]
                    cars.append(Car(way * at_m, way * highway.half_width_m / 2, way, paint))
        return cars

    def _barred_s(self, state: CrossingState, now_s: float) -> float:
        lowering_s = self._settings.gates_after_s
        closed_s = lowering_s + self._settings.gate_travel_s
        after_s = {Gates.LIGHTS: 0.0, Gates.LOWERING: lowering_s}.get(state.gates, closed_s)
        warned_s = now_s if state.gates is Gates.OPEN else state.gates_since_s - after_s
        return min(warned_s, state.vehicle_since_s) if state.vehicle is Vehicle.STUCK else warned_s
