"""How a train came up to something in its way: the gap left, the least margin and the brake."""

from typing import NamedTuple

import numpy as np

from libdb.log_table import Samples
from libdb.vocabulary import Penalty
from railsim.analysis.scoring.results import IncidentScore, PenaltyScore


class Encounter(NamedTuple):
    gap_m: float | None
    least_margin_s: float | None
    brake: str
    peak_brake: float


class Encounters(NamedTuple):
    samples: Samples
    latches: list[PenaltyScore]  # Of every cause.
    near_misses: list[IncidentScore]

    def least_margin_s(self, from_s: float, until_s: float) -> float | None:
        """A near miss has its own, which may lie between two samples."""
        first, last = np.searchsorted(self.samples.time_s, [from_s, until_s]).tolist()
        sampled_s = self.samples.margin_s[first:last]
        close = (each.margin_s for each in self.near_misses if from_s <= each.at_s < until_s)
        known_s = [*sampled_s[~np.isnan(sampled_s)].tolist(), *close]
        return min((each for each in known_s if each is not None), default=None)

    def with_hazard(self, position_m: float, from_s: float, gone_s: float, hit: bool) -> Encounter:
        """Until the train stands or reaches the place, or the hazard has gone."""
        samples = self.samples.between(from_s)
        if not len(samples.time_s):
            return Encounter(0.0 if hit else None, None, "none", 0.0)
        is_over = (samples.speed_kmh == 0.0) | (samples.position_m >= position_m)
        until_s = min([gone_s, *samples.time_s[is_over][:1].tolist()])
        gap_m = None
        if until_s <= samples.time_s[-1]:
            reached_m = float(np.interp(until_s, samples.time_s, samples.position_m))
            gap_m = round(max(position_m - reached_m, 0.0), 1)
        peak = peak_brake(samples.between(0.0, until_s))
        causes = {each.cause for each in self.latches if from_s <= each.at_s < until_s}
        brake = "service" if peak else "none"
        if causes - {Penalty.ACCIDENT}:
            brake = "emergency" if Penalty.EMERGENCY in causes else "protection"
        return Encounter(0.0 if hit else gap_m, self.least_margin_s(from_s, until_s), brake, peak)


def peak_brake(samples: Samples) -> float:
    """The greatest share of the service brake that was applied."""
    return 0.0 - float(samples.demand.min(initial=0.0))
