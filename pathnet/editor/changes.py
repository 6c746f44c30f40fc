"""Changes to a route file, made alike to its values and to its text."""

import copy
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from enum import Enum
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, Table, Whitespace

from libfiles.reading.outline import TOKEN, Keys
from pathnet.route_text import inline_item, inline_text, route_text, section, top_item


class Verb(Enum):
    SET = "set"
    INSERT = "insert"  # Into a list that is there, before the index that ends the keys.
    DELETE = "delete"


class Change(NamedTuple):
    verb: Verb
    keys: Keys
    value: Any = None


def value_at(data: Any, keys: Keys) -> Any:
    """None if there is none."""
    for key in keys:
        try:
            data = data[key]
        except (KeyError, IndexError, TypeError):
            return None
    return data


def putting(data: Any, keys: Keys, value: Any) -> Change:
    """The change that sets a value, with whatever tables above it are missing."""
    while len(keys) > 1 and value_at(data, keys[:-1]) is None:
        keys, value = keys[:-1], {keys[-1]: value}
    return Change(Verb.SET, keys, value)


def adding(data: Any, keys: Keys, index: int, value: Any) -> Change:
    """The change that puts a value into a list, which need not be there yet."""
    if value_at(data, keys):
        return Change(Verb.INSERT, (*keys, index), value)
    return putting(data, keys, [value])


def changed_data(data: dict[str, Any], changes: Sequence[Change]) -> dict[str, Any]:
    """An empty list at the top, which a file of sections cannot show, is left out."""
    data = copy.deepcopy(data)
    for verb, keys, value in changes:
        parent = value_at(data, keys[:-1])
        if verb is Verb.SET:
            parent[keys[-1]] = copy.deepcopy(value)
        elif verb is Verb.INSERT:
            parent.insert(keys[-1], copy.deepcopy(value))
        else:
            del parent[keys[-1]]
    return {key: value for key, value in data.items() if value != []}


def changed_text(text: str, changes: Sequence[Change], data: dict[str, Any]) -> str:
    """The text that reads as `data`, with every comment, and otherwise as near as can be."""
    try:
        document = tomlkit.parse(text)
        for change in changes:
            _apply(document, change)
        new_text = tomlkit.dumps(document)
        is_right = changed_data(tomllib.loads(new_text), ()) == data
    except (TOMLKitError, ValueError, TypeError, LookupError):
        is_right = False
    # tomlkit cannot change every way of laying out a file. Such a file is laid out afresh.
    return _with_comments(new_text if is_right else route_text(data), text)


def _apply(document: tomlkit.TOMLDocument, change: Change) -> None:
    verb, keys, value = change
    parent = value_at(document, keys[:-1])
    if verb is Verb.DELETE:
        del parent[keys[-1]]
    elif verb is Verb.INSERT and isinstance(parent, AoT):
        _insert_section(parent, int(keys[-1]), section(value))
    elif verb is Verb.INSERT:
        parent.insert(keys[-1], tomlkit.value(inline_text(value, one_line=True)))
    elif len(keys) == 1:
        parent[keys[-1]] = top_item(value)
    elif keys == ("scenery", "shapes") and isinstance(parent, Table):
        parent[keys[-1]] = section(value)
    else:
        one_line = not isinstance(parent, Table)
        parent[keys[-1]] = (
            tomlkit.value(inline_text(value, True)) if one_line else inline_item(value)
        )


def _insert_section(sections: AoT, index: int, new: Table) -> None:
    """What trails the section before is about the one after, and so moves down."""
    body = sections[index - 1].value.body if index else []
    trailing: list[Comment | Whitespace] = []
    while body and isinstance(item := body[-1][1], Comment | Whitespace):
        trailing.insert(0, item)
        body.pop()
    if index:
        body.append((None, tomlkit.nl()))
    for item in trailing if index else [tomlkit.nl()]:
        new.raw_append(None, item)
    sections.insert(index, new)


def _comments(text: str) -> Iterator[tuple[int, str]]:
    """Each with the number of its line, from 0."""
    line = 0
    for token in TOKEN.findall(text):
        if token.startswith("#"):
            yield line, token.rstrip()
        line += token.count("\n")


def _with_comments(new_text: str, old_text: str) -> str:
    """A comment that went with what was deleted comes back on a line of its own."""
    kept = Counter(comment for _, comment in _comments(new_text))
    lost = Counter(comment for _, comment in _comments(old_text)) - kept
    if not lost:
        return new_text
    old_lines, lines = old_text.split("\n"), new_text.split("\n")
    comments = dict(_comments(old_text))
    for kind, first, last, at, _ in reversed(SequenceMatcher(None, old_lines, lines).get_opcodes()):
        for line in reversed(range(first, last) if kind != "equal" else ()):
            if lost[comments.get(line, "")] > 0:
                lost[comments[line]] -= 1
                indent = old_lines[line].removesuffix(old_lines[line].lstrip())
                # Headers are all alike, so the one that is left may be taken for the one that went.
                led = any(each.startswith("[") for each in old_lines[line:last][-1:])
                at -= led and at > 0 and lines[at - 1].startswith("[")
                lines.insert(at, indent + comments[line])
    return "\n".join([*lost.elements(), *lines])
