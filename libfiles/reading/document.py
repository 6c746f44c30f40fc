"""TOML, YAML and JSON files, read into plain values that can say which line they came from."""

import json
import re
import tomllib
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.extent import check_extent, check_text_extent
from libfiles.reading.outline import TOKEN, Keys, Outline
from libfiles.reading.schema import Key, Model, key_path, validate
from libfiles.reading.text import read_text, shown
from libfiles.recent import Recent

_SYNTAXES: Final = {".toml": "TOML", ".yaml": "YAML", ".yml": "YAML", ".json": "JSON"}
_MOST_REMEMBERED: Final = 250_000  # Characters in a text.
_LONG_DOTTED_KEY: Final = re.compile(rf"(?:\.[ \t]*[\w-]++[ \t]*){{{limits.DEPTH}}}")
_TOML_HINTS: Final = (
    (r"[“”‘’]", 'Use straight quotes (").'),
    ("[\u00a0\u202f]", "Replace the no-break space with a plain one."),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point."),
    (r'"[A-Za-z]:\\|"\.*\w*\\[^"\\nt]', "Put a path with backslashes in 'single quotes'."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "Write true or false."),
    (r"=\s*(?!true|false)[A-Za-z]", "Put text in quotes."),
)


@dataclass
class _Parsed:
    data: Any
    lines: dict[Keys, int] | None = None  # Found when a place is first asked for.


_PLAIN: Final = (str, int, float)
_parsed_lately: Final = Recent[tuple[str, str], _Parsed](16)  # By syntax and text.


class Document:
    """A file's values. `data` is a dict, unless a YAML or JSON file holds something else."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self._text = text
        self._syntax = _SYNTAXES.get(path.suffix.lower()) or _guess_syntax(text)
        # JSON is parsed faster than it is copied.
        if self._syntax != "JSON" and len(text) <= _MOST_REMEMBERED:
            self._parsed = _parsed_lately.get((self._syntax, text), self._read)
            self.data: Any = _copied(self._parsed.data)
        else:
            self._parsed = self._read()
            self.data = self._parsed.data

    def place(self, *keys: Key) -> str:
        """Such as "x.toml, line 7, trains[2].id". A missing key gets its table's line."""
        known = (keys[:length] for length in range(len(keys), 0, -1))
        line = next((self._lines[part] for part in known if part in self._lines), None)
        return ", ".join(
            filter(None, [str(self.path), f"line {line}" if line else "", key_path(keys)])
        )

    def validate(self, model: type[Model]) -> Model:
        return validate(self.data, model, self.place)

    @property
    def _lines(self) -> dict[Keys, int]:
        if self._parsed.lines is None:
            lines: dict[Keys, int] = {}
            for keys, line in self._outline():
                while keys and keys not in lines:
                    lines[keys] = line
                    keys = keys[:-1]
            self._parsed.lines = lines
        return self._parsed.lines

    def _read(self) -> _Parsed:
        check_text_extent(self._text, self._syntax, self.path)
        try:
            data = self._parse()
        except RecursionError:
            raise limits.too_deep(self.path) from None
        check_extent(data, self.path)
        return _Parsed(data)

    def _outline(self) -> Iterable[tuple[Keys, int]]:
        if self._syntax == "YAML":
            from libfiles.reading.yaml_text import outline_yaml

            return outline_yaml(self._text)
        outline = Outline(self._text)
        return outline.of_toml() if self._syntax == "TOML" else outline.of_json()

    def _parse(self) -> Any:
        if self._syntax == "YAML":
            from libfiles.reading.yaml_text import parse_yaml

            return parse_yaml(self._text, str(self.path))
        return (_parse_toml if self._syntax == "TOML" else _parse_json)(self._text, self.path)


def read_document(path: str | Path) -> Document:
    """The file's ending gives its syntax; failing that, its first lines do."""
    return Document(Path(path), read_text(path))


def load(path: str | Path, model: type[Model]) -> Model:
    return read_document(path).validate(model)


def _guess_syntax(text: str) -> str:
    if text.lstrip().startswith("{"):
        return "JSON"
    first = re.search(r"^(?:%YAML|---|[\w-]+ *[:=])", text, re.MULTILINE)
    return "YAML" if first and not first[0].endswith("=") else "TOML"


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    if _has_long_dotted_key(text):
        raise limits.too_deep(path)  # tomllib's memory grows with the square of a key's length.
    try:
        return tomllib.loads(text)
    except ValueError as error:
        cause, _, position = str(error).partition(" (at ")
        lines = text.rstrip("\n").split("\n")
        numbered = re.match(r"line (\d+)", position)
        line = min(int(numbered[1]), len(lines)) if numbered else len(lines)
        found = lines[line - 1].strip()
        if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
            raise InputError(
                f"{path}, line {line}", f"{shown(found)}: the key is given twice"
            ) from None
        hint = next((hint for sign, hint in _TOML_HINTS if re.search(sign, found[:500])), "")
        raise InputError(
            f"{path}, line {line}", f"{shown(found)} is not valid TOML. {cause}. {hint}".rstrip()
        ) from None


def _has_long_dotted_key(text: str) -> bool:
    if not re.search(rf"^(?:[^.\n]*+\.){{{limits.DEPTH}}}", text, re.MULTILINE):
        return False
    bare = TOKEN.sub(lambda token: "x" if token[0][0] in "\"'#" else token[0], text)
    return bool(_LONG_DOTTED_KEY.search(bare))


def _parse_json(text: str, path: Path) -> Any:
    repeated = False

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeated
        values = dict(pairs)
        repeated = repeated or len(values) < len(pairs)
        return values

    try:
        data = json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        found = shown(text[error.pos : error.pos + 30].partition("\n")[0])
        raise InputError(
            f"{path}, line {error.lineno}", f"this is not valid JSON. {error.msg}; found {found}"
        ) from None
    except ValueError:
        raise InputError(path, "it has a number with thousands of digits") from None
    if repeated:
        seen = set()
        for keys, line in Outline(text).of_json():
            if keys in seen:
                raise InputError(f"{path}, line {line}, {key_path(keys)}", "the key is given twice")
            seen.add(keys)
    return data


def _copied(data: Any) -> Any:
    """As `deepcopy` does, but several times faster for what a document mostly holds."""
    if isinstance(data, dict):
        return {key: _copied(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_copied(value) for value in data]
    return data if isinstance(data, _PLAIN) else deepcopy(data)
