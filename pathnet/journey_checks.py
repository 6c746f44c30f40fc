"""What `route check` would find on the way that one train takes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from libdb.network_cache import cached_per_network
from libdb.settings import WeatherSettings
from librail.journey import BEHIND_M, Journey, course_between, plan_journey
from librail.network import Network
from librail.rolling_stock import RollingStock
from librail.signalling import BlockEntry, block_entries, braking_blocks
from librail.tracks import track_position
from pathnet.faults import Fault, Flaw
from pathnet.gradient_checks import STEP_M, GradientCheck
from pathnet.track_checks import mark_at_signal, track_faults

MOST_NAMED: Final = 3  # Of each kind.

Legs = tuple[tuple[int, int], ...]  # Runs from one station to another.


@cached_per_network
def faults_on_legs(
    network: Network, stock: RollingStock, legs: Legs, weathers: tuple[WeatherSettings, ...]
) -> tuple[Fault, ...]:
    found: list[Fault] = []
    for journey in _journeys(network, legs):
        found += _faults_met(journey, track_faults(network))
        for weather in weathers:
            found += gradient_faults(stock, journey, weather)
    return tuple(found)


@cached_per_network
def blocks_on_legs(network: Network, stock: RollingStock, legs: Legs) -> tuple[BlockEntry, ...]:
    """The legs' courses overlap, but each way into a block is looked at only once."""
    entries: list[BlockEntry] = []
    seen: set[tuple[int, int]] = set()
    for journey in _journeys(network, legs):
        new = [
            (behind, block)
            for behind, block in braking_blocks(journey.course)
            if (behind.signal, block.signal) not in seen
        ]
        if new:
            seen.update((behind.signal, block.signal) for behind, block in new)
            course = course_between(journey, new[0][0].signal_m, new[-1][1].signal_m)
            entries += block_entries(course, stock, new)
    return tuple(entries)


def gradient_faults(
    stock: RollingStock, journey: Journey, weather: WeatherSettings
) -> Iterator[Fault]:
    course = course_between(journey, -BEHIND_M, journey.length_m + STEP_M)
    pieces = course.pieces(weather.kind, weather.temperature_c)
    stations = {call.number for call in journey.calls}
    return GradientCheck(stock, course, pieces).faults(0.0, journey.length_m, stations)


def _journeys(network: Network, legs: Legs) -> Iterator[Journey]:
    return (plan_journey(network, leg) for leg in legs)


def _faults_met(journey: Journey, of_track: Sequence[Fault]) -> Iterator[Fault]:
    """Those of the track's faults that lie on a journey, and those of its stop marks."""
    course, network = journey.course, journey.course.network
    for fault in of_track:
        position_m = course.position_m(fault.place)
        if position_m is not None and 0.0 <= position_m <= journey.length_m:
            yield fault
    for call in journey.calls[1:]:
        mark, name = course.place(call.position_m), network.stations[call.number].name
        if found := mark_at_signal(network, name, mark, "Move the block end, or the station."):
            yield found


def fault_warnings(network: Network, faults: Iterable[Fault]) -> Iterator[str]:
    """One for each of the first few faults of a kind."""
    by_kind: dict[Flaw, dict[str, None]] = {}
    for place, kind, fault, remedy in faults:
        track, at_m = track_position(network, place)
        by_kind.setdefault(kind, {})[f"Track {track!r} at {at_m:,.0f} m: {fault} {remedy}"] = None
    for warnings in map(list, by_kind.values()):
        if more := len(warnings[MOST_NAMED:]):
            warnings[MOST_NAMED - 1] += f" `railsim route check` shows {more} more of this kind."
        yield from warnings[:MOST_NAMED]
