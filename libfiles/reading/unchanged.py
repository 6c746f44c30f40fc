"""Remembering what was read from a file or a folder, for as long as its content is the same."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Concatenate, Final, ParamSpec, TypeVar

from libfiles.reading.encoding import named_encoding
from libfiles.reading.notices import Notices, noting_warnings
from libfiles.recent import Recent

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

MOST_FILES: Final = 8  # For each reader.
MOST_BYTES: Final = 10_000_000  # Anything larger is read again each time.


def while_unchanged(
    read: Callable[Concatenate[Path, Arguments], Value],
) -> Callable[Concatenate[Path, Arguments], Value]:
    """The reader must warn through `notices`, and nobody may change what it gives."""
    recent = Recent[object, tuple[Value, Notices]](MOST_FILES)

    @wraps(read)
    def remembering(path: Path, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Value:
        content = _content(path)
        key = (path, arguments, named, named_encoding(), content)
        if known := recent.find(key):
            value, notices = known
            for warn_again in notices:
                warn_again()
            return value
        with noting_warnings() as notices:
            value = read(path, *arguments, **named)
        if content is not None and content == _content(path):  # It may have been edited meanwhile.
            recent.keep(key, (value, notices))
        return value

    return remembering


def _content(path: Path) -> dict[str, bytes] | None:
    """None if it is too large, or is not plain files that can be read."""
    try:
        files = [each for each in path.iterdir() if not each.is_dir()] if path.is_dir() else [path]
        plain = all(file.is_file() for file in files)
        if plain and sum(file.stat().st_size for file in files) <= MOST_BYTES:
            return {file.name: file.read_bytes() for file in files}
    except OSError:
        pass
    return None
