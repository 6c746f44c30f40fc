"""Messages delivered exactly once and in order, as numbered chunks that are sent until acked."""

from collections import deque
from typing import Final

from libnet.codec import Chunk

CHUNK_BYTES: Final = 1000
WINDOW: Final = 64  # Chunks that may be on their way at once.
LARGEST_MESSAGE: Final = 1 << 18


class Outbox:
    def __init__(self) -> None:
        self._waiting: deque[Chunk] = deque()
        self._sent: dict[int, tuple[Chunk, float]] = {}
        self._next = 0

    def __len__(self) -> int:
        """The chunks that are not yet acknowledged."""
        return len(self._waiting) + len(self._sent)

    def put(self, message: bytes) -> None:
        if len(message) > LARGEST_MESSAGE:
            raise ValueError(f"a message may have {LARGEST_MESSAGE} bytes, not {len(message)}")
        for start in range(0, len(message), CHUNK_BYTES):
            end = start + CHUNK_BYTES
            self._waiting.append((self._next, end >= len(message), message[start:end]))
            self._next += 1

    def acknowledge(self, expected: int, beyond: int) -> None:
        for number in [n for n in self._sent if n < expected or beyond >> (n - expected) & 1]:
            del self._sent[number]

    def due(self, now_s: float, patience_s: float) -> list[Chunk]:
        """The chunks to send now: those unanswered for too long, then new ones."""
        chunks = [chunk for chunk, sent_s in self._sent.values() if now_s - sent_s >= patience_s]
        if self._waiting:
            end = next(iter(self._sent), self._waiting[0][0]) + WINDOW
            while self._waiting and self._waiting[0][0] < end:
                chunks.append(self._waiting.popleft())
        for chunk in chunks:
            self._sent[chunk[0]] = (chunk, now_s)
        return chunks


class Inbox:
    def __init__(self) -> None:
        self.expected = 0
        self._early: dict[int, Chunk] = {}
        self._message = bytearray()

    @property
    def beyond(self) -> int:
        return sum(1 << (number - self.expected) for number in self._early)

    def take(self, chunk: Chunk) -> list[bytes]:
        """The messages that this chunk completes. One that is too long comes out empty."""
        if self.expected <= chunk[0] < self.expected + WINDOW:
            self._early[chunk[0]] = chunk
        messages = []
        while self.expected in self._early:
            _, last, data = self._early.pop(self.expected)
            self.expected += 1
            if len(self._message) <= LARGEST_MESSAGE:
                self._message += data
            if last:
                fits = len(self._message) <= LARGEST_MESSAGE
                messages.append(bytes(self._message) if fits else b"")
                self._message.clear()
        return messages
