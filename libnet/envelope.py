"""The authenticated wrapping of every datagram. Its layout is the same in every version."""

import hmac
import secrets
import struct
import unicodedata
from enum import StrEnum
from typing import Final, NamedTuple

from libfiles.errors import InputError

VERSION: Final = 1
LARGEST_DATAGRAM: Final = 1200
SHORTEST_KEY: Final = 16

_MAGIC: Final = b"RS"
_HEADER: Final = struct.Struct("<2sHQQQ")
_TAG_BYTES: Final = 16
_KEY_LETTERS: Final = "abcdefghjkmnpqrstuvwxyz23456789"  # None that is read as another.

LARGEST_PAYLOAD: Final = LARGEST_DATAGRAM - _HEADER.size - _TAG_BYTES


class Drop(StrEnum):
    """Why something that arrived was thrown away."""

    OVERSIZED = "oversized"
    MALFORMED = "malformed"
    FORGED = "forged"
    REPEATED = "repeated"
    FOREIGN = "foreign"  # Meant for another session, or for a channel that is closed.
    OTHER_VERSION = "other_version"
    FORBIDDEN = "forbidden"  # A command that its sender may not give.


class Envelope(NamedTuple):
    sender: int
    receiver: int  # 0 in a knock, whose sender does not know the receiver's number.
    counter: int
    payload: bytes
    version: int = VERSION


def new_key() -> str:
    """A key of 99 bits that is easy to type."""
    return "-".join("".join(secrets.choice(_KEY_LETTERS) for _ in range(4)) for _ in range(5))


def secret_of(key: str) -> bytes:
    if len(key) < SHORTEST_KEY:
        raise InputError("--key", f"it has {len(key)} characters, and needs {SHORTEST_KEY} or more")
    return unicodedata.normalize("NFC", key).encode(errors="backslashreplace")


def seal(secret: bytes, envelope: Envelope) -> bytes:
    sender, receiver, counter, payload, version = envelope
    body = _HEADER.pack(_MAGIC, version, sender, receiver, counter) + payload
    return body + _tag(secret, body)


def unseal(secret: bytes, datagram: bytes) -> Envelope | Drop:
    if len(datagram) > LARGEST_DATAGRAM:
        return Drop.OVERSIZED
    if len(datagram) < _HEADER.size + _TAG_BYTES or not datagram.startswith(_MAGIC):
        return Drop.MALFORMED
    body = datagram[:-_TAG_BYTES]
    if not hmac.compare_digest(_tag(secret, body), datagram[-_TAG_BYTES:]):
        return Drop.FORGED
    _, version, sender, receiver, counter = _HEADER.unpack_from(body)
    return Envelope(sender, receiver, counter, body[_HEADER.size :], version)


def _tag(secret: bytes, body: bytes) -> bytes:
    return hmac.digest(secret, body, "sha256")[:_TAG_BYTES]
