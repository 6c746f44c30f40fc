"""What `route check` would find on the way that one train takes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from libdb.settings import WeatherSettings
from librail.journey import Journey, track_position
from librail.network import Network
from librail.rolling_stock import RollingStock
from pathnet.faults import Fault, Flaw
from pathnet.gradient_checks import GradientCheck
from pathnet.track_checks import mark_at_signal

MOST_NAMED: Final = 3  # Of each kind.


def gradient_faults(
    stock: RollingStock, journey: Journey, weather: WeatherSettings
) -> Iterator[Fault]:
    pieces = journey.course.pieces(weather.kind, weather.temperature_c)
    stations = {call.number for call in journey.calls}
    return GradientCheck(stock, journey.course, pieces).faults(0.0, journey.length_m, stations)


def faults_met(journey: Journey, of_track: Sequence[Fault]) -> Iterator[Fault]:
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
