"""One side of a conversation between two programs. It holds no socket and reads no clock."""

import math
import secrets
from typing import Final

from libnet.codec import Chunk, Message, Packet, encode, pack
from libnet.envelope import LARGEST_PAYLOAD, Envelope
from libnet.peer_clock import PeerClock
from libnet.stream import CHUNK_BYTES, Inbox, Outbox

Address = tuple[str, int]

HEARTBEAT_S: Final = 0.05
_KNOCK_EVERY_S: Final = 0.1
_QUIET_S: Final = 0.5  # After this, knock again and stop hurrying to repeat.
_LEAST_PATIENCE_S: Final = 0.03
_REORDERING: Final = 1024  # A datagram overtaken by more than this many counts as a repeat.
_ROOM: Final = LARGEST_PAYLOAD - 48  # What a packet's fixed fields leave.
_ITEM_BYTES: Final = 16  # The most that MessagePack adds to a chunk or a state.


class Counters:
    """Which of the peer's datagrams have come."""

    def __init__(self) -> None:
        self.highest = -1
        self._seen = 0  # Bit i stands for `highest - i`.
        self._first = 0
        self._count = 0

    @property
    def loss(self) -> float:
        return max(1 - self._count / (self.highest - self._first + 1), 0.0) if self._count else 0.0

    def admit(self, counter: int) -> bool:
        """Note a datagram, and say whether it is new."""
        age = self.highest - counter
        if age < 0:
            self._seen = (self._seen << min(-age, _REORDERING) | 1) & ((1 << _REORDERING) - 1)
            self.highest = counter
        elif age >= _REORDERING or self._seen >> age & 1:
            return False
        else:
            self._seen |= 1 << age
        if not self._count:
            self._first = counter
        self._count += 1
        return True


class Channel:
    def __init__(self, address: Address, now_s: float, peer: int = 0) -> None:
        self.address = address
        self.number = secrets.randbits(63) + 1
        self.peer = peer
        self.dialled = not peer
        self.open = False  # Whether the peer has shown that it hears this side.
        self.kept = self.dialled  # One that is not is closed after a few seconds of silence.
        self.forgotten = False  # The peer has lost its side, or is another program by now.
        self.other_version: int | None = None
        self.heard_s = now_s
        self.clock = PeerClock()
        self.counters = Counters()
        self.reply_owed = False
        self._outbox = Outbox()
        self._inbox = Inbox()
        self._states: list[bytes] = []
        self._counter = 0
        self._sent_s = self._knocked_s = -math.inf

    @property
    def backlog(self) -> int:
        """The chunks that the peer has yet to acknowledge."""
        return len(self._outbox)

    def send(self, message: Message) -> None:
        """Deliver a message exactly once, after all that were sent before it."""
        self._outbox.put(encode(message))

    def publish(self, state: bytes) -> None:
        """Offer an encoded state once. It may be lost, so the caller repeats it."""
        if len(state) <= CHUNK_BYTES:
            self._states.append(state)
        elif not self._outbox:
            self._outbox.put(state)

    def accept(self, packet: Packet, newest: bool, now_s: float) -> list[bytes]:
        """The encoded messages that a packet brings. An overtaken one's states are out of date."""
        self.open, self.heard_s = True, now_s
        self._outbox.acknowledge(packet.expected, packet.beyond)
        messages = [message for chunk in packet.chunks for message in self._inbox.take(chunk)]
        self.reply_owed = self.reply_owed or bool(packet.chunks)
        if newest:
            self.clock.observe(now_s, packet.sent_s, packet.transit_s)
            messages += packet.states
        return messages

    def envelopes(self, now_s: float) -> list[Envelope]:
        """What is due to be sent."""
        states, self._states = self._states, []
        quiet = now_s - self.heard_s > _QUIET_S
        due = []
        if self.dialled and (quiet or not self.open) and now_s - self._knocked_s >= _KNOCK_EVERY_S:
            self._knocked_s = now_s
            due.append(self._wrap(0, b""))
        if self.open:
            patience_s = _QUIET_S if quiet else _LEAST_PATIENCE_S + 2 * self.clock.round_trip_s
            chunks = self._outbox.due(now_s, patience_s) if self._outbox else []
            if chunks or states or self.reply_owed or now_s - self._sent_s >= HEARTBEAT_S:
                due += self._fill(now_s, chunks, states)
        elif self.reply_owed:
            due += self._fill(now_s, [], [])
        return due

    def _fill(self, now_s: float, chunks: list[Chunk], states: list[bytes]) -> list[Envelope]:
        self._sent_s, self.reply_owed = now_s, False
        loads: list[tuple[list[Chunk], list[bytes]]] = [([], [])]
        room = _ROOM
        items: list[Chunk | bytes] = [*chunks, *states]
        for item in items:
            size = _ITEM_BYTES + len(item if isinstance(item, bytes) else item[2])
            if size > room:
                loads.append(([], []))
                room = _ROOM
            room -= size
            if isinstance(item, bytes):
                loads[-1][1].append(item)
            else:
                loads[-1][0].append(item)
        head = (now_s, self.clock.transit_at(now_s), self._inbox.expected, self._inbox.beyond)
        return [self._wrap(self.peer, pack((*head, *load))) for load in loads]

    def _wrap(self, receiver: int, payload: bytes) -> Envelope:
        self._counter += 1
        return Envelope(self.number, receiver, self._counter, payload)
