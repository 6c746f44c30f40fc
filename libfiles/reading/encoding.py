"""Which encoding a file's bytes are in. Where that is a guess, the user is told or asked."""

import codecs
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Final

from libfiles.errors import InputError
from libfiles.reading.notices import repeatable
from libfiles.reading.western import Spelling, is_capitals_in_1250, japanese_in

UTF_8: Final = "utf-8-sig"
WINDOWS: Final = "cp1252"
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OFFERED: Final = {
    "cp1250": "windows-1250",
    "cp1251": "windows-1251",
    "cp1252": "windows-1252",
    "cp932": "shift-jis",
}
# Windows saves more letters under these names than their standards hold.
_SUPERSETS: Final = {"shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949", "utf-8": UTF_8}
_ADVICE: Final = (
    "save it as UTF-8, or name its encoding with --encoding, "
    "which `railsim route import` and `railsim timetable` take"
)
_named: ContextVar[str | None] = ContextVar("encoding", default=None)
_guesses: ContextVar[list[str] | None] = ContextVar("guesses", default=None)


class GuessedEncodingWarning(UserWarning):
    """A file was read as Windows-1252, but has letters that other encodings read otherwise."""


@contextmanager
def text_encoding(name: str | None) -> Iterator[None]:
    """Within this, a file that is not Unicode is read in the named encoding."""
    token = _named.set(None if name is None else _codec(name))
    try:
        yield
    finally:
        _named.reset(token)


def named_encoding() -> str | None:
    return _named.get()


@contextmanager
def noting_guesses() -> Iterator[list[str]]:
    """Within this, a guess at an encoding is added to a list in place of being warned of."""
    guesses: list[str] = []
    token = _guesses.set(guesses)
    try:
        yield guesses
    finally:
        _guesses.reset(token)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or else by the zero in every other byte."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    named = _named.get() or ""
    if named.endswith(("-le", "-be")) and b"\0" in start:
        return named
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


class NarrowDecoder:
    """Decodes one file, whole or in pieces of whole lines."""

    def __init__(self, name: object) -> None:
        self._name = name
        self._named = _named.get()
        self._spelling = Spelling()
        self._lines = 0  # In the earlier pieces.
        self._warned = False

    def decode(self, content: bytes) -> str:
        text = self._decoded(content)
        self._lines += content.count(b"\n")
        return text

    def _decoded(self, content: bytes) -> str:
        """Text in a code page is all but never valid UTF-8."""
        with suppress(UnicodeDecodeError):
            text = content.decode(UTF_8)
            if self._named == UTF_8 or not is_capitals_in_1250(text):
                return text
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            return content.decode(self._named) if self._named else self._western(content)
        except UnicodeDecodeError as error:
            raise self._unknown(content, error.start) from None

    def _western(self, content: bytes) -> str:
        """Damaged UTF-8 and other code pages would pass for Windows-1252, so are told apart."""
        text = content.decode(WINDOWS)
        beyond_ascii = re.sub(r"[\0-\x7f]+", "", content.decode(UTF_8, "replace"))
        if beyond_ascii.count("\ufffd") * 2 < len(beyond_ascii):
            raise self._unknown(content, text.index(next(c for c in text if not c.isascii())))
        if (word := japanese_in(content) or self._spelling.foreign_word(text)) is not None:
            raise self._unknown(content, text.find(word))
        if self._spelling.doubtful and not self._warned:
            self._warned = True
            _tell(
                f"{self._name} is not UTF-8, and is assumed to be Windows-1252, which gives "
                f"{self._spelling.doubtful!r}. If that is wrong, {_ADVICE}."
            )
        return text

    def _unknown(self, content: bytes, at: int) -> InputError:
        """Shows the words at a place as each of the usual encodings reads them."""
        at = max(at, 0)
        before = re.split(rb'[\r\n\t,;"=]', content[max(at - 30, 0) : at])[-1]
        words = before + re.split(rb'[\r\n\t,;"]', content[at : at + 30])[0]
        readings = []
        for codec, name in _OFFERED.items():
            with suppress(UnicodeDecodeError):
                if (reading := words.decode(codec).strip()).isprintable():
                    readings.append(f"\n  --encoding {name} gives {reading!r}")
        cause = "this is not UTF-8, and its encoding is not clear"
        if self._named:
            cause = f"this is not text in {_OFFERED.get(self._named, self._named)}"
        line = self._lines + content.count(b"\n", 0, at) + 1
        return InputError(f"{self._name}, line {line}", f"{cause}; {_ADVICE}.{''.join(readings)}")


def not_text(place: object) -> InputError:
    return InputError(place, "this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


@repeatable
def _tell(guess: str) -> None:
    guesses = _guesses.get()
    if guesses is None:
        warnings.warn(guess, GuessedEncodingWarning, stacklevel=1)
    elif guess not in guesses:
        guesses.append(guess)


def _codec(name: str) -> str:
    try:
        codec = codecs.lookup(name).name
        if codec.startswith(("utf-16", "utf-32")) or b"a.\\u,+\n".decode(codec) == "a.\\u,+\n":
            return _SUPERSETS.get(codec, codec)
    except (LookupError, ValueError):
        pass
    known = ", ".join(_OFFERED.values())
    raise InputError("--encoding", f"found {name[:60]!r}, expected an encoding such as {known}")
