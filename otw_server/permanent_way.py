"""Ballast, sleepers, rails, embankments and tunnel walls."""

from collections.abc import Sequence

import numpy as np

from libdb.objects import BORE_M, FORMATION_M, NEIGHBOUR_M, Ground
from librail.centreline import LEFT, RIGHT, Flags, Floats
from librail.network import ConnectionKind, Network, SpanKind
from otw_server.mesh import LampQuad, Material, Mesh, ribbon
from otw_server.poses import on_rails
from otw_server.tracks import TrackSamples

GRASS = (0.41, 0.50, 0.25)
RAIL_M = 0.7535  # From the centre line to the middle of a rail's head.
BALLAST = (0.50, 0.47, 0.44)
_BED_M = ((-3.1, FORMATION_M), (-1.9, -0.2), (1.9, -0.2), (3.1, FORMATION_M))
_PATTERN_M = 60.0  # The bed's shader repeats within this.
_SHAPED_M = 380.0  # Further off, the bed is flat and the bank has no verge.
_VERGE_M = 5.2
_BLADES_M = 15.0


def lay_bed(mesh: Mesh, network: Network, tracks: TrackSamples) -> None:
    # Where tracks merge, one bed must lie a little under the other.
    sunk_m = np.zeros(len(tracks.road))
    for road, _, _ in tracks.stretches:
        sunk_m[tracks.road == road] = 0.03 * _diverges(network, road) + 0.004 * (road % 5)
    edges_m = [
        on_rails(tracks.poses, left_m, up_m - sunk_m)
        if up_m > FORMATION_M
        else tracks.poses.beside(left_m, up_m - sunk_m)
        for left_m, up_m in _BED_M
    ]
    near = tracks.distance_m < _SHAPED_M
    for right, left, shade, where in (
        (1, 2, 1.0, near), (0, 1, 0.86, near), (2, 3, 0.86, near), (0, 3, 0.95, ~near),
    ):  # fmt: skip
        which = np.flatnonzero(tracks.goes_on & where)
        start_m = tracks.offset_m[which] % _PATTERN_M
        end_m = start_m + np.diff(tracks.offset_m)[which]
        corners_m = ribbon(edges_m[right], edges_m[left])[which]
        quads = mesh.add(Material.BED, corners_m, np.multiply(BALLAST, shade), tracks.light(which))
        quads[..., 9] = np.repeat([_BED_M[right][0], _BED_M[left][0]], 2)
        quads[..., 10] = np.column_stack([start_m, end_m, end_m, start_m])


def lay_rails(mesh: Mesh, network: Network, tracks: TrackSamples, switches: Sequence[int]) -> None:
    """A way that a switch is not set for stops short of it, as its open blades do."""
    laid = tracks.goes_on.copy()
    middle_m = (tracks.offset_m + np.roll(tracks.offset_m, -1)) / 2
    for road, _, _ in tracks.stretches:
        line = network.roads[road]
        for number, end_m in ((line.start_connection, 0.0), (line.end_connection, line.length_m)):
            connection = network.connections[number]
            if connection.kind is ConnectionKind.SWITCH:
                unset = connection.lanes[2 - switches[number]].road == road
                laid &= ~(unset & (tracks.road == road) & (np.abs(middle_m - end_m) < _BLADES_M))
    for up_m, width_m, colour, range_m in (
        (-0.1, 0.17, (0.22, 0.16, 0.13), 1500.0),
        (-0.02, 0.075, (0.80, 0.82, 0.85), 600.0),
    ):
        which = np.flatnonzero(laid & (tracks.distance_m < range_m + 150))
        for side in (LEFT, RIGHT):
            rail_m = on_rails(tracks.poses, side * RAIL_M, up_m)
            light = tracks.light(which, range_m)
            mesh.strokes(rail_m[which], rail_m[which + 1], width_m, colour, light)


def raise_banks(mesh: Mesh, tracks: TrackSamples, ground: Ground) -> None:
    """A verge beside the ballast, and a slope from there down to the terrain."""
    poses = tracks.poses
    which = tracks.goes_on & ~tracks.spans[SpanKind.BRIDGE] & ~tracks.spans[SpanKind.TUNNEL]
    below_m = poses.at_m[:, 2] - ground.height_m(poses.at_m[:, 0], poses.at_m[:, 1])
    depth_m = 1.3 * np.nan_to_num(below_m) + 1.0
    near = tracks.distance_m < _SHAPED_M
    for side in (LEFT, RIGHT):
        rows_m = [
            poses.beside(side * 2.9, FORMATION_M - 0.02),
            poses.beside(side * _VERGE_M, FORMATION_M - 0.1),
            poses.beside(side * (_VERGE_M + 2 * depth_m), FORMATION_M - depth_m),
        ]
        outermost = tracks.room_m[side] > NEIGHBOUR_M
        beside = which & (outermost | np.roll(outermost, -1))
        for inner, outer, material, colour, where in (
            (0, 1, Material.GROUND, (0.46, 0.47, 0.30), near),
            (1, 2, Material.GROUND, GRASS, near),
            (0, 2, Material.LAND, GRASS, ~near),
        ):
            corners_m = ribbon(*(rows_m[inner], rows_m[outer])[::side])[(beside & where)[:-1]]
            mesh.add(material, corners_m, mesh.under_snow(colour))


def bore_tunnels(mesh: Mesh, tracks: TrackSamples) -> None:
    inside = tracks.goes_on & tracks.spans[SpanKind.TUNNEL]
    if not inside.any():
        return
    poses, (crown_m, roof_m) = tracks.poses, BORE_M[-1]
    # Rings of lighter and darker lining give the eye something to judge speed by.
    tone = np.where(tracks.offset_m % 50 < 25, 0.62, 0.54)

    def line(corners_m: Floats, where: Flags, shade: float) -> None:
        which = np.flatnonzero(where)
        colour = shade * tone[which, None] * np.ones(3)
        mesh.add(Material.SOLID, corners_m[which], colour, tracks.light(which))

    line(ribbon(poses.beside(crown_m, roof_m), poses.beside(-crown_m, roof_m)), inside, 0.6)
    for side in (LEFT, RIGHT):
        walled = inside & (tracks.room_m[side] > NEIGHBOUR_M)
        rows_m = [poses.beside(side * out_m, up_m) for out_m, up_m in ((2.8, -0.75), *BORE_M)]
        for strip, shade in enumerate((0.7, 1.1, 0.9, 0.72)):
            line(ribbon(*rows_m[strip : strip + 2][::side]), walled, shade)
        lit = poses.pick(walled & (tracks.offset_m % 50 == 0))
        lamps = [
            LampQuad(at_m, (1.0, 0.93, 0.75), 0.09, 0.3) for at_m in lit.beside(side * 3.6, 3.4)
        ]
        mesh.lamps(Material.LAMP, lamps)


def _diverges(network: Network, road: int) -> bool:
    line = network.roads[road]
    ends = (network.connections[end] for end in (line.start_connection, line.end_connection))
    return any(end.kind is ConnectionKind.SWITCH and end.lanes[2].road == road for end in ends)
