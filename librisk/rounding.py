"""Whether the slice is short enough for the stays that were counted, and one that would be."""

import math
from typing import Final

import numpy as np

from librisk.arrays import totals
from librisk.estimate import PointEstimate

MOST_SHORT_STAYS: Final = 0.25  # The share that may be shorter than half a slice.
MOST_DISTORTION: Final = 0.05  # Of the total time.
_MOST_STATE_DISTORTION: Final = 0.1  # Of one state's mean time to failure.


def slice_caution(model: PointEstimate) -> str | None:
    """Only what was counted from trajectories can be judged: saved counts hold no true times."""
    rounding, slice_s = model.counts.rounding, model.slice_s
    if rounding is None or not (rounding.added_s.any() or rounding.octaves[1:].any()):
        return None
    added_s = totals(model.index(model.counts.origin), rounding.added_s, len(model.states))
    true_s = np.maximum(model.slices * slice_s - added_s, 0.0)
    if not true_s.any():
        return None
    faults = []
    distortion = added_s.sum() / true_s.sum()
    if abs(distortion) > MOST_DISTORTION:
        faults.append(f"counting in slices changes the total time by {distortion:+.0%}")
    # Rounding changes a stay by one slice at most. A group's last stay may have no exit.
    stays = model.exits.sum() + len(model.counts.groups)
    enough_s = [slice_s / 2, MOST_DISTORTION * true_s.sum() / stays]
    shorter = np.cumsum(rounding.octaves[::-1])[::-1] / max(rounding.octaves.sum(), 1)
    if shorter[1] > MOST_SHORT_STAYS:
        faults.append(f"{shorter[1]:.0%} of stays are shorter than half a slice")
        enough_s.append(slice_s / 2.0 ** (np.count_nonzero(shorter > MOST_SHORT_STAYS) - 1))
    left = np.flatnonzero((model.exits > 0.0) & (true_s > 0.0))
    mean_s, error_s = true_s[left] / model.exits[left], added_s[left] / model.exits[left]
    errors = np.abs(error_s) / model.mttf_s[left]
    enough_s.append(MOST_DISTORTION * mean_s[errors > MOST_DISTORTION].min(initial=np.inf))
    errors[model.thin[left]] = 0.0  # There, chance matters more than rounding.
    if (errors > _MOST_STATE_DISTORTION).any():
        worst = np.argmax(errors)
        faults.append(
            f"a stay in state {model.states[left[worst]]} lasts {mean_s[worst]:.3g} s on average, "
            f"but counts as {mean_s[worst] + error_s[worst]:.3g} s"
        )
    if not faults:
        return None
    return (
        f"The slice of {slice_s:g} s is too long for these stays, which distorts the figures: "
        f"{'; '.join(faults)}. A slice of {_round_down(min(enough_s)):g} s would do."
    )


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((step for step in (2, 5) if step * power <= value), default=1) * power
