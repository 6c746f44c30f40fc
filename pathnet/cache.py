"""Where a built route is kept, and when it is thrown away."""

import re
from hashlib import blake2b
from pathlib import Path
from typing import Final

from libfiles.cache import cache_folder, code_stamp, prune_folder
from libfiles.errors import InputError
from libfiles.shipped import shipped
from librail.rolling_stock import RollingStock

_LARGE_BYTES: Final = 50_000_000  # A larger source is known by its size and date.
_ENTRY_FILE: Final = re.compile(r"[0-9a-f]{32}\.(road|objects|assumed)")


def entry_for(source: Path, stock: RollingStock | None) -> Path:
    """The path of a source's files without their suffixes. It changes with all that they do."""
    digest = blake2b(repr((source.name, stock)).encode(), digest_size=16)
    for package in ("pathnet", "libsched", "libdb", "librail", "libfiles"):
        digest.update(code_stamp(package))
    for name in ("signalling", "trains"):  # Blocks are spaced for these.
        for path in shipped(name).values():
            digest.update(path.read_bytes())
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
    prune_folder(_folder(), _ENTRY_FILE)


def _folder() -> Path:
    return cache_folder() / "routes"
