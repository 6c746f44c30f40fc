"""Where each key stands in TOML or JSON text. Their parsers do not say, so a message asks here."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Final

from libfiles.reading.schema import Key

Keys = tuple[Key, ...]

TOKEN: Final = re.compile(
    r"""
    \#[^\n]*
    | "{3} (?: [^"\\] | \\. | "(?!"") )*+ "{3,5}
    | '{3} .*? '{3,5}
    | " (?: [^"\\\n] | \\. )*+ "
    | ' [^'\n]* '
    | [][{},=:.\n]
    | [^][{},=:.\s\#"']+
    """,
    re.VERBOSE | re.DOTALL,
)


class Outline:
    """Walks text that its parser has accepted, giving each key path with its line."""

    def __init__(self, text: str) -> None:
        self._tokens = TOKEN.finditer(text)
        self._token = ""
        self._line = 1
        self._advance()

    def of_json(self) -> Iterator[tuple[Keys, int]]:
        self._skip("\n")
        return self._value(())

    def of_toml(self) -> Iterator[tuple[Keys, int]]:
        table: Keys = ()
        last_entries: dict[Keys, int] = {}
        while self._skip("\n"):
            if self._token == "[":
                table = self._header(last_entries)
                yield table, self._line
                self._skip("]")
            else:
                yield from self._pair(table)

    def _header(self, last_entries: dict[Keys, int]) -> Keys:
        self._advance()
        is_entry = self._token == "["
        self._skip("[")
        *parents, name = self._dotted_key()
        table: Keys = ()
        for parent in parents:
            table = (*table, parent)
            if table in last_entries:
                table = (*table, last_entries[table])
        table = (*table, name)
        if not is_entry:
            return table
        last_entries[table] = last_entries.get(table, -1) + 1
        return (*table, last_entries[table])

    def _pair(self, table: Keys) -> Iterator[tuple[Keys, int]]:
        keys = (*table, *self._dotted_key())
        yield keys, self._line
        self._skip("\n", "=", ":")
        yield from self._value(keys)

    def _value(self, keys: Keys) -> Iterator[tuple[Keys, int]]:
        closer = {"[": "]", "{": "}"}.get(self._token)
        self._advance()
        if closer is None:
            while self._token not in ("", "\n", ",", "]", "}"):
                self._advance()
            return
        index = 0
        while self._skip("\n", ",") not in ("", closer):
            if closer == "}":
                yield from self._pair(keys)
            else:
                yield (*keys, index), self._line
                yield from self._value((*keys, index))
                index += 1
        self._advance()

    def _dotted_key(self) -> list[str]:
        names = []
        while self._skip(".") not in ("", "\n", "=", ":", "]"):
            names.append(_unquoted(self._token))
            self._advance()
        return names

    def _skip(self, *tokens: str) -> str:
        while self._token in tokens:
            self._advance()
        return self._token

    def _advance(self) -> None:
        self._line += self._token.count("\n")
        self._token = next((match[0] for match in self._tokens if match[0][0] != "#"), "")


def _unquoted(token: str) -> str:
    if token[0] not in "\"'":
        return token
    if token[0] == "'" or "\\" not in token:
        return token[1:-1]
    try:
        return str(json.loads(token))
    except ValueError:
        return str(tomllib.loads(f"key = {token}")["key"])
