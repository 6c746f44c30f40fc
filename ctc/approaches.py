"""Scripted events that wait for a train to come within a distance or a time of their places."""

from math import inf
from typing import Final, NamedTuple

from ctc.tracked_train import TrackedTrain
from libdb.schedule import Schedule
from librail.course import Course
from librail.forking import Stateful
from librail.network import NONE
from librail.tracks import spans_on

_SPARE_M: Final = 1.0  # So that rounding never puts an event off.


class Site(NamedTuple):
    """A crossing, or else a stretch of a track."""

    crossing: int
    track: int = NONE
    from_m: float = 0.0
    to_m: float = 0.0


class _Waiting(Stateful):
    """The thresholds are minus the distances, and minus the times."""

    def __init__(self, site: Site, train_id: str) -> None:
        self.site = site
        self.train_id = train_id  # Or none, for any.
        self.by_distance, self.by_time = Schedule(), Schedule()


class _Ahead(Stateful):
    """The sites on one train's course, with their positions."""

    def __init__(self, course: Course, sites: list[tuple[float, _Waiting]]) -> None:
        self.course = course
        self.sites = sites
        self.quiet_from_m = self.quiet_to_m = 0.0  # While the front is between, nothing is due.

    def take_due(self, front_m: float, speed_ms: float) -> list[int]:
        due: list[int] = []
        self.quiet_from_m, self.quiet_to_m = -inf, inf
        for position_m, waiting in self.sites:
            distance_m = position_m - front_m
            if distance_m <= 0.0:
                self.quiet_from_m = max(self.quiet_from_m, position_m)
                continue
            due += waiting.by_distance.take_due(-distance_m)
            if speed_ms > 0.0:
                due += waiting.by_time.take_due(-distance_m / speed_ms)
            lead_m = inf if waiting.by_time.next_at < inf else -waiting.by_distance.next_at
            self.quiet_to_m = min(self.quiet_to_m, position_m - lead_m - _SPARE_M)
        return due


class Approaches(Stateful):
    """Its cost grows with the sites on the trains' courses, and not with the events."""

    def __init__(self) -> None:
        self._at_crossings: dict[int, list[_Waiting]] = {}  # Stretches are under NONE.
        self._ahead: dict[str, _Ahead] = {}
        self._count = 0

    def add(self, number: int, site: Site, train_id: str, within: float, is_time: bool) -> None:
        others = self._at_crossings.setdefault(site.crossing, [])
        same = [each for each in others if each.site == site and each.train_id == train_id]
        if not same:
            others.append(_Waiting(site, train_id))
        waiting = same[0] if same else others[-1]
        (waiting.by_time if is_time else waiting.by_distance).add(-within, number)
        self._ahead = {}
        self._count += 1

    def may_be_due(self, trains: list[TrackedTrain], tick: int) -> bool:
        if self._count > 0:
            for train in trains:
                ahead = self._ahead.get(train.id)
                if ahead is None or ahead.course is not train.course:
                    return True
                if not ahead.quiet_from_m <= _front_m(train, tick) < ahead.quiet_to_m:
                    return True
        return False

    def take_due(self, trains: list[TrackedTrain], tick: int) -> list[int]:
        due: list[int] = []
        for train in trains:
            ahead = self._ahead.get(train.id)
            if ahead is None or ahead.course is not train.course:
                ahead = self._ahead[train.id] = _Ahead(train.course, self._sites_before(train))
            due += ahead.take_due(_front_m(train, tick), train.report.speed_ms)
        self._count -= len(due)
        return due

    def _sites_before(self, train: TrackedTrain) -> list[tuple[float, _Waiting]]:
        sites = [
            (landmark.position_m, waiting)
            for landmark in train.crossings
            for waiting in self._at_crossings.get(landmark.number, [])
        ]
        for waiting in self._at_crossings.get(NONE, []):
            _, track, from_m, to_m = waiting.site
            sites += [
                (span.start_m, waiting) for span in spans_on(train.course, track, from_m, to_m)
            ]
        return [site for site in sites if site[1].train_id in ("", train.id)]


def _front_m(train: TrackedTrain, tick: int) -> float:
    return train.front_m + train.run_since_report_m(tick)
