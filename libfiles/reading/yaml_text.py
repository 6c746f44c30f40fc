"""YAML as plain values, built from the parser's events so that the limits hold as it is read.

Scalars follow YAML 1.2: `no`, `12:30` and `010` do not turn into false, 750 and 8.
"""

import re
from collections.abc import Iterator
from typing import Any, Final

import yaml

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.outline import Keys
from libfiles.reading.text import shown

_LOADER: Final = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS: Final = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_NUMBER: Final = re.compile(
    r"(?P<whole>[-+]?[0-9]{1,300})|(?P<based>0x[0-9a-fA-F]{1,64}|0o[0-7]{1,64})"
    r"|(?P<decimal>[-+]?(\.[0-9]+|[0-9]++(\.[0-9]*)?)([eE][-+]?[0-9]+)?)"
    r"|(?P<endless>[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN))"
)
_TAGS: Final = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
} | {None, "!"}


def parse_yaml(text: str, name: str) -> Any:
    try:
        return _Builder(text, name, None).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        place = f"{name}, line {mark.line + 1}" if mark else name
        if "nesting depth" in cause:  # The scanner looks ahead, and may reach its own limit first.
            raise limits.too_deep(place) from None
        raise InputError(place, f"this is not valid YAML: {cause}") from None


def outline_yaml(text: str) -> list[tuple[Keys, int]]:
    lines: list[tuple[Keys, int]] = []
    _Builder(text, "", lines).document()
    return lines


class _Builder:
    def __init__(self, text: str, name: str, lines: list[tuple[Keys, int]] | None) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._name = name
        self._lines = lines
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def document(self) -> Any:
        found = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if value is not None:
                    found.append(value)
                if len(found) > 1:
                    raise InputError(self._place(event), "a second document begins; expected one")
        return found[0] if found else {}

    def _value(self, event: Any, keys: Keys) -> Any:
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(self._place(event), f"*{event.anchor} names no earlier value")
            value, size = self._anchors[event.anchor]
            self._count(size, event)
            return value
        if event.tag not in _TAGS:
            raise InputError(self._place(event), f"found the tag {shown(event.tag)}, expected none")
        self._count(1, event)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif len(keys) >= limits.DEPTH:
            raise limits.too_deep(self._place(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(keys)
        else:
            value = self._mapping(keys)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before)
        return value

    def _sequence(self, keys: Keys) -> list[Any]:
        entries: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            entries.append(self._value(event, self._noted((*keys, len(entries)), event)))
        return entries

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        pairs: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(self._place(event), "a key must be plain text")
            if event.value in pairs:
                raise InputError(self._place(event), f"the key {shown(event.value)} is given twice")
            inner = self._noted((*keys, event.value), event)
            pairs[event.value] = self._value(next(self._events), inner)
        merged = pairs.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError(self._place(event), f"<< merges tables, not {shown(defaults)}")
            for key, value in defaults.items():
                pairs.setdefault(key, value)
        return pairs

    def _noted(self, keys: Keys, event: Any) -> Keys:
        if self._lines is not None:
            self._lines.append((keys, event.start_mark.line + 1))
        return keys

    def _count(self, values: int, event: Any) -> None:
        self._values += values
        if self._values > limits.VALUES:
            raise limits.too_many_values(self._place(event))

    def _place(self, event: Any) -> str:
        return f"{self._name}, line {event.start_mark.line + 1}"


def _scalar(event: Any) -> object:
    text = event.value
    if event.tag in ("!", "tag:yaml.org,2002:str") or (event.style and not event.tag):
        return text
    if text in _WORDS:
        return _WORDS[text]
    number = _NUMBER.fullmatch(text)
    if number is None:
        return text
    if number["whole"] or number["based"]:
        return int(text, 10 if number["whole"] else 0)
    return float(text if number["decimal"] else text.replace(".", ""))
