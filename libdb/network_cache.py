"""Keeping what was worked out for a long route in the cache, so that the next start is quick."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from hashlib import blake2b
from pathlib import Path
from typing import Concatenate, Final, get_type_hints

from pydantic import TypeAdapter

from libdb.road_file import network_digest
from libfiles.cache import cache_folder, code_stamp, mark_used, prune_folder
from libfiles.errors import InputError
from libfiles.writing import write_atomically
from librail.network import Network
from librail.per_network import Arguments, Result, per_network

CACHED_FROM_M: Final = 200_000.0  # Of track. With less, the work is too quick to be worth a file.

_ENTRY_FILE: Final = re.compile(r"[0-9a-f]{32}\.result")


def cached_per_network(
    function: Callable[Concatenate[Network, Arguments], Result],
) -> Callable[Concatenate[Network, Arguments], Result]:
    """Like `per_network`, but for other processes too.

    Each argument's `repr` must show all of it. The result is stored as JSON, and read back as the
    type that the function declares. It may depend on the code of the function's own package, and
    of libdb and the layers below.
    """
    packages = (function.__module__.partition(".")[0], "libdb", "librail", "libfiles")
    reader = cache(lambda: TypeAdapter[Result](get_type_hints(function)["return"]))

    @wraps(function)
    def cached(
        network: Network, /, *arguments: Arguments.args, **named: Arguments.kwargs
    ) -> Result:
        if sum(road.length_m for road in network.roads) < CACHED_FROM_M:
            return function(network, *arguments, **named)
        code = (*map(code_stamp, packages), function.__module__, function.__name__)
        name = _digest(repr((code, network_digest(network), arguments, named)).encode())
        path = cache_folder() / "results" / f"{name.decode()}.result"
        if stored := _read(path):
            return reader().validate_python(json.loads(stored))
        result = function(network, *arguments, **named)
        _write(path, json.dumps(result).encode())
        return result

    return per_network(cached)


def _read(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        checksum, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    mark_used(path)
    return content if checksum == _checksum(path, content) else None


def _write(path: Path, content: bytes) -> None:
    with suppress(InputError):  # With a cache that cannot be written, a start only takes longer.
        write_atomically(path, _checksum(path, content) + b"\n" + content)
    prune_folder(path.parent, _ENTRY_FILE)


def _checksum(path: Path, content: bytes) -> bytes:
    return _digest(path.name.encode() + content)


def _digest(content: bytes) -> bytes:
    return blake2b(content, digest_size=16).hexdigest().encode()
