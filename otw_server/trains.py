"""Other trains, bent along their own track."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from libnet.messages import TrainMarker
from librail.centreline import Floats, Poses
from librail.course import Course, switches_under
from librail.network import Network
from otw_server.mesh import LampQuad, Light, Material, Mesh, lofted
from otw_server.poses import on_rails, poses_on
from otw_server.reckoning import travelled_m

_CAR_M = 25.0
_SIDE_M = (  # Out from the middle, and up.
    (1.25, 0.15), (1.47, 0.85), (1.48, 1.45), (1.48, 1.68), (1.46, 1.95), (1.38, 2.7), (0.95, 3.7),
)  # fmt: skip
_WHITE, _GLASS = (0.93, 0.94, 0.95), (0.07, 0.09, 0.12)
_BANDS = ((0.25, 0.26, 0.28), _WHITE, (0.8, 0.1, 0.12), _WHITE, _GLASS, _WHITE)
_NOSE = ((0.0, 0.0, 0.3), (0.15, 0.5, 0.38), (1.3, 0.8, 0.56), (3.6, 0.96, 0.88), (6.0, 1.0, 1.0))
_SECTION_M = np.array([*((-y, z) for y, z in _SIDE_M), *_SIDE_M[::-1]])
_SHADOW, _GLOWING = (0.62, 0.45, 1.0), Light(0.7, 0.35)
_SHADOW_LINES = [0, 3, 6, -7, -4, -1]
_GATE_M = np.array([(-2.2, 0.2), (-2.2, 4.8), (2.2, 4.8), (2.2, 0.2), (-2.2, 0.2)])


def put_train(
    mesh: Mesh, network: Network, marker: TrainMarker, length_m: float, switches: Sequence[int],
    now_s: float,
) -> None:  # fmt: skip
    poses, rings_m = _placed(network, marker, length_m, switches, now_s)
    _, _, colours, glazed = _body(length_m)
    lit = Light(1.0, 8.0 * mesh.look.darkness * glazed)
    mesh.faces(Material.SOLID, lofted(rings_m), colours, lit)
    ends = poses.pick(np.array([1, 1, -2, -2]))
    lamps_m = on_rails(ends, np.array([-0.55, 0.55, -0.55, 0.55]), 1.25)
    shines = [(1.0, 0.1, 0.1)] * 2 + [(1.0, 0.98, 0.9)] * 2
    mesh.lamps(
        Material.LAMP, [LampQuad(*each, 0.12, 0.6) for each in zip(lamps_m, shines, strict=True)]
    )


def put_shadow(
    mesh: Mesh, network: Network, marker: TrainMarker, length_m: float, switches: Sequence[int],
    now_s: float,
) -> None:  # fmt: skip
    """Only its ribs and a few lines along it, so that it hides nothing."""
    _, rings_m = _placed(network, marker, length_m, switches, now_s)
    lines_m = rings_m[:, _SHADOW_LINES]
    for starts_m, ends_m in ((rings_m[:, :-1], rings_m[:, 1:]), (lines_m[:-1], lines_m[1:])):
        mesh.strokes(starts_m.reshape(-1, 3), ends_m.reshape(-1, 3), 0.04, _SHADOW, _GLOWING)


def put_gate(mesh: Mesh, course: Course, position_m: float) -> None:
    """A frame across the track, in a shadow's colour."""
    pose = poses_on(course, np.full(len(_GATE_M), position_m))
    corners_m = on_rails(pose, _GATE_M[:, 0], _GATE_M[:, 1])
    mesh.strokes(corners_m[:-1], corners_m[1:], 0.25, _SHADOW, _GLOWING)


def _placed(
    network: Network, marker: TrainMarker, length_m: float, switches: Sequence[int], now_s: float
) -> tuple[Poses, Floats]:
    """Each ring of its body: the track there, and its points."""
    front_m = travelled_m(marker.speed_ms, 0.0, now_s - marker.time_s)
    switches = switches_under(network, marker.front, marker.rear, switches)
    course = Course(network, marker.front, switches, length_m - min(front_m, 0), max(front_m, 1))
    behind_m, section_m, _, _ = _body(length_m)
    poses = poses_on(course, front_m - behind_m)
    columns = Poses(poses.at_m[:, None], *(column[:, None] for column in poses[1:]))
    return poses, on_rails(columns, section_m[..., 0], section_m[..., 1])


@lru_cache(maxsize=16)
def _body(length_m: float) -> tuple[Floats, Floats, Floats, Floats]:
    """From the tail: how far each ring is behind the front, its section, and the faces' colours."""
    cars = max(round(length_m / _CAR_M), 1)
    squeeze = min(length_m / 15, 1.0)
    nose = [(squeeze * at_m, wide, high) for at_m, wide, high in _NOSE]
    joints = [
        (length_m * car / cars + gap_m, 1, 1) for car in range(1, cars) for gap_m in (-0.3, 0.3)
    ]
    tail = [(length_m - at_m, wide, high) for at_m, wide, high in nose]
    rings = np.array([*tail, *joints[::-1], *nose[::-1]])
    colours = np.tile([*_BANDS, (0.72, 0.74, 0.76), *_BANDS[::-1]], (len(rings) - 1, 1, 1))
    glazed = np.zeros(colours.shape[:2])
    glazed[len(nose) - 1 : 1 - len(nose) : 2, [4, -5]] = 1.0
    colours[len(nose) : -len(nose) : 2] = 0.15
    for end in (slice(None, 3), slice(-3, None)):
        colours[end, 4:-4] = _WHITE
    colours[[2, -3], 5:-5] = _GLASS
    return rings[:, 0], _SECTION_M * rings[:, None, 1:], colours.reshape(-1, 3), glazed.ravel()
