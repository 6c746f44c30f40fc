"""Scenario keys as they are typed on a command line, such as trains.101.margin."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Final, get_args

from pydantic import BaseModel

from libfiles.errors import InputError, suggest
from libfiles.reading.schema import Key, key_path
from railsim.engine.scenario.file import CLEAR
from railsim.engine.scenario.schema import ScenarioFile
from railsim.engine.scenario.value_text import read_value

KeyPath = tuple[Key, ...]

_PART: Final = re.compile(r"""\.(?:"([^"]+)"|'([^']+)'|([^.\[\]"']+))|\[([^\[\]]+)\]""")
_EVERY_ENTRY: Final = "*"


@dataclass(frozen=True)
class DottedKey:
    """A key that has been found in a scenario."""

    text: str
    place: str  # For messages.
    paths: tuple[KeyPath, ...]  # Several, if it stands for every entry of a list.
    types: tuple[object, ...]  # Those that its value may have, where they are known.

    @property
    def standard_text(self) -> str:
        """The same, however the key was typed."""
        return " ".join(map(key_path, self.paths))

    def read(self, text: str) -> Any:
        if type(None) in self.types and text.lower() in ("none", "null"):
            return None
        return read_value(text, self.place, as_text=str in self.types)


def find_key(text: str, file: ScenarioFile, option: str) -> DottedKey:
    """An entry of a list is given by its id or name, by its number from 1, or as * for all."""
    place, dotted = f"{option} {text}", f".{text}"
    parts = list(_PART.finditer(dotted))
    if "".join(part[0] for part in parts) != dotted:
        raise InputError(place, "expected a key such as weather.kind or trains[1].margin")
    found: list[tuple[KeyPath, Any, object]] = [((), file, None)]
    for part in parts:
        found = [
            ((*path, key), value, annotation)
            for path, node, _ in found
            for key, value, annotation in _inside(node, part, path, place)
        ]
    annotation = found[0][2]
    types = (annotation, *get_args(annotation)) if type(None) in get_args(annotation) else ()
    return DottedKey(text, place, tuple(path for path, _, _ in found), types or (annotation,))


def as_changes(values: Iterable[tuple[DottedKey, Any]], file: ScenarioFile) -> dict[Any, Any]:
    """The `changes` that give each key its value. No two keys may set the same thing."""
    changes: dict[Any, Any] = {}
    setters: dict[KeyPath, DottedKey] = {}
    for key, value in values:
        for path, leaf in (each for start in key.paths for each in _leaves(start, value)):
            for other, setter in setters.items():
                if overlap(path, other):
                    raise InputError(key.place, f"{setter.place} sets this too. Give it only once")
            setters[path] = key
            table = changes
            for name in path[:-1]:
                table = table.setdefault(name, {})
            table[path[-1]] = leaf
    return _completed(changes, file)


def overlap(first: Sequence[Key], second: Sequence[Key]) -> bool:
    """Whether one is the other, or lies inside it."""
    return all(one == other for one, other in zip(first, second, strict=False))


def _inside(
    node: Any, part: re.Match[str], path: KeyPath, place: str
) -> list[tuple[Key, Any, object]]:
    """What part of a key stands for in a table or list: each key, with its value and type."""
    name, in_brackets = next(filter(None, part.groups())).strip(), bool(part[4])
    if isinstance(node, BaseModel):
        fields = type(node).model_fields
        if name in fields:
            return [(name, getattr(node, name), fields[name].annotation)]
        if node.model_extra is not None:
            return [(name, node.model_extra.get(name), None)]
        raise InputError(place, f"unknown key. {_suggest_key(node, name, part)}")
    if isinstance(node, Mapping):
        return [(name, node.get(name), None)]
    if isinstance(node, list | tuple):
        indexes = _entries(node, name, in_brackets, key_path(path), place)
        return [(index, node[index], type(node[index])) for index in indexes]
    found = "is not set in this scenario" if node is None else "is a single value"
    raise InputError(place, f"{key_path(path)} {found}, so it has no part {name!r}")


def _entries(
    entries: Sequence[Any], name: str, in_brackets: bool, listed: str, place: str
) -> Sequence[int]:
    if not entries:
        raise InputError(place, f"the scenario lists no {listed}")
    if name == _EVERY_ENTRY:
        return range(len(entries))
    names = [getattr(entry, "id", None) or getattr(entry, "name", None) for entry in entries]
    numbers = [str(number) for number in range(1, len(entries) + 1)]
    for known in (numbers, names) if in_brackets else (names, numbers):
        if name in known:
            return [known.index(name)]
    choices = [f"{listed}[1]" + f" to {listed}[{len(entries)}]" * (len(entries) > 1)]
    choices += [f"{listed}.{each}" for each in names if each][:6]
    raise InputError(
        place,
        f"{listed} has no entry {name!r}. Entries are counted from 1. "
        f"Write {', '.join(choices)}, or {listed}[{_EVERY_ENTRY}] for all",
    )


def _suggest_key(table: BaseModel, name: str, part: re.Match[str]) -> str:
    """Whole keys. The part may be misspelt, or belong in a table further down."""
    below = list(_keys_below(table, ()))
    last_names = {str(keys[-1]) for keys in below}
    nearest = [name] if name in last_names else get_close_matches(name[:100], last_names)
    before, after = part.string[: part.start()], part.string[part.end() :]
    offered = [
        repr(f"{before}.{key_path(keys)}{after}"[1:])
        for near in nearest
        for keys in sorted(below, key=len)
        if keys[-1] == near
    ]
    if offered:
        return f"Did you mean {' or '.join(offered[:3])}?"
    return suggest(name[:100], type(table).model_fields)


def _keys_below(node: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(node, list) and node:
        yield from _keys_below(node[0], (*path, 0))
    elif isinstance(node, BaseModel | dict):
        for name, value in dict(node).items():
            yield (*path, str(name))
            yield from _keys_below(value, (*path, str(name)))


def _leaves(path: KeyPath, value: Any) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(value, dict) and value:
        for name, inner in value.items():
            yield from _leaves((*path, name), inner)
    else:
        yield path, value


def _completed(changes: dict[Any, Any], table: BaseModel) -> dict[Any, Any]:
    """A default table with required keys, such as a margin, keeps those that are not changed."""
    for name, inner in changes.items():
        held = dict(table).get(name)
        if isinstance(inner, dict) and isinstance(held, BaseModel) and CLEAR not in inner:
            required = any(field.is_required() for field in type(held).model_fields.values())
            kept = held.model_dump() if required and name not in table.model_fields_set else {}
            changes[name] = kept | _completed(inner, held)
    return changes
