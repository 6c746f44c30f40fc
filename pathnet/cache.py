"""Where a built route is kept, and when it is thrown away."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import Final

import libdb
from libdb.errors import InputError
from libdb.shipped import shipped
from libdb.stock import Stock
from libdb.writing import cache_folder

KEPT_S: Final = 30 * 24 * 3600  # Since its last use. By age, as a running study may need any.

_LARGE_BYTES: Final = 50_000_000  # A larger source is known by its size and date.
_ENTRY_FILE: Final = re.compile(r"[0-9a-f]{32}\.(road|objects|assumed)")


def entry_for(source: Path, stock: Stock | None) -> Path:
    """The path of a source's files without their suffixes. It changes with all that they do."""
    digest = blake2b(repr((source.name, stock)).encode(), digest_size=16)
    for path in _builders():
        status = path.stat()
        digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    try:
        for path in sorted(source.glob("*.txt")) if source.is_dir() else [source]:
            status = path.stat()
            if path.is_file() and status.st_size < _LARGE_BYTES:
                digest.update(path.read_bytes())
            else:
                digest.update(repr((path.resolve(), status.st_size, status.st_mtime_ns)).encode())
    except OSError as error:
        raise InputError(source, f"it cannot be read: {error.strerror}") from None
    return _folder() / digest.hexdigest()


def prune() -> None:
    """Remove each entry none of whose files has been touched lately."""
    entries: dict[str, list[Path]] = defaultdict(list)
    for path in _folder().iterdir():
        if _ENTRY_FILE.fullmatch(
            path.name
        ):  # The user chooses the folder, and may keep more in it.
            entries[path.stem].append(path)
    for paths in entries.values():
        with suppress(OSError):  # Another program may be pruning too.
            if max(path.stat().st_mtime for path in paths) < time.time() - KEPT_S:
                for path in paths:
                    path.unlink()


def _folder() -> Path:
    return cache_folder() / "routes"


def _builders() -> Iterator[Path]:
    """The code and data that a build depends on, so that no upgrade finds a stale cache."""
    for folder in (Path(__file__).parent, Path(libdb.__file__).parent):
        yield from sorted(folder.rglob("*.py"))
    for name in ("signalling", "trains"):
        yield from shipped(name).values()
