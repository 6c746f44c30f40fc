"""Scripted events that wait for a train to come within a distance or a time of their places."""

from typing import NamedTuple

from ctc.tracked_train import TrackedTrain
from libdb.schedule import Schedule
from librail.course import Course
from librail.forking import Stateful
from librail.network import NONE
from librail.tracks import spans_on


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


class Approaches(Stateful):
    """Its cost grows with the sites on the trains' courses, and not with the events."""

    def __init__(self) -> None:
        self._at_crossings: dict[int, list[_Waiting]] = {}  # Stretches are under NONE.
        self._ahead: dict[str, _Ahead] = {}
        self.count = 0

    def add(self, number: int, site: Site, train_id: str, within: float, is_time: bool) -> None:
        others = self._at_crossings.setdefault(site.crossing, [])
        same = [each for each in others if each.site == site and each.train_id == train_id]
        if not same:
            others.append(_Waiting(site, train_id))
            self._ahead = {}
        waiting = same[0] if same else others[-1]
        (waiting.by_time if is_time else waiting.by_distance).add(-within, number)
        self.count += 1

    def take_due(self, trains: list[TrackedTrain], tick: int) -> list[int]:
        due: list[int] = []
        for train in trains:
            ahead = self._ahead.get(train.id)
            if ahead is None or ahead.course is not train.course:
                ahead = self._ahead[train.id] = _Ahead(train.course, self._sites_before(train))
            front_m, speed_ms = (
                train.front_m + train.run_since_report_m(tick),
                train.report.speed_ms,
            )
            for position_m, waiting in ahead.sites:
                distance_m = position_m - front_m
                if waiting.by_distance.next_at <= -distance_m < 0.0:
                    due += waiting.by_distance.take_due(-distance_m)
                if speed_ms > 0.0 and waiting.by_time.next_at <= -distance_m / speed_ms < 0.0:
                    due += waiting.by_time.take_due(-distance_m / speed_ms)
        self.count -= len(due)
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
