"""A grade crossing's still parts: the highway, its markings, and the posts beside it."""

import numpy as np

from libdb.objects import HIGHWAY_M, Ground
from librail.centreline import Floats
from librail.geometry import pose_at
from librail.network import Network
from otw_server.mesh import Light, Material, Mesh, ribbon
from otw_server.permanent_way import GRASS

GATE_OUT_M = 5.0  # Beyond the outermost track.
_RAMP_M = 45.0
_ASPHALT = (0.29, 0.29, 0.31)
_WHITE = (0.92, 0.92, 0.9)


class Highway:
    """Places on it are given as metres across the railway, to the left, and along the railway."""

    def __init__(self, network: Network, number: int, ground: Ground) -> None:
        crossing = network.crossings[number]
        self.number, self.half_width_m = number, crossing.width_m / 2
        poses = [pose_at(network, place) for place in crossing.places]
        heading_rad = poses[0].heading_rad
        self.centre_m = np.array(poses[0][:3])
        self.along = np.array([np.cos(heading_rad), np.sin(heading_rad), 0.0])
        self.across = np.array([-self.along[1], self.along[0], 0.0])
        self.tracks_m = {
            place.road: float((pose[:3] - self.centre_m) @ self.across)
            for place, pose in zip(crossing.places, poses, strict=True)
        }
        # The gates that stop cars driving to the left, and to the right.
        self.gates_m = {
            1: min(self.tracks_m.values()) - GATE_OUT_M,
            -1: max(self.tracks_m.values()) + GATE_OUT_M,
        }
        out_m = np.concatenate([np.arange(0, 60, 10.0), np.arange(60, HIGHWAY_M, 20.0)])
        self._across_m = np.concatenate([self.gates_m[1] - out_m[::-1], self.gates_m[-1] + out_m])
        x_m, y_m, _ = (self.centre_m + self._across_m[:, None] * self.across).T
        land_m = np.nan_to_num(ground.height_m(x_m, y_m) - self.centre_m[2]) + 0.45
        ramp = np.minimum(np.concatenate([out_m[::-1], out_m]) / _RAMP_M, 1.0)
        self._rise_m = np.maximum(land_m * ramp * ramp * (3 - 2 * ramp), land_m * (ramp > 0)) - 0.07

    def at(
        self, across_m: Floats | float, along_m: Floats | float, up_m: Floats | float = 0.0
    ) -> Floats:
        rise_m = np.interp(across_m, self._across_m, self._rise_m) + up_m
        shifts_m = np.stack(np.broadcast_arrays(across_m, along_m, rise_m), axis=-1)
        points_m: Floats = self.centre_m + shifts_m @ [self.across, self.along, (0.0, 0.0, 1.0)]
        return points_m

    def build(self, mesh: Mesh) -> None:
        across_m, half_m = self._across_m, self.half_width_m
        near_m, far_m = self.at(across_m, -half_m), self.at(across_m, half_m)
        mesh.add(Material.SOLID, ribbon(far_m, near_m), np.add(_ASPHALT, 0.4 * mesh.look.snow))
        if not mesh.look.wire_frame:
            beside = (across_m[:-1] >= self.gates_m[-1]) | (across_m[1:] <= self.gates_m[1])
            for right_m, left_m in (
                (near_m, self.at(across_m, -half_m - 7, -3.5)),
                (self.at(across_m, half_m + 7, -3.5), far_m),
            ):
                mesh.add(Material.GROUND, ribbon(right_m, left_m)[beside], mesh.under_snow(GRASS))
        for along_m in (-half_m + 0.3, half_m - 0.3):
            line_m = self.at(across_m, along_m, 0.05)
            mesh.strokes(line_m[:-1], line_m[1:], 0.07, _WHITE, Light(range_m=500.0))
        for way, gate_m in self.gates_m.items():
            self._post(mesh, gate_m, way * (half_m + 0.8))

    def _post(self, mesh: Mesh, across_m: float, along_m: float) -> None:
        """With the gate's drive at its foot, and a saltire at its head."""
        starts_m = self.at(
            across_m + np.array([0, 0, -0.55, 0.55]), along_m, np.array([-1, -1, 3.3, 3.3])
        )
        ends_m = self.at(
            across_m + np.array([0, 0, 0.55, -0.55]), along_m, np.array([4.2, 1.2, 4.3, 4.3])
        )
        colours = [(0.7, 0.7, 0.7), (0.55, 0.56, 0.58), _WHITE, _WHITE]
        mesh.strokes(starts_m, ends_m, [0.14, 0.5, 0.2, 0.2], colours, Light(range_m=1500.0))
