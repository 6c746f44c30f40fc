"""Scenario values as they are typed on a command line: TOML's, but words need no quotes."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.text import shown

_CLOSERS: Final = {"[": "]", "{": "}"}
_QUOTED: Final = re.compile(r"""\s*("(?:[^"\\]|\\.)*"|'[^']*')""")
_WHOLE: Final = re.compile(r"[-+]?\d{1,30}", re.ASCII)
_DECIMAL: Final = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_WORD: Final = re.compile(r"""[^\s,'"\[\]{}]([^,\[\]{}]*[^\s,\[\]{}])?""")


def split_values(text: str, place: str) -> list[str]:
    """Splits at each comma that is outside brackets and quotes."""
    commas = list(_outer_commas(text, place))
    starts, ends = [0, *(comma + 1 for comma in commas)], [*commas, len(text)]
    return [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]


def read_value(text: str, place: str, as_text: bool = False) -> Any:
    """With `as_text`, something like 007 or true is a name."""
    if not text:
        raise InputError(place, "a value is missing. Look for a spare comma")
    if text[0] in "\"'":
        return _unquoted(text, place)
    if text[-1] == _CLOSERS.get(text[0]):
        items = split_values(text[1:-1], place)
        items = items if items[-1] else items[:-1]
        return [read_value(i, place) for i in items] if text[0] == "[" else _table(items, place)
    if as_text:
        return text
    if _WHOLE.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def write_value(value: Any) -> str:
    """The short form for labels, which is the same however a value was typed."""
    if isinstance(value, list):
        return f"[{','.join(map(write_value, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={write_value(value[key])}" for key in sorted(value)) + "}"
    if isinstance(value, str):
        return value if _WORD.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    return str(value).lower().removesuffix(".0")


def _outer_commas(text: str, place: str) -> Iterator[int]:
    unclosed: list[str] = []
    at = 0
    while at < len(text):
        # Only at the start of a value does a quote open text: St John's needs none.
        if (at == 0 or text[at - 1] in ",=[{") and (quoted := _QUOTED.match(text, at)):
            at = quoted.end()
            continue
        letter = text[at]
        if letter in _CLOSERS:
            unclosed.append(_CLOSERS[letter])
            if len(unclosed) > limits.DEPTH:
                raise limits.too_deep(place)
        elif letter in "]}" and (not unclosed or unclosed.pop() != letter):
            raise InputError(place, f"the brackets in {shown(text)} do not match")
        elif letter == "," and not unclosed:
            yield at
        at += 1
    if unclosed:
        cause = f"{shown(text)} has no closing {unclosed[-1]}. Put the whole KEY=VALUES in quotes"
        raise InputError(place, cause)


def _unquoted(text: str, place: str) -> str:
    if not _QUOTED.fullmatch(text):
        raise InputError(place, f"the quotes in {shown(text)} do not match")
    try:
        return str(tomllib.loads(f"text = {text}")["text"])
    except ValueError:
        cause = f"{shown(text)} is not valid text. Put a path with backslashes in 'single quotes'"
        raise InputError(place, cause) from None


def _table(items: list[str], place: str) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for item in items:
        key, equals, text = (part.strip() for part in item.partition("="))
        if not (key and equals):
            raise InputError(place, f"found {shown(item)} in a table, expected KEY=VALUE")
        *outer, last = [part.strip().strip("\"'") for part in key.split(".", limits.DEPTH)]
        inner = table
        for name in outer:
            inner = inner.setdefault(name, {}) if isinstance(inner, dict) else inner
        if not isinstance(inner, dict) or last in inner:
            raise InputError(place, f"{shown(key)} is given twice in one table")
        inner[last] = read_value(text, place)
    return table
