"""The words and the font of this program's window. Every text that is drawn passes through here."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from libdb.words import Phrasebook


class Verbatim(str):
    """A text to draw as it stands: it has been translated already, or a person typed it."""


class _Language:
    def __init__(self, words: Mapping[str, str], font: Path | None) -> None:
        self.translate = lru_cache(4096)(Phrasebook(words).translate) if words else None
        self.font = font


_languages = [_Language({}, None)]


@contextmanager
def speaking(words: Mapping[str, str], font: Path | None) -> Iterator[None]:
    _languages.append(_Language(words, font))
    try:
        yield
    finally:
        _languages.pop()


def translated(text: str) -> str:
    translate = _languages[-1].translate
    return text if translate is None or isinstance(text, Verbatim) else Verbatim(translate(text))


def own_font() -> Path | None:
    return _languages[-1].font
