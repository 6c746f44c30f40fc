"""Masts, cantilevers and wires."""

import numpy as np

from libdb.objects import NEIGHBOUR_M
from librail.centreline import LEFT, RIGHT, Floats, Integers
from librail.network import SpanKind
from otw_server.mesh import Mesh
from otw_server.poses import on_rails
from otw_server.tracks import SPAN_M, TrackSamples

_CONTACT_M = 5.5  # Heights above the rails.
_MESSENGER_M = 7.0
_SAG_M = 0.95
_STAGGER_M = 0.25
_MAST_OUT_M = 3.6
_STEEL = (0.50, 0.53, 0.53)
_WIRE = (0.13, 0.14, 0.15)
_BAYS = 5  # Between droppers, in a span.


def string_overhead_line(mesh: Mesh, tracks: TrackSamples) -> None:
    wired = ~tracks.spans[SpanKind.YARD]
    at_mast = tracks.offset_m % SPAN_M == 0
    stagger_m = _STAGGER_M * np.where(tracks.offset_m % (2 * SPAN_M) == 0, 1.0, -1.0)
    contact_m = on_rails(tracks.poses, stagger_m * at_mast, _CONTACT_M)
    held = np.flatnonzero(at_mast | ~tracks.goes_on)
    spanned = (tracks.goes_on & wired & (tracks.distance_m < 650))[held[:-1]]
    _wires(
        mesh,
        tracks,
        held[:-1][spanned],
        contact_m[held[:-1][spanned]],
        contact_m[held[1:][spanned]],
    )
    standing = at_mast & wired & tracks.goes_on & ~tracks.spans[SpanKind.TUNNEL]
    right_free, left_free = (tracks.room_m[side] > NEIGHBOUR_M for side in (RIGHT, LEFT))
    which = np.flatnonzero(standing & (right_free | left_free) & (tracks.distance_m < 1550))
    _masts(mesh, tracks, which, np.where(left_free[which], LEFT, RIGHT), contact_m[which])


def _wires(
    mesh: Mesh, tracks: TrackSamples, which: Integers, starts_m: Floats, ends_m: Floats
) -> None:
    mesh.strokes(starts_m, ends_m, 0.03, _WIRE, tracks.light(which, 500.0))
    share = np.linspace(0, 1, _BAYS + 1)[:, None]
    low_m = starts_m[:, None] + share * (ends_m - starts_m)[:, None]
    rise_m = _MESSENGER_M - _CONTACT_M - 4 * _SAG_M * share * (1 - share)
    high_m = low_m + rise_m * (0, 0, 1)
    near = tracks.distance_m[which] < 430
    light = tracks.light(np.repeat(which[near], _BAYS), 280.0)
    mesh.strokes(_rows(high_m[near, :-1]), _rows(high_m[near, 1:]), 0.026, _WIRE, light)
    near = tracks.distance_m[which] < 300
    light = tracks.light(np.repeat(which[near], _BAYS - 1), 160.0)
    mesh.strokes(_rows(low_m[near, 1:-1]), _rows(high_m[near, 1:-1]), 0.014, _WIRE, light)


def _masts(
    mesh: Mesh, tracks: TrackSamples, which: Integers, side: Integers, contact_m: Floats
) -> None:
    poses = tracks.poses.pick(which)

    def on_mast(up_m: float) -> Floats:
        return poses.beside(side.astype(np.float64) * _MAST_OUT_M, up_m)

    mesh.strokes(on_mast(-1.2), on_mast(7.9), 0.27, _STEEL, tracks.light(which, 1400.0))
    near = tracks.distance_m[which] < 570
    light = tracks.light(which[near], 420.0)
    top_m = contact_m + np.array([0.0, 0.0, _MESSENGER_M - _CONTACT_M])
    knee_m = 0.7 * on_mast(5.3) + 0.3 * top_m
    for start_m, end_m, width_m in (
        (on_mast(7.2), top_m, 0.05),
        (on_mast(5.3), top_m, 0.07),
        (knee_m, contact_m + np.array([0.0, 0.0, 0.12]), 0.04),
        (on_mast(-1.2), on_mast(-0.25), 0.6),
    ):
        mesh.strokes(start_m[near], end_m[near], width_m, _STEEL, light)


def _rows(points_m: Floats) -> Floats:
    return points_m.reshape(-1, 3)
