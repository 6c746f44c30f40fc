"""Each approach to a signal. It runs from the signal before, or from where the train turned."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import inf
from typing import Final, NamedTuple

import numpy as np

from libdb.log import Event
from libdb.log_reader import Row
from libdb.log_table import LogTable
from libdb.plan import Plan
from libdb.vocabulary import Action
from railsim.analysis.scoring.conduct import Conduct, seconds_from
from railsim.analysis.scoring.results import ApproachScore

_BRAKING: Final = -0.05  # Of the lever, as applied.
_TICK_M: Final = 2.5  # A train is never further than this past a signal when its cab learns of it.
_SAME_PLACE_M: Final = 1.0


class _Signal(NamedTuple):
    position_m: float  # On the odometer, which counts on after a turn.
    sighting: Row


class Approaches:
    def __init__(
        self, log: LogTable, conduct: Conduct, plan: Plan, distances_m: Sequence[float]
    ) -> None:
        self._samples, self._conduct, self._distances_m = log.samples, conduct, distances_m
        self._names = [aspect.name for aspect in plan.signalling.aspects]
        self._patience_s = plan.settings.protection.acknowledge_s
        self._sightings = [row for row in log.rows([Event.VISIBLE]) if "=signal:" in row.detail]
        self._aspects = list(log.rows([Event.ASPECT]))
        self._aspects_s = [row.time_s for row in self._aspects]
        self._aspects_m = [row.position_m or 0.0 for row in self._aspects]
        self._alarms = [row for row in log.rows([Event.ALARM]) if row.detail == "kind=cab_signal"]
        self._alarms_m = [row.position_m or 0.0 for row in self._alarms]
        samples = self._samples
        is_braking = samples.demand < _BRAKING
        begins = is_braking[1:] & ~is_braking[:-1] & (samples.speed_kmh[1:] > 0.0)
        stops = (samples.speed_kmh[1:] == 0.0) & (samples.speed_kmh[:-1] > 0.0)
        self._brakings_m: list[float] = samples.position_m[1:][begins].tolist()
        self._stands_m: list[float] = samples.position_m[1:][stops].tolist()
        self._squares = (
            samples.speed_kmh**2
        )  # These change evenly with distance under a steady brake.

    def scores(self) -> Iterator[ApproachScore]:
        if not len(self._samples.time_s):
            return
        turns = self._conduct.turns
        ends = [*((row.time_s, row.position_m or 0.0) for row in turns)]
        ends.append((inf, float(self._samples.position_m[-1])))
        from_s = from_m = 0.0
        for until_s, until_m in ends:
            last_m = from_m
            for signal in self._signals(from_s, until_s):
                if last_m > until_m:
                    break
                if last_m == from_m or signal.position_m > last_m + _SAME_PLACE_M:
                    yield self._score(signal, from_m, last_m, until_m)
                    last_m = signal.position_m
            from_s, from_m = until_s, until_m

    def _signals(self, from_s: float, until_s: float) -> list[_Signal]:
        seen = (row for row in self._sightings if from_s <= row.time_s < until_s)
        return sorted(_Signal((row.position_m or 0.0) + (row.value or 0.0), row) for row in seen)

    def _score(self, signal: _Signal, leg_m: float, from_m: float, reach_m: float) -> ApproachScore:
        at_m, row = signal
        until_m = min(at_m, reach_m)
        asked_m = [at_m, *(at_m - each for each in self._distances_m)]
        speeds_kmh = np.sqrt(np.interp(asked_m, self._samples.position_m, self._squares)).tolist()
        at_signal, *before = (
            round(speed, 1) if leg_m <= place_m <= reach_m else None
            for place_m, speed in zip(asked_m, speeds_kmh, strict=True)
        )
        brakings_m = _between(self._brakings_m, from_m, until_m)
        stands_m = _between(self._stands_m, from_m + _SAME_PLACE_M, until_m + 0.01)
        passed_s = float(np.interp(at_m, self._samples.position_m, self._samples.time_s))
        return ApproachScore(
            signal=row.fields["place"],
            at_s=row.time_s,
            distance_m=row.value,
            aspect=self._aspect(row.time_s, from_m if from_m > leg_m else -inf),
            speeds_kmh={f"{d:g}": v for d, v in zip(self._distances_m, before, strict=True)},
            passed_s=None if at_signal is None else round(passed_s, 2),
            passing_kmh=at_signal,
            braking_m=round(at_m - brakings_m[0], 1) if brakings_m else None,
            gap_m=round(at_m - stands_m[-1], 1) if stands_m else None,
            acknowledge_s=self._acknowledge_s(from_m, until_m),
        )

    def _aspect(self, seen_s: float, from_m: float) -> str | None:
        """Once it is both in sight and the next signal."""
        count = max(
            bisect_right(self._aspects_s, seen_s), bisect_right(self._aspects_m, from_m + _TICK_M)
        )
        return self._names[int(self._aspects[count - 1].fields["next"])] if count else None

    def _acknowledge_s(self, from_m: float, until_m: float) -> float | None:
        first = bisect_left(self._alarms_m, from_m - 0.1)
        if first == len(self._alarms) or self._alarms_m[first] >= until_m - 0.1:
            return None
        heard_s = self._alarms[first].time_s + self._conduct.picture_age_s
        act = self._conduct.first_act(heard_s, heard_s + self._patience_s, Action.ACKNOWLEDGE)
        return seconds_from(heard_s, act.at_s if act else None)


def _between(places_m: list[float], from_m: float, until_m: float) -> list[float]:
    return places_m[bisect_left(places_m, from_m) : bisect_left(places_m, until_m)]
