"""Files on their way from the host to a workstation's cache, where a file's name is its hash."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from libfiles.cache import cache_folder, mark_used, prune_folder
from libfiles.errors import InputError
from libfiles.writing import patiently, write_atomically
from libnet.channel import Channel
from libnet.protocol import Fetch, Offer, Piece
from libnet.stream import WINDOW

_PIECE_BYTES: Final = 15_900  # Sixteen chunks, with the message's own few bytes.
_RECEIVED_FILE: Final = re.compile(r"[0-9a-f]{64}\.\w+")


def offer_of(path: Path) -> Offer:
    with patiently(lambda: path.open("rb")) as file:
        return Offer(hashlib.file_digest(file, "sha256").hexdigest(), file.tell())


def cached_path(offer: Offer, name: str) -> Path:
    """`name` is the file's usual one, whose suffix tells readers its format."""
    return _folder() / f"{offer.digest}{Path(name).suffix}"


def is_cached(offer: Offer, name: str) -> bool:
    path = cached_path(offer, name)
    mark_used(path)
    try:
        return offer_of(path) == offer
    except OSError:
        return False


def prune_received() -> None:
    prune_folder(_folder(), _RECEIVED_FILE)


class Upload:
    def __init__(self, channel: Channel, path: Path, size: int) -> None:
        self._channel = channel
        self._pieces = _pieces(path, size)

    def feed(self) -> bool:
        """Send one more piece if there is room for it. False once there are none left."""
        if self._channel.backlog >= WINDOW:
            return True
        if piece := next(self._pieces, None):
            self._channel.send(piece)
        return piece is not None


class Download:
    def __init__(self, channel: Channel, offer: Offer) -> None:
        self.offer = offer
        self._content = bytearray()
        channel.send(Fetch(offer.digest))

    def take(self, piece: Piece) -> bytes | None:
        """The whole file, once its last piece has come."""
        self._content += piece.data
        if piece.data and len(self._content) <= self.offer.size:
            return None
        if hashlib.sha256(self._content).hexdigest() != self.offer.digest:
            raise InputError("the host", "a file does not match its hash. Check the host's disk.")
        return bytes(self._content)


def keep(offer: Offer, name: str, content: bytes) -> None:
    """The programs of one machine fetch the same files at once, and only one need write each."""
    if not is_cached(offer, name):
        write_atomically(cached_path(offer, name), content)


def _folder() -> Path:
    return cache_folder() / "received"


def _pieces(path: Path, size: int) -> Iterator[Piece]:
    """An empty piece ends the file. If it cannot be read, the other side sees a wrong hash."""
    try:
        with path.open("rb") as file:
            while data := file.read(min(_PIECE_BYTES, size - file.tell())):
                yield Piece(data)
    except OSError:
        pass
    yield Piece(b"")
