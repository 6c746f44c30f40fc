"""What moves at a crossing: gates, lights and cars. All of it follows from the state and the time."""

import math

import numpy as np

from libdb.centreline import Floats
from libdb.settings import CrossingSettings
from libdb.vocabulary import Gates, Vehicle
from libnet.messages import CrossingState
from otw_server.highway import Highway
from otw_server.mesh import Lamp, Light, Material, Mesh, lofted

HAZARD_AMBER = (1.0, 0.62, 0.05)
FLASHES_PER_S = 1.5
_CAR_MS = 11.0
_CAR_GAP_M = 190.0
_QUEUE_M = 6.5
_RUNNER_FROM_M = 30.0
_STRIPES = 7
_PAINTS = np.array(
    [(0.85, 0.86, 0.88), (0.16, 0.3, 0.55), (0.2, 0.2, 0.22), (0.55, 0.57, 0.6), (0.25, 0.42, 0.36)]
)
_STUCK_PAINT = (0.8, 0.13, 0.12)
# A car from tail to nose: metres along it, and the heights of its waist and its roof there.
_CAR_M = (
    (-2.15, 0.35, 0.35), (-2.15, 0.9, 0.9), (-1.95, 0.95, 0.95), (-1.4, 0.95, 1.48),
    (0.4, 0.95, 1.48), (1.1, 0.93, 0.93), (2.15, 0.75, 0.75), (2.15, 0.35, 0.35),
)  # fmt: skip


def _car() -> tuple[Floats, Floats]:
    """Its faces, and for each the share of its colour that is paint rather than glass or tyre."""
    rings_m = [
        [(x, -0.9, 0.3), (x, -0.9, waist), (x, -0.75, roof), (x, 0.75, roof), (x, 0.9, waist), (x, 0.9, 0.3)]
        for x, waist, roof in _CAR_M
    ]  # fmt: skip
    paint = np.ones((len(_CAR_M) - 1, 5))
    paint[2:5, [1, 3]] = paint[[2, 4], 2] = 0.0
    angles = np.arange(6) * np.pi / 3
    hexagon_m = 0.36 * np.column_stack([np.cos(angles), 0 * angles, np.sin(angles) + 0.87])
    halves_m = hexagon_m[[[0, 1, 2, 3], [3, 4, 5, 0]]]
    wheels_m = [
        halves_m[:, ::-side] + (x, 0.92 * side, 0) for x in (-1.3, 1.35) for side in (-1, 1)
    ]
    faces_m = np.concatenate([lofted(np.array(rings_m)), *wheels_m])
    return faces_m, np.concatenate([paint.ravel(), np.zeros(8)])


_CAR_FACES_M, _CAR_PAINT = _car()


def closed_share(state: CrossingState, settings: CrossingSettings, now_s: float) -> float:
    """0 with the gates upright, 1 with them down."""
    moved = min(max((now_s - state.gates_since_s) / settings.gate_travel_s, 0.0), 1.0)
    return {Gates.LOWERING: moved, Gates.CLOSED: 1.0, Gates.RAISING: 1 - moved}.get(state.gates, 0)


def work_gates(
    mesh: Mesh, highway: Highway, state: CrossingState, settings: CrossingSettings, now_s: float
) -> None:
    raised_rad = math.radians(86) * (1 - closed_share(state, settings, now_s))
    out_m = np.linspace(0, 1.15 * highway.half_width_m + 0.8, _STRIPES + 1)
    colours = [(0.85, 0.12, 0.12) if n % 2 == 0 else (0.95, 0.95, 0.93) for n in range(_STRIPES)]
    for way, gate_m in highway.gates_m.items():
        post_m = way * (highway.half_width_m + 0.8)
        along_m, up_m = post_m - way * out_m * math.cos(raised_rad), out_m * math.sin(raised_rad)
        boom_m = highway.at(gate_m + 0.4 * way, along_m, 1.0 + up_m)
        mesh.strokes(boom_m[:-1], boom_m[1:], 0.18, colours, Light(1.0, 0.3 * mesh.look.darkness))
        if state.gates is not Gates.OPEN:
            lamp_m = highway.at(gate_m + (0.35 if now_s % 1 < 0.5 else -0.35), post_m, 2.7)
            mesh.lamps(Material.LAMP, [Lamp(lamp_m, (1.0, 0.15, 0.12), 0.16, 0.3)])


def drive_cars(
    mesh: Mesh, highway: Highway, state: CrossingState, settings: CrossingSettings, now_s: float
) -> None:
    """Cars pass at even gaps, and queue from the moment when the lights begin."""
    lowering_s, closed_s = settings.gates_after_s, settings.gates_after_s + settings.gate_travel_s
    since_s = {Gates.LOWERING: lowering_s, Gates.CLOSED: closed_s, Gates.RAISING: closed_s}
    barred_s = state.gates_since_s - since_s.get(state.gates, 0.0)
    if state.gates is Gates.OPEN:
        barred_s = state.vehicle_since_s if state.vehicle is Vehicle.STUCK else now_s
    places, paints = [], []
    for way, gate_m in highway.gates_m.items():
        line_m = way * gate_m - 4.5
        lead_m = 37.0 * highway.number + 45.0 * way
        first = math.ceil((_CAR_MS * barred_s + lead_m - line_m) / _CAR_GAP_M)
        for rank in range(-2, 3):
            at_m = _CAR_MS * now_s + lead_m - _CAR_GAP_M * (first + rank)
            at_m = min(at_m, line_m - _QUEUE_M * rank) if rank >= 0 else at_m
            if abs(at_m) < 2 * _CAR_GAP_M:
                places.append((way * at_m, way * highway.half_width_m / 2, way))
                paints.append(_PAINTS[(first + rank + way) % len(_PAINTS)])
    if state.vehicle is Vehicle.RUNNING:
        places.append((_CAR_MS * (now_s - state.vehicle_since_s) - _RUNNER_FROM_M, 0.0, 1))
        paints.append(np.array([0.9, 0.75, 0.15]))
    if places:
        _put_cars(mesh, highway, np.array(places), np.array(paints))


def strand_vehicle(mesh: Mesh, highway: Highway, road: int, stuck_s: float) -> Floats:
    """Across the track of a road, with hazard lights that never go quite dark. Gives its place."""
    across_m = highway.tracks_m.get(road, 0.0)
    _put_cars(mesh, highway, np.array([(across_m, 0.0, 1.0)]), np.array([_STUCK_PAINT]))
    bright = stuck_s * FLASHES_PER_S % 1 < 0.6
    colour = tuple(part * (1.0 if bright else 0.75) for part in HAZARD_AMBER)
    lamps_m = highway.at(across_m + np.array([-2.05, 2.05]), 0.0, 0.8)
    least = 1.2 if bright else 0.8
    mesh.lamps(Material.BEACON, [Lamp(at_m, colour, 0.14, least, backed=True) for at_m in lamps_m])
    return highway.at(across_m, 0.0, 0.8)


def _put_cars(mesh: Mesh, highway: Highway, places: Floats, paints: Floats) -> None:
    """Each place is metres across and along the railway, and the way that the car points."""
    across_m, along_m, way = places.T[..., None, None]
    ahead_m, left_m, up_m = np.moveaxis(_CAR_FACES_M, -1, 0)
    corners_m = highway.at(across_m + way * ahead_m, along_m - way * left_m, up_m)
    colours = 0.09 + _CAR_PAINT[:, None] * (paints[:, None] - 0.09)
    mesh.faces(Material.SOLID, corners_m.reshape(-1, 4, 3), colours.reshape(-1, 3))
