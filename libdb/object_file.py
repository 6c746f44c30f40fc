"""The object database's file. docs/scenery.md gives the layout."""

import zlib
from pathlib import Path
from typing import Final

import numpy as np

from libdb.object_header import Sealed, corrupt, open_sealed, seal, unseal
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

MOST_BYTES: Final = 512 * 2**20  # Unpacked; several times what the longest route needs.

_TABLES: Final = (TILE, OBJECT, MODEL, FACE, VERTEX)


def encode_objects(landscape: Landscape) -> bytes:
    tables = landscape[1:]
    packed = zlib.compress(b"".join(map(_byte_planes, tables)))
    return seal(landscape.identity, map(len, tables), packed)


def decode_objects(data: bytes, place: object = "object database") -> Landscape:
    return _unpack(unseal(data, place), place)


def read_objects(path: Path, network: Network) -> Landscape:
    """The landscape in a file, which must have been built with this network."""
    return _unpack(open_sealed(path, network), path)


def _unpack(sealed: Sealed, place: object) -> Landscape:
    sizes = [count * record.itemsize for count, record in zip(sealed.counts, _TABLES, strict=True)]
    if sum(sizes) > MOST_BYTES:
        raise InputError(place, f"it unpacks to more than the limit of {MOST_BYTES >> 20} MB")
    unpacker = zlib.decompressobj()
    try:
        planes = np.frombuffer(unpacker.decompress(sealed.packed, sum(sizes) + 1), np.uint8)
    except zlib.error as error:
        raise corrupt(place, "its tables do not unpack") from error
    if len(planes) != sum(sizes) or not unpacker.eof:
        raise corrupt(place, "its tables are not of the size that its header gives")
    tables = [
        np.ascontiguousarray(part.reshape(record.itemsize, -1).T).view(record).reshape(-1)
        for part, record in zip(np.split(planes, np.cumsum(sizes)[:-1]), _TABLES, strict=True)
    ]
    landscape = Landscape(sealed.identity, *tables)
    if fault := _fault(landscape):
        raise corrupt(place, fault)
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
