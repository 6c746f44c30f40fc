"""A route's content as the text of a route file: a section for each track, station and crossing."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, Item, Table


def route_text(route: Mapping[str, Any], notes: Iterable[str] = ()) -> str:
    """The notes go above it as comments."""
    lines = (line for note in notes for line in textwrap.wrap(note, 98, subsequent_indent="  "))
    comments = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in lines)
    return comments + tomlkit.dumps({key: top_item(value) for key, value in route.items()})


def top_item(value: Any) -> Item:
    """What stands under one of the file's own keys."""
    if isinstance(value, dict):
        return section(value)
    return AoT([section(each) for each in value]) if isinstance(value, list) else inline_item(value)


def section(values: Mapping[str, Any]) -> Table:
    table = tomlkit.table(False)
    for key, value in values.items():
        table[key] = inline_item(value)
    return table


def inline_item(value: Any) -> Item:
    """A list of tables takes a line for each."""
    return tomlkit.value(inline_text(value))


def inline_text(value: Any, one_line: bool = False) -> str:
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {inline_text(v, True)}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        entries = [inline_text(entry, True) for entry in value]
        if value and isinstance(value[0], dict) and not one_line:
            return "[\n" + "".join(f"    {entry},\n" for entry in entries) + "]"
        return f"[{', '.join(entries)}]"
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if is_whole else value).as_string()
