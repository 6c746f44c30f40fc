"""The checks that need only the network, so that they also serve a route that is built already."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import degrees, dist, pi, remainder, sqrt, tau
from typing import Final

from librail.course import Course
from librail.geometry import Pose, pose_at
from librail.network import (
    NORMAL,
    STAND_OFF_M,
    UP,
    Network,
    Place,
    Road,
    block_at,
    signal_of,
    signal_place,
)
from librail.per_network import per_network
from librail.rolling_stock import RollingStock
from librail.routing import entry
from librail.units import GRAVITY_MS2, KMH_PER_MS, METRES_PER_MILE
from pathnet.faults import Fault, Flaw

GAP_M: Final = 0.5
KINK_DEG: Final = 0.5
UNBALANCED_MS2: Final = 1.2  # 180 mm of missing cant.
CROSSING_KMH: Final = 125 * METRES_PER_MILE / 1000
SAME_PLACE_M: Final = 0.001


@per_network
def track_faults(network: Network) -> tuple[Fault, ...]:
    """Those that are the same for every train."""
    return (*_joints(network), *_tight_curves(network), *_fast_crossings(network))


def kink_deg(one: Pose, other: Pose) -> float:
    """Between two tracks that lead away from each other."""
    return abs(degrees(remainder(one.heading_rad - other.heading_rad - pi, tau)))


def mark_name(station: str, mark: Place) -> str:
    return f"The {'up' if mark.direction == UP else 'down'} stop mark of {station!r}"


def tail_beyond_buffers(
    network: Network, stock: RollingStock, station: str, mark: Place
) -> Fault | None:
    """For a train that starts at a mark, with the switches as they lie when a session begins."""
    behind = Course(network, mark, [NORMAL] * len(network.connections), stock.length_m, 0.0)
    beyond_m = stock.length_m + behind.start_m
    if beyond_m < SAME_PLACE_M:
        return None
    fault = (
        f"{mark_name(station, mark)} has {-behind.start_m:.0f} m of track behind it, too little "
        f"for {stock.name}: its tail would stand {beyond_m:.0f} m beyond the buffers."
    )
    return Fault(mark, Flaw.STATION, fault, "Lengthen the track, or move the station.")


def mark_to_signal_m(network: Network, mark: Place) -> float:
    signal = signal_of(block_at(network, mark.road, mark.offset_m), mark.direction)
    return (signal_place(network, signal).offset_m - mark.offset_m) * mark.direction


def mark_at_signal(network: Network, station: str, mark: Place, remedy: str) -> Fault | None:
    if mark_to_signal_m(network, mark) >= STAND_OFF_M:
        return None
    fault = f"{mark_name(station, mark)} is not {STAND_OFF_M:g} m short of its signal."
    return Fault(mark, Flaw.STATION, fault, remedy)


def _joints(network: Network) -> Iterator[Fault]:
    remedy = "Change the last segments, or add fit = true to the end."
    for name, _, lanes in network.connections:
        trunk, *others = (entry(network, lane) for lane in lanes)
        for place in others:
            one, other = pose_at(network, trunk), pose_at(network, place)
            gap_m, step_m = dist(one[:2], other[:2]), abs(one.z_m - other.z_m)
            if gap_m > GAP_M:
                fault = f"The rails at {name!r} miss each other by {gap_m:.1f} m."
                yield Fault(place, Flaw.GAP, fault, remedy)
            if step_m > GAP_M:
                fault = f"The rails at {name!r} differ in height by {step_m:.1f} m."
                yield Fault(place, Flaw.GAP, fault, "Change the track's gradients.")
            if (angle_deg := kink_deg(one, other)) > KINK_DEG:
                fault = f"The rails at {name!r} meet at an angle of {angle_deg:.1f}°."
                yield Fault(place, Flaw.KINK, fault, remedy)


def _tight_curves(network: Network) -> Iterator[Fault]:
    for number, road in enumerate(network.roads):
        runs: list[list[tuple[float, float, float, float]]] = [[]]
        top_ms = max(max(limit.up_ms, limit.down_ms) for limit in road.limits)
        for segment in road.segments:
            curvature = abs(segment.curvature_per_m)
            if curvature == 0.0:
                runs.append([])
                continue
            cant_ms2 = GRAVITY_MS2 * segment.banking_rad * segment.curvature_per_m / curvature
            safe_ms = sqrt(max(UNBALANCED_MS2 + cant_ms2, 0.0) / curvature)
            end_m = segment.start_m + segment.length_m
            if top_ms > safe_ms and (limit_ms := _top_ms(road, segment.start_m, end_m)) > safe_ms:
                runs[-1].append((safe_ms, segment.start_m, 1 / curvature, limit_ms))
            else:
                runs.append([])
        for safe_ms, from_m, radius_m, limit_ms in map(min, filter(None, runs)):
            fault = (
                f"A curve of {radius_m:,.0f} m is too tight for {limit_ms * KMH_PER_MS:.0f} km/h."
            )
            remedy = (
                f"Lower the limit to {safe_ms * KMH_PER_MS // 5 * 5:.0f} km/h, or ease the curve."
            )
            yield Fault(Place(number, from_m, UP), Flaw.TIGHT_CURVE, fault, remedy)


def _fast_crossings(network: Network) -> Iterator[Fault]:
    for crossing in network.crossings:
        speed_kmh = KMH_PER_MS * max(
            _top_ms(network.roads[road], offset_m, offset_m)
            for road, offset_m, _ in crossing.places
        )
        if speed_kmh > CROSSING_KMH + 0.01:
            fault = f"Crossing {crossing.name!r} is on a line of {speed_kmh:.0f} km/h."
            remedy = "Lower the limit there to 200 km/h (125 mph) or less, or remove the crossing."
            yield Fault(crossing.places[0], Flaw.FAST_CROSSING, fault, remedy)


def _top_ms(road: Road, from_m: float, to_m: float) -> float:
    """The highest limit between two offsets, in either direction."""
    first = bisect_right(road.limits, from_m + SAME_PLACE_M, key=lambda limit: limit.start_m)
    last = bisect_left(road.limits, to_m - SAME_PLACE_M, key=lambda limit: limit.start_m)
    limits = road.limits[first - 1 : max(first, last)]
    return max(max(limit.up_ms, limit.down_ms) for limit in limits)
