"""The cache: where it is, and removing what has not been used for a month."""

import os
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib import import_module
from pathlib import Path
from typing import Final

KEPT_S: Final = 30 * 24 * 3600  # Since its last use. By age, as a running study may need any.

_NAME: Final = "railsim"
_DRAFT: Final = re.compile(r"\.[0-9a-f]{32}\.part")  # From a program that was killed in a write.


def cache_folder() -> Path:
    """RAILSIM_CACHE, or else the system's usual place."""
    chosen = os.environ.get("RAILSIM_CACHE")
    if chosen:
        return Path(chosen).expanduser()
    # platformdirs ignores the first of these variables, and on macOS some versions the second.
    moved = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    if moved:
        return Path(moved, _NAME)
    from platformdirs import user_cache_path

    return user_cache_path(_NAME, appauthor=False, opinion=False)


@cache
def code_stamp(package: str) -> bytes:
    """For the name of an entry that a package's code makes, so no upgrade finds a stale one."""
    digest = blake2b(digest_size=16)
    for folder in import_module(package).__path__:
        for path in sorted(Path(folder).rglob("*.py")):
            digest.update(path.read_bytes() + b"\0")
    return digest.digest()


def mark_used(path: Path) -> None:
    with suppress(OSError):  # A cache that cannot be written still serves.
        os.utime(path)


def prune_folder(
    folder: Path, names: re.Pattern[str], needed: Callable[[Path], bool] = lambda path: False
) -> None:
    """Remove the old entries that are not `needed`. Files with the same stem are one entry.

    Only files with these `names` count: the user chooses the folder, and may keep more in it.
    """
    entries: dict[str, list[Path]] = defaultdict(list)
    with suppress(OSError):
        for path in folder.iterdir():
            if names.fullmatch(path.name) or _DRAFT.fullmatch(path.name):
                entries[path.stem].append(path)
    for paths in entries.values():
        with suppress(OSError):  # Another program may be pruning too, or have the file open.
            old = max(path.stat().st_mtime for path in paths) < time.time() - KEPT_S
            if old and not any(map(needed, paths)):
                for path in paths:
                    path.unlink()
