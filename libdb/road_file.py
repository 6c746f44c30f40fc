"""The road database: a network as bytes. docs/formats.md gives the layout."""

import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from pathlib import Path
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.recent import Recent
from librail.network import (
    BOTH,
    DOWN,
    UP,
    Block,
    Connection,
    ConnectionKind,
    Crossing,
    Hazard,
    Lane,
    Limit,
    Network,
    Place,
    Road,
    Segment,
    Span,
    SpanKind,
    Station,
)
from librail.network_checks import UnsoundError, require_sound
from librail.per_network import MOST_NETWORKS, per_network
from librail.weather import Weather

MAGIC: Final = b"RSIMROAD"
VERSION: Final = 2  # Adds normal directions and linked blocks. With neither, 1 is written.

_HEADER: Final = struct.Struct("<8sIIQ")  # Magic, version, CRC-32 and size of all that follows.
_IDENTITY: Final = struct.Struct("<16s")
_COUNT: Final = struct.Struct("<I")
_FLOAT: Final = struct.Struct("<d")
_KIND: Final = struct.Struct("<B")
_RUNS: Final = struct.Struct("<b")
_LINKED: Final = struct.Struct("<?")
_ROAD: Final = struct.Struct("<d4Id")
_SEGMENT: Final = struct.Struct("<10d2Bd")
_LIMIT: Final = struct.Struct("<3d")
_SPAN: Final = struct.Struct("<B2d")
_LANE: Final = struct.Struct("<Ib")
_BLOCK: Final = struct.Struct("<I4d")
_PLACE: Final = struct.Struct("<Idb")
_WEATHERS: Final = (Weather.DRY, Weather.RAIN, Weather.SNOW, Weather.FOG)
_HAZARDS: Final = (Hazard.NONE, Hazard.CROSSING)

_read: Final = Recent[bytes, Network](MOST_NETWORKS)


def read_network(path: Path) -> Network:
    """The file is read each time. Content that was decoded lately gives the same network."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEADER.size)
            _check_header(head, path.stat().st_size, path)
            content = head + file.read()
    except OSError as error:
        raise InputError(path, f"the road database cannot be read: {error.strerror}") from None
    return _read.get(content, lambda: decode_network(content, path))


@per_network
def network_digest(network: Network) -> bytes:
    """Of all its content. Its identity is only what its file states."""
    content = next((content for content, known in _read.entries if known is network), None)
    return blake2b(content or encode_network(network), digest_size=16).digest()


def write_network(path: Path, network: Network) -> None:
    from libfiles.writing import write_atomically

    write_atomically(path, encode_network(network))


def identify(network: Network, scenery: bytes = b"") -> Network:
    """The network with an identity that follows from its content and its scenery."""
    content = encode_network(network._replace(identity=b""))
    return network._replace(identity=blake2b(content + scenery, digest_size=16).digest())


def encode_network(network: Network) -> bytes:
    has_sides = any(road.runs != BOTH for road in network.roads)
    version = VERSION if has_sides or any(block.is_linked for block in network.blocks) else 1
    body = b"".join(_parts(network, version))
    return _HEADER.pack(MAGIC, version, zlib.crc32(body), len(body)) + body


def decode_network(content: bytes, place: object = "road database") -> Network:
    version, checksum = _check_header(content[: _HEADER.size], len(content), place)
    body = memoryview(content)[_HEADER.size :]
    if zlib.crc32(body) != checksum:
        raise InputError(place, "the road database is damaged: its checksum is wrong")
    try:
        network = _Reader(body, version).network()
        require_sound(network)
    except UnsoundError as fault:
        raise InputError(place, f"the road database is damaged: {fault}") from None
    except (struct.error, IndexError, ValueError):
        raise InputError(place, "the road database is damaged: a record is malformed") from None
    return network


def _check_header(head: bytes, size: int, place: object) -> tuple[int, int]:
    """Gives the format's version, and the checksum that the rest must have."""
    if not MAGIC.startswith(head[: len(MAGIC)]):
        raise InputError(place, "this is not a railsim road database")
    if len(head) < _HEADER.size:
        raise InputError(place, f"the road database is truncated: it has only {size} bytes")
    _, version, checksum, body_size = _HEADER.unpack(head)
    if not 1 <= version <= VERSION:
        raise InputError(
            place, f"the road database has format {version}, but this railsim reads {VERSION}"
        )
    expected = _HEADER.size + body_size
    if size != expected:
        fault = "truncated" if size < expected else "damaged"
        raise InputError(place, f"the road database is {fault}: {size} bytes, not {expected}")
    return version, checksum


def _parts(network: Network, version: int) -> Iterator[bytes]:
    yield _IDENTITY.pack(network.identity) + _text(network.name) + _text(network.credit)
    yield _COUNT.pack(len(network.roads))
    for road in network.roads:
        ends = (road.start_connection, road.end_connection, road.first_block, road.last_block)
        yield _text(road.name) + _ROAD.pack(road.length_m, *ends, road.post_m)
        if version > 1:
            yield _RUNS.pack(road.runs)
        yield _table(_SEGMENT, map(_segment_row, road.segments))
        yield _table(_LIMIT, road.limits) + _table(_SPAN, road.spans)
    yield _COUNT.pack(len(network.connections))
    for name, kind, lanes in network.connections:
        yield _text(name) + _KIND.pack(kind) + _table(_LANE, lanes)
    yield _COUNT.pack(len(network.blocks))
    for block in network.blocks:
        yield _text(block.name) + _BLOCK.pack(*block[1:6])
        if version > 1:
            yield _LINKED.pack(block.is_linked)
    for group in (network.stations, network.crossings):
        yield _COUNT.pack(len(group))
        for name, places, size_m in group:
            yield _text(name) + _table(_PLACE, places) + _FLOAT.pack(size_m)


def _segment_row(segment: Segment) -> tuple[float, ...]:
    return (*segment[:11], _WEATHERS.index(segment.weather), segment.temperature_c)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return _COUNT.pack(len(encoded)) + encoded


def _table(record: struct.Struct, rows: Iterable[Sequence[float]]) -> bytes:
    packed = [record.pack(*row) for row in rows]
    return _COUNT.pack(len(packed)) + b"".join(packed)


class _Reader:
    def __init__(self, body: memoryview, version: int) -> None:
        self._version = version
        self._body = body
        self._at = 0

    def network(self) -> Network:
        (identity,) = self._record(_IDENTITY)
        name, credit = self._text(), self._text()
        roads = tuple(self._road() for _ in self._counted())
        connections = tuple(self._connection() for _ in self._counted())
        blocks = tuple(self._block() for _ in self._counted())
        stations = tuple(Station(*self._site()) for _ in self._counted())
        crossings = tuple(Crossing(*self._site()) for _ in self._counted())
        if self._at != len(self._body):
            raise UnsoundError("bytes follow its last record")
        return Network(name, identity, roads, connections, blocks, stations, crossings, credit)

    def _road(self) -> Road:
        name = self._text()
        length_m, start, end, first_block, last_block, post_m = self._record(_ROAD)
        runs = self._record(_RUNS)[0] if self._version > 1 else BOTH
        if runs not in (UP, DOWN, BOTH):
            raise UnsoundError(f"road {name!r} runs in no known direction")
        segments = tuple(
            Segment._make((*row[:10], _HAZARDS[row[10]], _WEATHERS[row[11]], row[12]))
            for row in self._table(_SEGMENT)
        )
        limits = tuple(map(Limit._make, self._table(_LIMIT)))
        spans = tuple(Span(SpanKind(kind), *ends) for kind, *ends in self._table(_SPAN))
        blocks = first_block, last_block
        return Road(name, length_m, start, end, segments, limits, *blocks, spans, post_m, runs)

    def _block(self) -> Block:
        block = Block(self._text(), *self._record(_BLOCK))
        return block._replace(is_linked=self._record(_LINKED)[0]) if self._version > 1 else block

    def _connection(self) -> Connection:
        name, kind = self._text(), ConnectionKind(*self._record(_KIND))
        return Connection(name, kind, tuple(map(Lane._make, self._table(_LANE))))

    def _site(self) -> tuple[str, tuple[Place, ...], float]:
        return self._text(), tuple(map(Place._make, self._table(_PLACE))), self._record(_FLOAT)[0]

    def _counted(self) -> range:
        return range(*self._record(_COUNT))

    def _text(self) -> str:
        return str(self._take(*self._record(_COUNT)), "utf-8")

    def _table(self, record: struct.Struct) -> Iterator[tuple[Any, ...]]:
        return record.iter_unpack(self._take(self._record(_COUNT)[0] * record.size))

    def _record(self, record: struct.Struct) -> tuple[Any, ...]:
        return record.unpack(self._take(record.size))

    def _take(self, size: int) -> memoryview:
        start, self._at = self._at, self._at + size
        if self._at > len(self._body):
            raise UnsoundError("a table runs past its end")
        return self._body[start : self._at]
