"""How far and for how long a train ran, in the part of its log that counts."""

from typing import Final

import numpy as np

from libdb.log import Event
from libdb.log_reader import sampled
from libdb.log_table import LogTable
from libfiles.errors import InputError
from librail.units import KMH_PER_MS
from railsim.analysis.scoring import ride
from railsim.analysis.scoring.results import StopScore
from railsim.engine.session.meta import Readings

# The running times of release 0.1.0 did not begin or end at these.
_UNTIMED: Final = (Event.RELIABILITY, Event.ASPECT, Event.MODE, Event.ALARM, Event.REFUSED)


class Run:
    def __init__(self, log: LogTable, from_s: float, before: Readings | None) -> None:
        self.last_sample, self.samples = log.last_sample, log.samples.between(from_s)
        self.before = before or Readings()
        rows = log.outline.pick(~log.outline.of(_UNTIMED))
        for index in np.flatnonzero(np.diff(rows.time_s) < 0.0)[:1] + 1:
            cause = "this row is damaged (time runs backwards)"
            raise InputError(f"{log.place}, line {rows.line[index]}", cause)
        self.end_s = float(rows.time_s.max(initial=from_s))
        self.end_m = float(np.append(0.0, rows.position_m[rows.position_m != 0.0])[-1])
        is_under_way = (rows.speed_kmh != 0.0) | rows.of([Event.DEPARTURE])
        started_s = rows.time_s[is_under_way][:1].tolist()
        self.started_s: float | None = max(started_s[0], from_s) if started_s else None

    def distance_m(self) -> float:
        return max(round(self.end_m - self.before.odometer_m, 2), 0.0)

    def energy_kwh(self) -> float:
        used_kwh = sampled(self.last_sample, "energy_kwh") - self.before.energy_kwh
        return round(used_kwh, 3) if self.before.energy_kwh else used_kwh

    def over_limit_kmh(self) -> float:
        """The train's own figure is exact, but may date from before a branch parted."""
        most_ms = sampled(self.last_sample, "max_overspeed_ms")
        before_ms = self.before.max_overspeed_ms
        if before_ms and most_ms <= before_ms + 0.001:
            return round(ride.most_over_kmh(self.samples, self.samples.limit_ms), 3)
        return round(most_ms * KMH_PER_MS, 3)

    def running_time_s(self, stops: list[StopScore]) -> float:
        if self.started_s is None or (self.before.odometer_m and not self.distance_m()):
            return 0.0
        arrived = stops and sampled(self.last_sample, "finished")
        return round((stops[-1].at_s if arrived else self.end_s) - self.started_s, 3)
