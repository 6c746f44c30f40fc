"""Adding things to a route. Each gives the keys of what it added."""

from bisect import bisect_right
from cmath import rect
from collections.abc import Callable, Iterable
from itertools import count
from math import ceil, floor
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.names import plain
from libfiles.reading.outline import Keys
from librail.units import KMH_PER_MS
from pathnet.editor.changes import Change, Verb, adding, putting, value_at
from pathnet.editor.draft import Draft
from pathnet.editor.things import RoutePart, Thing, block_ends_m
from pathnet.laying import LaidTrack

LOOP_M: Final = 1200.0
BRIDGE_M: Final = 200.0
SEGMENT_M: Final = 1000.0
PRIMITIVE_M: Final = 10
FURTHEST_OBJECT_M: Final = 1800.0  # The terrain reaches 2 km from the track.


def split_segment(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    """Into two of the same radius, of which the second is then to be changed."""
    for thing in draft.things.values():
        on_it = thing.track == track.source.name and thing.at_m + 1 <= at_m <= thing.to_m - 1
        if thing.part is RoutePart.SEGMENT and on_it:
            values, first_m = value_at(draft.data, thing.keys), round(at_m - thing.at_m, 2)
            second = {key: value for key, value in values.items() if key != "transition_m"}
            second["length_m"] = round(values["length_m"] - first_m, 6)
            keys = (*thing.keys[:-1], int(thing.keys[-1]) + 1)
            shorter = Change(Verb.SET, (*thing.keys, "length_m"), first_m)
            draft.edit([shorter, Change(Verb.INSERT, keys, second)])
            return keys
    raise InputError(track.source.name, "there is no segment of its own to split there")


def add_segment_after(draft: Draft, thing: Thing) -> Keys:
    return _add(draft, thing.keys[:-1], int(thing.keys[-1]) + 1, {"length_m": SEGMENT_M})


def add_gradient(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    index = bisect_right([change.from_m for change in track.source.gradients], at_m)
    value = {"from_m": at_m, "permille": round(1000 * track.heights.slope_at(at_m).gradient, 1)}
    return _add(draft, ("tracks", track.number, "gradients"), index, value)


def add_limit(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    """A track that had the limits of the one beside it takes them for its own."""
    keys, source = ("tracks", track.number, "limits"), track.source
    limits = draft.layout.tracks[source.beside.track].limits if source.beside else track.limits

    def posted(from_m: float) -> dict[str, float]:
        up, down = (round(speed_ms * KMH_PER_MS, 2) for speed_ms in limits.at(from_m)[1:])
        return {"from_m": from_m, "speed_kmh": up} | ({} if down == up else {"down_kmh": down})

    if source.limits:
        limits = track.limits
        index = bisect_right([limit.from_m for limit in source.limits], at_m)
        return _add(draft, keys, index, posted(at_m))
    changes = limits.within(track.plan.from_m, track.plan.to_m)
    starts_m = sorted({at_m, *(round(limit.start_m, 2) for limit in changes)})
    draft.edit([putting(draft.data, keys, [posted(from_m) for from_m in starts_m])])
    return (*keys, starts_m.index(at_m))


def add_signal(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    """Blocks that were spaced by rule are written down, and stay as they are from then on."""
    keys = ("tracks", track.number, "block_ends_m")
    ends_m = block_ends_m(draft.layout, track)
    index = sum(end_m < at_m for end_m in ends_m)
    if track.source.block_ends_m:
        return _add(draft, keys, index, at_m)
    draft.edit([putting(draft.data, keys, sorted([*ends_m, at_m]))])
    return (*keys, index)


def add_loop(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    """On the side of the track that has no other."""
    name, to_m = track.source.name, at_m + LOOP_M
    taken = [
        other.beside.offset_m > 0
        for other in draft.layout.route.tracks
        if other.beside and other.beside.track == name
        if other.beside.from_m < to_m and at_m < other.beside.to_m
    ]
    if track.source.beside:
        taken.append(track.source.beside.offset_m < 0)
    if len(set(taken)) == 2:
        raise InputError(name, "it has a track on either side there already")
    first = _switch_name(draft)
    loop = {
        "name": _fresh("loop-", draft.layout.tracks),
        "beside": {
            "track": name,
            "from_m": at_m,
            "to_m": to_m,
            "offset_m": -4.5 if any(taken) else 4.5,
        },
        "start": {"name": first},
        "end": {"name": _switch_name(draft, first)},
    }
    return (*_add(draft, ("tracks",), len(draft.layout.tracks), loop), "start")


def add_branch(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    branch = {
        "name": _fresh("branch-", draft.layout.tracks),
        "start": {"name": _switch_name(draft), "track": track.source.name, "at_m": at_m},
        "segments": [{"length_m": 250, "radius_m": 760, "cant_mm": 0}, {"length_m": 1500}],
        "limits": [{"from_m": 0, "speed_kmh": 60}],
    }
    return (*_add(draft, ("tracks",), len(draft.layout.tracks), branch), "start")


def add_station(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    """In its order along the line, as a run calls at the stations in the file's order."""
    stations, tracks = draft.layout.route.stations, draft.layout.tracks
    station = {"name": _fresh("Station ", (each.name for each in stations)), "at_m": at_m}
    opposite = [  # On a double track, trains of the other direction need a platform too.
        name
        for name, other in tracks.items()
        if other.family == track.family and other.holds(at_m)
        if {other.source.runs, track.source.runs} == {"up", "down"}
    ]
    if track.number or opposite:
        station["tracks"] = [track.source.name, *opposite[:1]]
    beyond = (
        int(thing.keys[1])
        for thing in draft.things.values()
        if thing.part is RoutePart.STATION
        if tracks[thing.track].family == track.family and thing.at_m > at_m
    )
    return _add(draft, ("stations",), next(beyond, len(stations)), station)


def add_crossing(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    crossings = draft.layout.route.crossings
    crossing = {"name": _fresh("Crossing ", (each.name for each in crossings)), "at_m": at_m}
    if track.number:
        crossing["track"] = track.source.name
    return _add(draft, ("crossings",), len(crossings), crossing)


def add_bridge(draft: Draft, track: LaidTrack, at_m: float) -> Keys:
    bridge = {"kind": "bridge", "from_m": at_m, "to_m": at_m + BRIDGE_M}
    return _add(draft, ("tracks", track.number, "structures"), len(track.source.structures), bridge)


def add_object(draft: Draft, point: complex) -> Keys:
    cube = {"shape": "cube", **beside_track(draft, point)}
    return _add(draft, ("scenery", "objects"), len(draft.layout.route.scenery.objects), cube)


def add_primitive(draft: Draft, thing: Thing) -> Keys:
    """On top of an object. A plain primitive becomes a shape of the route's own for it."""
    placed, shapes = value_at(draft.data, thing.keys), draft.layout.route.scenery.shapes
    name, size_m = placed["shape"], placed.get("size_m", [PRIMITIVE_M] * 3)
    top_m = max((part.at_m[2] + part.size_m[2] for part in shapes.get(name, ())), default=size_m[2])
    roof = {"shape": "pyramid", "size_m": [*size_m[:2], 5], "at_m": [0, 0, top_m]}
    if name in shapes:
        return _add(draft, ("scenery", "shapes", name), len(shapes[name]), roof)
    own = [key for key in ("size_m", "colour") if key in placed]
    base = {"shape": name, "size_m": size_m} | {key: placed[key] for key in own}
    keys = ("scenery", "shapes", _fresh("shape-", shapes))
    renamed = Change(Verb.SET, (*thing.keys, "shape"), keys[-1])
    moved = [Change(Verb.DELETE, (*thing.keys, key)) for key in own]
    draft.edit([renamed, *moved, putting(draft.data, keys, [base, roof])])
    return (*keys, 1)


def beside_track(draft: Draft, point: complex) -> dict[str, Any]:
    """A point of the plan as an object's keys, by which it follows the track when that changes."""

    def seen_from(track: LaidTrack, at_m: float) -> complex:
        """Ahead, and to the left."""
        x_m, y_m, heading_rad = track.plan.point_at(at_m)
        return (point - complex(x_m, y_m)) * rect(1.0, -heading_rad)

    spots = (
        (track, float(at_m))
        for track in draft.layout.tracks.values()
        if not track.source.beside
        for at_m in range(ceil(track.plan.from_m), ceil(track.plan.to_m), 100)
    )
    track, at_m = min(spots, key=lambda spot: abs(seen_from(*spot)))
    if abs(seen_from(track, at_m)) > FURTHEST_OBJECT_M:
        raise InputError("object", f"it must stand within {FURTHEST_OBJECT_M:,.0f} m of the track")
    at_m += max(min(seen_from(track, at_m).real, 100.0), -100.0)
    at_m = min(max(round(at_m), ceil(track.plan.from_m)), floor(track.plan.to_m))
    return {"track": track.source.name, "at_m": at_m, "left_m": round(seen_from(track, at_m).imag)}


def _add(draft: Draft, keys: Keys, index: int, value: Any) -> Keys:
    draft.edit([adding(draft.data, keys, index, value)])
    return (*keys, index)


def _fresh(stem: str, names: Iterable[str]) -> str:
    taken = set(map(plain, names))
    return next(f"{stem}{n}" for n in count(1) if plain(f"{stem}{n}") not in taken)


def _switch_name(draft: Draft, *others: str) -> str:
    return _fresh("S", [*others, *(each.name for each in draft.layout.network.connections)])


ON_TRACK: Final[dict[str, Callable[[Draft, LaidTrack, float], Keys]]] = {
    "Segment": split_segment,
    "Gradient": add_gradient,
    "Limit": add_limit,
    "Signal": add_signal,
    "Loop": add_loop,
    "Branch": add_branch,
    "Station": add_station,
    "Crossing": add_crossing,
    "Bridge": add_bridge,
}
