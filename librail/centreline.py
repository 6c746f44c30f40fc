"""Many poses along the track at once, and where other tracks run beside them."""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from librail.geometry import segment_index
from librail.network import Road, SpanKind

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

LEFT: Final = 1
RIGHT: Final = -1
_SAME_LEVEL_M: Final = 3.0


class Poses(NamedTuple):
    """Looking up the road."""

    at_m: Floats  # Rows of east, north and up.
    heading_rad: Floats
    gradient: Floats
    banking_rad: Floats

    def beside(self, left_m: Floats | float, up_m: Floats | float = 0.0) -> Floats:
        """The points so far to the left and above, whatever the banking."""
        sine, cosine = np.sin(self.heading_rad), np.cos(self.heading_rad)
        shift_m: Floats = np.stack(
            np.broadcast_arrays(-sine * left_m, cosine * left_m, up_m), axis=-1
        )
        return self.at_m + shift_m

    def pick(self, which: Flags | Integers | slice) -> "Poses":
        return Poses(*(column[which] for column in self))


def poses_along(road: Road, offsets_m: Floats) -> Poses:
    """Agrees with `geometry.pose_at`. The cost depends on the stretch asked for, not the road."""
    first, last = (segment_index(road, float(end)) for end in (offsets_m.min(), offsets_m.max()))
    table = np.array([segment[:10] for segment in road.segments[first : last + 1]], np.float64)
    rows = table[np.maximum(np.searchsorted(table[:, 0], offsets_m, side="right") - 1, 0)]
    start_m, _, x_m, y_m, z_m, heading_rad, curvature, gradient, change, banking_rad = rows.T
    along_m = offsets_m - start_m
    half_turn = curvature * along_m / 2
    chord_m = along_m * np.sinc(half_turn / np.pi)
    at_m = [
        x_m + chord_m * np.cos(heading_rad + half_turn),
        y_m + chord_m * np.sin(heading_rad + half_turn),
        z_m + along_m * (gradient + change * along_m / 2),
    ]
    return Poses(
        np.stack(at_m, axis=-1),
        heading_rad + 2 * half_turn,
        gradient + change * along_m,
        banking_rad,
    )


def evenly(start_m: float, end_m: float, step_m: float) -> Floats:
    """Offsets from one end to the other, no further apart than the step."""
    return np.linspace(start_m, end_m, max(int(np.ceil((end_m - start_m) / step_m)), 1) + 1)


def within_span(road: Road, kind: SpanKind, offsets_m: Floats) -> Flags:
    spans = sorted((span.start_m, span.end_m) for span in road.spans if span.kind is kind)
    starts_m, ends_m = np.array([(-np.inf, -np.inf), *spans]).T
    latest = np.searchsorted(starts_m, offsets_m, side="right") - 1
    inside: Flags = offsets_m <= np.maximum.accumulate(ends_m)[latest]
    return inside


def room_beside(poses: Poses, others_m: Floats, reach_m: Floats | float) -> dict[int, Floats]:
    """How far it is to another track on each side of each pose, or infinity.

    `others_m` holds points of the other tracks nearby, no more than twice `reach_m` apart.
    """
    apart_m = others_m[np.newaxis] - poses.at_m[:, np.newaxis]
    sine, cosine = np.sin(poses.heading_rad)[:, None], np.cos(poses.heading_rad)[:, None]
    ahead_m = apart_m[..., 0] * cosine + apart_m[..., 1] * sine
    left_m = apart_m[..., 1] * cosine - apart_m[..., 0] * sine
    abreast = (np.abs(ahead_m) <= np.reshape(reach_m, (-1, 1))) & (
        np.abs(apart_m[..., 2]) < _SAME_LEVEL_M
    )
    return {
        side: np.where(abreast & (side * left_m > 0.3), side * left_m, np.inf).min(
            1, initial=np.inf
        )
        for side in (LEFT, RIGHT)
    }
