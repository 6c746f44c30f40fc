"""The object database's header, which shows that the file is whole and whose it is.

Unlike the tables it needs no NumPy, so a program that draws nothing starts without that.
"""

import struct
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.errors import InputError
from librail.network import Network

MAGIC: Final = b"RAILOBJ\x1a"
VERSION: Final = 1

_LEAD: Final = struct.Struct("<8sII")  # Magic, version, and the CRC-32 of all that follows.
_CONTENTS: Final = struct.Struct("<16s5II")  # Identity, each table's count, and the packed size.
_REMEDY: Final = "Build the route again with railsim route build."


class Sealed(NamedTuple):
    identity: bytes
    counts: list[int]
    packed: memoryview


def seal(identity: bytes, counts: Iterable[int], packed: bytes) -> bytes:
    rest = _CONTENTS.pack(identity, *counts, len(packed)) + packed
    return _LEAD.pack(MAGIC, VERSION, zlib.crc32(rest)) + rest


def check_objects(path: Path, network: Network) -> None:
    """Refuse a file that is cut short, damaged or another route's, without unpacking it."""
    open_sealed(path, network)


def open_sealed(path: Path, network: Network) -> Sealed:
    try:
        sealed = unseal(path.read_bytes(), path)
    except OSError as error:
        raise InputError(path, f"the object database cannot be read ({error.strerror})") from error
    if sealed.identity != network.identity:
        cause = f"this object database was not built with the road database of {network.name!r}"
        raise InputError(path, f"{cause}: their identities do not match. {_REMEDY}")
    return sealed


def unseal(data: bytes, place: object) -> Sealed:
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise InputError(place, "this is not a railsim object database")
    head = _LEAD.size + _CONTENTS.size
    if len(data) < head:
        raise InputError(place, f"the object database is truncated within its header. {_REMEDY}")
    _, version, checksum = _LEAD.unpack_from(data)
    if version != VERSION:
        age = "newer" if version > VERSION else "unknown"
        cause = f"object database format {version} is {age}; this railsim reads format {VERSION}"
        raise InputError(place, cause)
    identity, *counts, size = _CONTENTS.unpack_from(data, _LEAD.size)
    if len(data) < head + size:
        cause = f"the object database is truncated: {len(data):,} of {head + size:,} bytes"
        raise InputError(place, f"{cause}. {_REMEDY}")
    if zlib.crc32(memoryview(data)[_LEAD.size :]) != checksum:
        raise corrupt(place, "its checksum does not match")
    return Sealed(identity, counts, memoryview(data)[head:])


def corrupt(place: object, fault: str) -> InputError:
    return InputError(place, f"the object database is corrupt: {fault}. {_REMEDY}")
