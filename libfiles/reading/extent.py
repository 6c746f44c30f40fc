"""Holding a document to the limits: by its text first, since parsing takes ten times as long."""

import re
from pathlib import Path
from typing import Final

from libfiles.reading import limits

_QUOTED: Final = r""" "(?:[^"\\\n]++|\\.)*+" | '[^'\n]*+' """
# Comments and text, in which nothing counts.
_PASSED: Final = rf"""
    \#[^\n]*+ | "{{3}} (?:[^"\\]++|\\.|"(?!""))*+ "{{3,5}} | '{{3}} .*? '{{3,5}} | {_QUOTED}
"""
_KEY: Final = rf""" (?:[^][{{}},=:\n\#"']++ | {_QUOTED})*+ """
# A bracket or comma that an entry of a list follows.
_ENTRY: Final = rf""" [\[,] (?! (?:\s++|\#[^\n]*+)*+ (?: [\]}}] | {_KEY} \s*+ SIGN ) ) """
# For each syntax: the characters that may announce a value, and the places where they do.
_VALUE_MARKS: Final = {
    "TOML": (
        "=.[,",
        r"= | \.(?=[\w-]++[ \t]*+[.=]) | \[\[[^][,\n]*+\]\](?![ \t]*+[\],}]) |"
        + _ENTRY.replace("SIGN", "="),
    ),
    "JSON": (":[,", ": |" + _ENTRY.replace("SIGN", ":")),
    "YAML": (":-[,", r":(?=\s) | (?<!\S)-(?=\s) |" + _ENTRY.replace("SIGN", ":")),
}
# In a route, each of these begins a segment. No other file has them more than a few times.
_SEGMENT_KEYS: Final = ("length_m", "permille", "position")
# In railtoolkit's and TTOBench's lines, which have these keys, each row of numbers begins one.
_ROW_KEYS: Final = ("characteristic_sections", "speed limits")
_ROWS: Final = re.compile(r"(?: \[ \s*+ -?\d [^][]*+ \] (?:[\s,-]++|\#[^\n]*+)*+ )++", re.VERBOSE)


def check_text_extent(text: str, syntax: str, path: Path) -> None:
    for key in _SEGMENT_KEYS:
        mark = rf"""(?: (?<!\w){key} | ["']{key}["'] ) [ \t]*+ [=:]"""
        if text.count(key) > limits.SEGMENTS and _has(text, limits.SEGMENTS + 1, key[0], mark):
            raise limits.too_many_segments(path, limits.SEGMENTS)
    if text.count("[") > limits.SEGMENTS and any(key in text for key in _ROW_KEYS):
        for rows in _ROWS.finditer(text):
            if text.count("[", *rows.span()) > limits.SEGMENTS:
                raise limits.too_many_segments(path, limits.SEGMENTS)
    signs, mark = _VALUE_MARKS[syntax]
    if sum(map(text.count, signs)) >= limits.VALUES and _has(text, limits.VALUES, signs, mark):
        raise limits.too_many_values(path)


def _has(text: str, count: int, signs: str, mark: str) -> bool:
    """Whether a mark, which begins with one of some signs, occurs so often outside all text."""
    plain = rf"""[^{re.escape(signs)}\#"']*+"""
    up_to_mark = rf"(?> {plain} (?: (?!{mark}) (?>{_PASSED}|.) {plain} )*+ (?:{mark}) )"
    return bool(re.match(rf"{up_to_mark}{{{count}}}+", text, re.VERBOSE | re.DOTALL))


def check_extent(data: object, path: Path) -> None:
    level, values = [data], 1
    for _ in range(limits.DEPTH + 1):
        nested = [value for value in level if isinstance(value, dict | list)]
        if not nested:
            return
        values += sum(map(len, nested))
        if values > limits.VALUES:
            raise limits.too_many_values(path)
        level = [
            value
            for outer in nested
            for value in (outer.values() if isinstance(outer, dict) else outer)
        ]
    raise limits.too_deep(path)
