"""A track in elevation: constant gradients, joined by vertical curves."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

VERTICAL_MS2: Final = 0.22  # What a passenger feels in a vertical curve at the line's speed.
LEAST_VERTICAL_RADIUS_M: Final = 2000.0


class Slope(NamedTuple):
    from_m: float
    z_m: float
    gradient: float
    change_per_m: float = 0.0

    def at(self, at_m: float) -> "Slope":
        """The same slope, described at another position."""
        along_m = at_m - self.from_m
        gradient = self.gradient + self.change_per_m * along_m
        z_m = self.z_m + along_m * (self.gradient + gradient) / 2
        return Slope(at_m, z_m, gradient, self.change_per_m)


class Heights:
    def __init__(
        self,
        z_m: float,
        gradients: Sequence[tuple[float, float]],
        to_m: float,
        speed_ms: Callable[[float], float],
    ) -> None:
        """`gradients` are (position, rise per metre) in order, the first at the track's start.

        Each change is rounded evenly about its position, so heights away from it are exact.
        """
        self.slopes = [Slope(gradients[0][0], z_m, gradients[0][1])]
        edges_m = [*(from_m for from_m, _ in gradients), to_m]
        for index, (at_m, gradient) in enumerate(gradients[1:], 1):
            before = self.slopes[-1]
            change = gradient - before.gradient
            if change == 0.0:
                continue
            radius_m = max(speed_ms(at_m) ** 2 / VERTICAL_MS2, LEAST_VERTICAL_RADIUS_M)
            room_m = min(at_m - edges_m[index - 1], edges_m[index + 1] - at_m)
            half_m = max(min(radius_m * abs(change), room_m) / 2, 1e-9)
            curve = before.at(at_m - half_m)._replace(change_per_m=change / (2 * half_m))
            self.slopes += [curve, Slope(at_m + half_m, curve.at(at_m + half_m).z_m, gradient)]
        self.starts_m = [slope.from_m for slope in self.slopes]

    def slope_at(self, at_m: float) -> Slope:
        return self.slopes[max(bisect_right(self.starts_m, at_m) - 1, 0)].at(at_m)
