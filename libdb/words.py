"""A words file: what a participant reads in place of railsim's English, and the font for it."""

import re
from collections.abc import Mapping
from typing import Final, Literal

from pydantic import Field

from libfiles.reading import UserFile
from libfiles.shipped import shipped

_BLANK: Final = re.compile(r"\{(\w+)\}")  # It stands for a number, a name or another phrase.
_JOINTS: Final = ("   ", " · ", ". ", ": ", ", ")  # Displays join phrases with these.
_FILLING: Final = f"((?:(?!{'|'.join(map(re.escape, _JOINTS))}).)+?)"
_LONGEST_COMPOUND: Final = 400


class WordsFile(UserFile):
    format: Literal[1] = 1
    font: str | None = None
    words: dict[str, str] = Field(default_factory=dict)


def blanks_of(phrase: str) -> list[str]:
    return _BLANK.findall(phrase)


def english_phrases() -> dict[str, list[str]]:
    """All that railsim itself shows to a participant, under headings."""
    groups: dict[str, list[str]] = {}
    for group in shipped("words")["english"].read_text("utf-8").strip().split("\n\n"):
        heading, *phrases = group.splitlines()
        groups[heading.removeprefix("# ")] = phrases
    return groups


class Phrasebook:
    """What it has no words for stays in English. Capitals and a last full stop carry over."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = dict(words)
        self._folded = {english.casefold(): own for english, own in words.items()}
        with_blanks = sorted(filter(blanks_of, words), key=lambda each: -len(_BLANK.sub("", each)))
        self._patterns = [(_pattern_of(english), english) for english in with_blanks]

    def translate(self, text: str) -> str:
        if text in self._words:
            return self._words[text]
        if (own := self._look_up(text)) is not None:
            return own.upper() if text.isupper() else _in_case_of(text, own)
        if len(text) > _LONGEST_COMPOUND or "\n" in text:
            return text
        if text.endswith(".") and _JOINTS[0] not in text:
            return _with_stop(self.translate(text[:-1]))
        joint = next((each for each in _JOINTS if each in text), None)
        return joint.join(map(self.translate, text.split(joint))) if joint else text

    def _look_up(self, text: str) -> str | None:
        if text.casefold() in self._folded:
            return self._folded[text.casefold()]
        for pattern, english in self._patterns if not text.endswith(".") else ():
            if match := pattern.fullmatch(text):
                fillings = map(self.translate, match.groups())
                return _filled(english, self._words[english], *fillings)
        return None


def _pattern_of(phrase: str) -> re.Pattern[str]:
    return re.compile(_FILLING.join(map(re.escape, _BLANK.split(phrase)[::2])), re.IGNORECASE)


def _filled(english: str, own: str, *fillings: str) -> str:
    by_name = dict(zip(blanks_of(english), fillings, strict=True))
    return _BLANK.sub(lambda blank: by_name.get(blank[1], blank[0]), own)


def _in_case_of(english: str, own: str) -> str:
    return own[:1].upper() + own[1:] if english[:1].isupper() else own


def _with_stop(text: str) -> str:
    return text if text.endswith((".", "。", "!", "?", "।")) else f"{text}."
