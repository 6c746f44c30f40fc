"""Changing, moving and deleting the things of a route."""

import math
from typing import Any, Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading.outline import Keys
from pathnet.editor.additions import beside_track
from pathnet.editor.changes import Change, Verb, value_at
from pathnet.editor.draft import Draft
from pathnet.editor.things import RoutePart, Thing, block_ends_m

_KEYS: Final = {
    RoutePart.SEGMENT: ("length_m", "radius_m", "transition_m", "cant_mm"),
    RoutePart.GRADIENT: ("permille", "from_m"),
    RoutePart.LIMIT: ("speed_kmh", "down_kmh", "from_m"),
    RoutePart.STATION: ("name", "at_m", "down_m", "tracks", "platform_m"),
    RoutePart.CROSSING: ("name", "at_m", "width_m"),
    RoutePart.STRUCTURE: ("kind", "from_m", "to_m"),
    RoutePart.OBJECT: ("shape", "at_m", "left_m", "up_m", "turn_deg", "size_m", "colour"),
    RoutePart.PRIMITIVE: ("shape", "size_m", "at_m", "turn_deg", "colour"),
}
_WORDS: Final = frozenset({"name", "kind", "shape", "colour"})


class Field(NamedTuple):
    label: str  # The key, as the file spells it.
    keys: Keys
    text: str


def fields_of(draft: Draft, thing: Thing) -> list[Field]:
    if thing.part is RoutePart.SIGNAL:
        return [Field("at_m", thing.keys, _text(thing.at_m))]
    keys = [(*thing.keys, key) for key in _KEYS.get(thing.part, ("name", "speed_kmh"))]
    if thing.part is RoutePart.SWITCH:
        keys.append(_position_keys(draft, thing))
        keys += [(*keys[-1][:-1], "offset_m")] * ("beside" in keys[-1])
    if thing.part is RoutePart.OBJECT and value_at(draft.data, (*thing.keys, "at_m")) is None:
        keys[1:3] = (*thing.keys, "x_m"), (*thing.keys, "y_m")
    return [Field(str(each[-1]), each, _text(value_at(draft.data, each))) for each in keys]


def set_field(draft: Draft, thing: Thing, field: Field, text: str) -> None:
    """Empty text leaves the key at its default."""
    text = text.strip()
    if text == field.text:
        return
    if thing.part is RoutePart.SIGNAL:
        draft.edit([_with_signals(draft, thing, [_number(field, text)])])
    elif not text:
        draft.edit([Change(Verb.DELETE, field.keys)])
    else:
        draft.edit([Change(Verb.SET, field.keys, _value(thing, field, text))])


def move_along(draft: Draft, thing: Thing, at_m: float) -> None:
    """`at_m` is a position on the track that `carrier` names."""
    if thing.part is RoutePart.SIGNAL:
        draft.edit([_with_signals(draft, thing, [at_m])])
        return
    keys = _position_keys(draft, thing)
    step_m = at_m - value_at(draft.data, keys)
    changes = [Change(Verb.SET, keys, at_m)]
    partners: list[Keys] = [(*thing.keys, key) for key in ("to_m", "down_m")]
    if thing.part is RoutePart.SWITCH and _is_crossover(draft, thing):
        track, other_end = thing.keys[:2], "end" if thing.keys[-1] == "start" else "start"
        partners += [(*track, other_end, "at_m"), (*track, "start_m")]
        partners += [(*track, "limits", 0, "from_m")] * (
            len(value_at(draft.data, (*track, "limits"))) == 1
        )
    for partner in partners:
        if (partner_m := value_at(draft.data, partner)) is not None:
            changes.append(Change(Verb.SET, partner, round(partner_m + step_m, 2)))
    draft.edit(changes)


def carrier(draft: Draft, thing: Thing) -> str:
    """The track along which a thing moves: for a switch, the one that its own track leaves."""
    if thing.part is not RoutePart.SWITCH:
        return thing.track
    return str(value_at(draft.data, (*_position_keys(draft, thing)[:-1], "track")))


def move_object(draft: Draft, thing: Thing, point: complex) -> None:
    in_plan = [key for key in value_at(draft.data, thing.keys) if key in ("x_m", "y_m")]
    changes = [Change(Verb.DELETE, (*thing.keys, key)) for key in in_plan]
    for key, value in beside_track(draft, point).items():
        changes.append(Change(Verb.SET, (*thing.keys, key), value))
    draft.edit(changes)


def delete(draft: Draft, thing: Thing) -> None:
    """A track goes with its last switch."""
    if thing.part is RoutePart.SIGNAL:
        draft.edit([_with_signals(draft, thing, [])])
    elif thing.part is RoutePart.SWITCH and _holds_its_track(draft, thing):
        draft.edit(_without_track(draft, thing))
    else:
        siblings = value_at(draft.data, thing.keys[:-1])
        is_last = isinstance(siblings, list) and len(siblings) == 1
        draft.edit([Change(Verb.DELETE, thing.keys[:-1] if is_last else thing.keys)])


def _holds_its_track(draft: Draft, switch: Thing) -> bool:
    track = draft.layout.tracks[switch.track].source
    if _is_crossover(draft, switch):
        return True
    return not (track.start and track.end) or (switch.keys[-1] == "start" and not track.beside)


def _is_crossover(draft: Draft, switch: Thing) -> bool:
    """Whether the switch's track is only the curves that lead between two parallel tracks."""
    tracks = draft.layout.tracks
    track = tracks[switch.track].source
    if track.segments or track.beside or not (track.start and track.end):
        return False
    return tracks[str(track.start.track)].family == tracks[str(track.end.track)].family


def _without_track(draft: Draft, switch: Thing) -> list[Change]:
    changes = [
        Change(Verb.SET, ("stations", number, "tracks"), others)
        for number, station in enumerate(draft.layout.route.stations)
        if switch.track in station.tracks
        if (others := [name for name in station.tracks if name != switch.track])
    ]
    return [*changes, Change(Verb.DELETE, switch.keys[:2])]


def _with_signals(draft: Draft, thing: Thing, in_its_place_m: list[float]) -> Change:
    track = draft.layout.tracks[thing.track]
    if track.source.block_ends_m is not None:
        verb = Verb.SET if in_its_place_m else Verb.DELETE
        return Change(verb, thing.keys, *in_its_place_m)
    ends_m, index = block_ends_m(draft.layout, track), int(thing.keys[-1])
    ends_m[index : index + 1] = in_its_place_m
    return Change(Verb.SET, thing.keys[:-1], ends_m)


def _position_keys(draft: Draft, thing: Thing) -> Keys:
    if thing.part is RoutePart.SWITCH and draft.layout.tracks[thing.track].source.beside:
        return (*thing.keys[:2], "beside", "from_m" if thing.keys[-1] == "start" else "to_m")
    at_a_point = thing.part in (RoutePart.SWITCH, RoutePart.STATION, RoutePart.CROSSING)
    return (*thing.keys, "at_m" if at_a_point else "from_m")


def _value(thing: Thing, field: Field, text: str) -> Any:
    if field.label in _WORDS:
        return text
    if field.label == "tracks":
        return [name.strip() for name in text.split(",") if name.strip()]
    if field.label == "size_m" or (thing.part, field.label) == (RoutePart.PRIMITIVE, "at_m"):
        return [_number(field, word) for word in text.replace(",", " ").split()]
    return _number(field, text)


def _number(field: Field, text: str) -> float:
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(field.label, f"found {text!r}, expected a number such as 1200 or -2.5")
    return number


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
