"""From a file's bytes to text, whatever the encoding and the line ends."""

from pathlib import Path
from typing import IO

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.encoding import NarrowDecoder, not_text, wide_encoding
from libfiles.writing import patiently


def open_file(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise InputError(path, "this is a folder; expected a file")
    try:
        return patiently(lambda: path.open("rb"))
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
    if not encoding and b"\0" in content:
        raise not_text(path)
    try:
        text = content.decode(encoding) if encoding else NarrowDecoder(path).decode(content)
    except UnicodeError:
        raise not_text(path) from None
    if "\0" in text:
        raise not_text(path)
    return with_line_feeds(text)


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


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
