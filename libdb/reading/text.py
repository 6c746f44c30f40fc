"""From a file's bytes to text, whatever the encoding and the line ends."""

import codecs
import re
from pathlib import Path
from typing import IO, Final

from libdb.errors import InputError
from libdb.reading import limits

UTF_8: Final = "utf-8-sig"
WINDOWS: Final = "cp1252"
_OTHER_SCRIPT: Final = re.compile(rb"[\xa1-\xff]{6}")
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_file(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise InputError(path, "this is a folder; expected a file")
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(path, "there is no such file") from None
    except OSError as error:
        raise InputError(path, f"it cannot be read: {error.strerror}") from None


def read_text(path: str | Path) -> str:
    """A whole file of up to 50 MB, with every line end as a line feed."""
    with open_file(Path(path)) as file:
        content = file.read(limits.DOCUMENT_BYTES + 1)
    if len(content) > limits.DOCUMENT_BYTES:
        raise limits.too_large(path, limits.DOCUMENT_BYTES)
    encoding = wide_encoding(content[:4096])
    try:
        text = content.decode(encoding) if encoding else decode_narrow(content)
    except UnicodeError:
        raise not_text(path) from None
    if "\0" in text:
        raise not_text(path)
    return with_line_feeds(text)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or else by the zero in every other byte."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode_narrow(content: bytes) -> str:
    """Windows-1252 text with any accent in it is all but never valid UTF-8.

    Damaged UTF-8 and the code pages of other scripts would pass for it, and so are told apart.
    """
    try:
        return content.decode(UTF_8)
    except UnicodeDecodeError:
        beyond_ascii = re.sub(r"[\0-\x7f]+", "", content.decode(UTF_8, "replace"))
        if 2 * beyond_ascii.count("\ufffd") < len(beyond_ascii) or _OTHER_SCRIPT.search(content):
            raise
        return content.removeprefix(codecs.BOM_UTF8).decode(WINDOWS)


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def not_text(place: object) -> InputError:
    return InputError(place, "this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with no control character."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if value is None or value == "":
        return "nothing"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
