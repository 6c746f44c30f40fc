"""Saying what a corridor's plan holds, and place by place how it differs from the map."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import isinf
from typing import Final, NamedTuple

from pathnet.corridors.crossovers import Crossovers
from pathnet.corridors.plan import CorridorPlan
from pathnet.importers.corridor import AT_PLACE_M, MappedTrack

NOTICED_M: Final = 100.0  # A switch that is moved by less is not mentioned.
_NO_ROOM: Final = "left out, for lack of room for switches and braking"


class _Change(NamedTuple):
    at_m: float
    thing: str
    how: str
    by_m: float = 0.0


def describe(plan: CorridorPlan, crossovers: Crossovers, signals: int) -> Iterator[str]:
    """`signals` is how many of the mapped ones end a block."""
    kinds = Counter(_kind(track.mapped) for track in plan.tracks)
    stretches = sum(track.mapped in plan.corridor.seconds for track in plan.tracks)
    kinds["running line"] -= max(stretches - 1, 0)
    kinds["crossover"] = len(crossovers.placed)
    parts = ", ".join(_count(number, kind) for kind, number in kinds.items() if number)
    if len(plan.tracks) == 1:
        yield "One track is laid: no other could be used."
    else:
        yield (
            f"Tracks: {parts}. Each is laid beside its neighbour and joins only that one, so that "
            "none crosses another. Switches are moved where a platform or a loop needs a longer "
            "block to brake in."
        )
    for changes in _by_place(plan, sorted(_changes(plan, crossovers))):
        name = plan.corridor.place_name(changes[len(changes) // 2].at_m)
        if made := [change for change in changes if change.how != _NO_ROOM]:
            yield f"The tracks at {name} are simplified: {'; '.join(_phrases(made))}."
        if lost := [change for change in changes if change.how == _NO_ROOM]:
            yield f"The throat at {name} cannot be simplified enough: {next(_phrases(lost))}."
    mapped = sum(len(track.mapped.signals) for track in plan.tracks)
    if mapped:
        yield (
            f"Mapped main signals and block markers that end a block: {signals} of {mapped}. One "
            "is used only where a train can brake between it and the next switch or signal."
        )
    else:
        yield "No main signals or block markers are mapped on these tracks."


def _kind(track: MappedTrack) -> str:
    if track.is_running_line:
        return "running line"
    return "platform track" if track.platforms else "loop"


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _changes(plan: CorridorPlan, crossovers: Crossovers) -> Iterator[_Change]:
    corridor = plan.corridor
    planned = {track.mapped: track for track in plan.tracks}
    for mapped in (corridor.main, *corridor.seconds, *corridor.others):
        ends_m = [max(mapped.from_m, 0.0), min(mapped.to_m, corridor.stations[-1].at_m)]
        at_m = sum(ends_m) / 2
        if mapped.platforms and not mapped.is_running_line:
            at_m = min(mapped.platforms).at_m
        if (track := planned.get(mapped)) is None:
            yield _Change(
                at_m, _kind(mapped), _NO_ROOM if mapped in plan.concessions.left_out else "left out"
            )
            continue
        for site in track.platforms - mapped.platforms:
            yield _Change(site.at_m, "platform", "added")
        for was_m, now_m in ((mapped.from_m, track.from_m), (mapped.to_m, track.to_m)):
            if not isinf(now_m) and not isinf(was_m) and abs(now_m - was_m) >= NOTICED_M:
                place_m = was_m if mapped.is_running_line else at_m
                yield _Change(place_m, "turnout", "moved", abs(now_m - was_m))
        for end_m in mapped.loose_ends_m:
            yield _Change(
                end_m if mapped.is_running_line else at_m, "loose end", "joined to the line"
            )
    laid = {each.mapped: each for each in crossovers.placed}
    for crossover in corridor.crossovers:
        if (each := laid.pop(crossover, None)) is None:
            yield _Change(crossover.at_m, "crossover", "left out")
        elif (by_m := abs((each.from_m + each.to_m) / 2 - crossover.at_m)) >= NOTICED_M:
            yield _Change(crossover.at_m, "crossover", "moved", by_m)
    yield from (_Change(site.at_m, "crossover", _NO_ROOM) for site in crossovers.lacking)
    yield from (_Change(each.from_m, "crossover", "added") for each in laid.values())


def _by_place(plan: CorridorPlan, changes: Sequence[_Change]) -> list[list[_Change]]:
    groups: list[list[_Change]] = []
    for change in changes:
        place = plan.corridor.place_near(change.at_m)
        if (
            groups
            and place == plan.corridor.place_near(groups[-1][0].at_m)
            and (place or change.at_m - groups[-1][0].at_m < 2 * AT_PLACE_M)
        ):
            groups[-1].append(change)
        else:
            groups.append([change])
    return groups


def _phrases(changes: Sequence[_Change]) -> Iterator[str]:
    counts = Counter((change.how, change.thing) for change in changes)
    for how in sorted({how for how, _ in counts}):
        things = [_count(n, thing) for (each, thing), n in sorted(counts.items()) if each == how]
        by_m = max(change.by_m for change in changes if change.how == how)
        listing = " and ".join(filter(None, [", ".join(things[:-1]), things[-1]]))
        yield f"{listing} {how}" + (f" by up to {round(by_m, -1):,.0f} m" if by_m else "")
