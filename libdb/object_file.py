"""The object database's file. docs/scenery.md gives the layout."""

import struct
import zlib
from pathlib import Path
from typing import Final, NamedTuple

import numpy as np

from libdb.objects import (
    FACE,
    MODEL,
    MOST_CORNERS,
    OBJECT,
    STEPS_PER_M,
    TILE,
    TILE_M,
    VERTEX,
    Cover,
    Figure,
    Finish,
    Landscape,
    Records,
    grid_key,
)
from libfiles.errors import InputError
from librail.network import Network

MAGIC: Final = b"RAILOBJ\x1a"
VERSION: Final = 1
MOST_BYTES: Final = 512 * 2**20  # Unpacked; several times what the longest route needs.

_TABLES: Final = (TILE, OBJECT, MODEL, FACE, VERTEX)
_LEAD: Final = struct.Struct("<8sII")  # Magic, version, and the CRC-32 of all that follows.
_CONTENTS: Final = struct.Struct("<16s5II")  # Identity, each table's count, and the packed size.
_REMEDY: Final = "Build the route again with railsim route build."


class _Sealed(NamedTuple):
    identity: bytes
    counts: list[int]
    packed: memoryview


def encode_objects(landscape: Landscape) -> bytes:
    tables = landscape[1:]
    packed = zlib.compress(b"".join(map(_byte_planes, tables)))
    rest = _CONTENTS.pack(landscape.identity, *map(len, tables), len(packed)) + packed
    return _LEAD.pack(MAGIC, VERSION, zlib.crc32(rest)) + rest


def decode_objects(data: bytes, place: object = "object database") -> Landscape:
    return _unpack(_unseal(data, place), place)


def read_objects(path: Path, network: Network) -> Landscape:
    """The landscape in a file, which must have been built with this network."""
    return _unpack(_open(path, network), path)


def check_objects(path: Path, network: Network) -> None:
    """Refuse a file that is cut short, damaged or another route's, without unpacking it."""
    _open(path, network)


def _open(path: Path, network: Network) -> _Sealed:
    try:
        sealed = _unseal(path.read_bytes(), path)
    except OSError as error:
        raise InputError(path, f"the object database cannot be read ({error.strerror})") from error
    if sealed.identity != network.identity:
        cause = f"this object database was not built with the road database of {network.name!r}"
        raise InputError(path, f"{cause}: their identities do not match. {_REMEDY}")
    return sealed


def _unseal(data: bytes, place: object) -> _Sealed:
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
        raise _corrupt(place, "its checksum does not match")
    return _Sealed(identity, counts, memoryview(data)[head:])


def _unpack(sealed: _Sealed, place: object) -> Landscape:
    sizes = [count * record.itemsize for count, record in zip(sealed.counts, _TABLES, strict=True)]
    if sum(sizes) > MOST_BYTES:
        raise InputError(place, f"it unpacks to more than the limit of {MOST_BYTES >> 20} MB")
    unpacker = zlib.decompressobj()
    try:
        planes = np.frombuffer(unpacker.decompress(sealed.packed, sum(sizes) + 1), np.uint8)
    except zlib.error as error:
        raise _corrupt(place, "its tables do not unpack") from error
    if len(planes) != sum(sizes) or not unpacker.eof:
        raise _corrupt(place, "its tables are not of the size that its header gives")
    tables = [
        np.ascontiguousarray(part.reshape(record.itemsize, -1).T).view(record).reshape(-1)
        for part, record in zip(np.split(planes, np.cumsum(sizes)[:-1]), _TABLES, strict=True)
    ]
    landscape = Landscape(sealed.identity, *tables)
    if fault := _fault(landscape):
        raise _corrupt(place, fault)
    return landscape


def _byte_planes(table: Records) -> bytes:
    """Every record's first byte, then every second byte, and so on, which packs far tighter."""
    return np.ascontiguousarray(table).view(np.uint8).reshape(-1, table.itemsize).T.tobytes()


def _fault(landscape: Landscape) -> str:
    _, tiles, objects, models, faces, vertices = landscape
    keys = grid_key(tiles["column"], tiles["row"])
    corners = faces["corners"]
    sound = {
        "it has no terrain": len(tiles) > 0,
        "its tiles are out of order": (keys[1:] > keys[:-1]).all(),
        "its tiles do not own its objects": tiles["objects"].sum(dtype=np.int64) == len(objects),
        "its models do not own its faces": models["faces"].sum(dtype=np.int64) == len(faces),
        "its faces do not own its vertices": corners.sum(dtype=np.int64) == len(vertices),
        "a model has no faces": models["faces"].all(),
        "a face has too few or too many corners": (
            (corners >= 3) & (corners <= MOST_CORNERS)
        ).all(),
        "an object has no model": (objects["model"] < len(models)).all(),
        "an object lies outside its tile": all(
            (objects[axis] <= TILE_M * STEPS_PER_M).all() for axis in ("east", "north")
        ),
        "a number is not finite": all(
            np.isfinite(column).all()
            for column in (objects["gradient"], objects["scale"], vertices["at_m"])
        ),
        "a cover is unknown": tiles["cover"].max(initial=0) <= max(Cover),
        "a figure is unknown": models["figure"].max(initial=0) <= max(Figure),
        "a finish is unknown": faces["finish"].max(initial=0) <= max(Finish),
    }
    return next((fault for fault, holds in sound.items() if not holds), "")


def _corrupt(place: object, fault: str) -> InputError:
    return InputError(place, f"the object database is corrupt: {fault}. {_REMEDY}")
