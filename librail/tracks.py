"""Places as users give them: a track's name, and what its kilometre posts read there."""

from typing import Final, NamedTuple

from libfiles.errors import suggest
from librail.course import Course
from librail.network import UP, Network, Place
from librail.per_network import per_network

_END_M: Final = 0.5  # A place this far beyond a track's end counts as at it.


class CourseSpan(NamedTuple):
    start_m: float
    end_m: float


def track_position(network: Network, place: Place) -> tuple[str, float]:
    """A place as a route file names it: its track, and what the kilometre posts read there."""
    road = network.roads[place.road]
    return road.name.rpartition(".")[0] or road.name, road.post_m + place.offset_m


@per_network
def track_names(network: Network) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_names_by_road(network)))


@per_network
def tracks_by_road(network: Network) -> tuple[int, ...]:
    numbers = {name: number for number, name in enumerate(track_names(network))}
    return tuple(numbers[name] for name in _names_by_road(network))


@per_network
def track_extent(network: Network, track: int) -> tuple[float, float]:
    """What the posts read at its two ends."""
    roads = [
        r for r, own in zip(network.roads, tracks_by_road(network), strict=True) if own == track
    ]
    return min(road.post_m for road in roads), max(road.post_m + road.length_m for road in roads)


def find_track(network: Network, name: str) -> int:
    """With no name, the first. It raises a ValueError that gives the cause."""
    names = track_names(network)
    if name and name not in names:
        raise ValueError(f"there is no track {name!r}. {suggest(name, names)}")
    return names.index(name) if name else 0


def place_on(network: Network, track: int, post_m: float, direction: int = UP) -> Place:
    """It raises a ValueError that gives the cause, if the place is off the track."""
    low_m, high_m = track_extent(network, track)
    if not low_m - _END_M <= post_m <= high_m + _END_M:
        raise ValueError(
            f"{post_m:,.0f} m is off the route: track {track_names(network)[track]!r} runs from "
            f"{low_m:,.0f} to {high_m:,.0f} m"
        )
    own = [number for number, each in enumerate(tracks_by_road(network)) if each == track]
    number = max((n for n in own if network.roads[n].post_m <= post_m), default=own[0])
    road = network.roads[number]
    return Place(number, min(max(post_m - road.post_m, 0.0), road.length_m), direction)


def spans_on(course: Course, track: int, from_m: float, to_m: float) -> list[CourseSpan]:
    """Where a course runs over a stretch of a track, or with equal ends over a place, in order."""
    tracks, spans = tracks_by_road(course.network), list[CourseSpan]()
    for leg in course.legs:
        if tracks[leg.road] == track:
            zero_m = leg.origin_m - leg.direction * course.network.roads[leg.road].post_m
            one_m, other_m = zero_m + leg.direction * from_m, zero_m + leg.direction * to_m
            start_m = max(min(one_m, other_m), leg.start_m)
            end_m = min(max(one_m, other_m), leg.end_m)
            if start_m <= end_m:
                joined = bool(spans) and spans[-1].end_m == start_m
                spans.append(CourseSpan(spans.pop().start_m if joined else start_m, end_m))
    return spans


def _names_by_road(network: Network) -> list[str]:
    return [track_position(network, Place(road, 0.0, UP))[0] for road in range(len(network.roads))]
