"""Packets and messages as MessagePack. What does not decode to its type raises ValueError."""

import math
from functools import cache
from itertools import repeat
from typing import Annotated, Any, Final, NamedTuple, TypeVar

import msgpack
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from libnet import protocol
from libnet.messages import Command, Refusal, TrainReport, TrainState

Message = tuple[Any, ...]
_Typed = TypeVar("_Typed")

KINDS: Final[dict[str, type[Message]]] = {
    "join": protocol.Join,
    "welcome": protocol.Welcome,
    "rejection": protocol.Rejection,
    "fetch": protocol.Fetch,
    "piece": protocol.Piece,
    "introduction": protocol.Introduction,
    "attach": protocol.Attach,
    "command": Command,
    "refusal": Refusal,
    "log_rows": protocol.LogRows,
    "question": protocol.Question,
    "placement": protocol.Placement,
    "farewell": protocol.Farewell,
    "leave": protocol.Leave,
    "timeline": protocol.Timeline,
    "train_state": TrainState,
    "train_report": TrainReport,
    "surroundings": protocol.Surroundings,
    "recollection": protocol.Recollection,
    "railway_page": protocol.RailwayPage,
    "health": protocol.Health,
    "roster": protocol.Roster,
}
_NAMES: Final = {kind: name for name, kind in KINDS.items()}
_RISK_FIELDS: Final = ("risk_per_s", "gauge_risk_per_s")  # Infinite in a state that is a failure.

_Count = Annotated[int, Field(ge=0)]
_Seconds = Annotated[float, Field(gt=-1e12, lt=1e12)]
Chunk = tuple[_Count, bool, bytes]  # Its number, whether it ends its message, and its bytes.


class Packet(NamedTuple):
    """The payload of a datagram."""

    sent_s: _Seconds
    transit_s: _Seconds | None = None  # The least that the sender has seen: see `PeerClock`.
    expected: _Count = 0  # Every chunk before this one has come.
    beyond: _Count = 0  # Bit i is set if chunk `expected + i` has come.
    chunks: tuple[Chunk, ...] = ()
    states: tuple[bytes, ...] = ()


def encode(message: Message) -> bytes:
    return pack((_NAMES[type(message)], message))


def decode(data: bytes) -> Message:
    match _unpack(data):
        case (str(name), tuple(fields)) if name in KINDS:
            return _typed(KINDS[name], fields)
    raise ValueError("not a message")


def pack(value: object) -> bytes:
    packed: bytes = msgpack.packb(value, unicode_errors="replace")
    return packed


def decode_packet(payload: bytes) -> Packet:
    return _typed(Packet, _unpack(payload))


def prepare() -> None:
    """Build every validator now, and not in the tick that first needs it."""
    for kind in (Packet, *KINDS.values()):
        _adapter(kind, finite=True)
    _adapter(TrainState, finite=False)


def _unpack(data: bytes) -> object:
    try:
        return msgpack.unpackb(data, use_list=False, max_map_len=0, max_array_len=len(data))
    except (msgpack.UnpackException, OverflowError, TypeError) as error:
        raise ValueError("not MessagePack") from error


def _typed(kind: type[_Typed], fields: object) -> _Typed:
    typed: _Typed
    try:
        typed = _adapter(kind, finite=True).validate_python(fields)  # type: ignore[arg-type]
    except ValidationError:
        typed = _adapter(kind, finite=False).validate_python(fields)  # type: ignore[arg-type]
        if not _is_finite_but_for_risk(typed):
            raise
    return typed


def _is_finite_but_for_risk(value: object, field: str = "") -> bool:
    if isinstance(value, tuple):
        fields = getattr(value, "_fields", None) or repeat("")
        return all(map(_is_finite_but_for_risk, value, fields))
    if isinstance(value, float):
        return math.isfinite(value) or (value > 0 and field in _RISK_FIELDS)
    return True


@cache
def _adapter(kind: type, finite: bool) -> TypeAdapter[Any]:
    return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=not finite))
