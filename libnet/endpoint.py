"""All of a program's channels, over one wire: a UDP socket or a simulated network."""

from collections import Counter
from collections.abc import Callable
from typing import Final, Protocol

from libnet.channel import Address, Channel
from libnet.codec import Message, decode, decode_packet
from libnet.envelope import VERSION, Drop, Envelope, seal, secret_of, unseal

_BATCH: Final = 128  # The most datagrams read in one go, so that a flood cannot starve the tick.
_ABANDONED_S: Final = 5.0
_MOST_CHANNELS: Final = 2000
_MOST_REMEMBERED: Final = 20_000
_MOST_STRANGERS: Final = 16


class Wire(Protocol):
    def send(self, datagram: bytes, address: Address) -> None: ...

    def receive(self) -> tuple[bytes, Address] | None:
        """The next datagram, if one is waiting."""

    def now_s(self) -> float:
        """This machine's clock, which never runs backwards."""


class Endpoint:
    def __init__(self, key: str, wire: Wire, listening: bool = False) -> None:
        self.now_s: Callable[[], float] = wire.now_s
        self.dropped: Counter[Drop] = Counter()
        self.strangers: dict[str, Drop] = {}  # Machines that had the wrong key or version.
        self._secret = secret_of(key)
        self._wire = wire
        self._listening = listening
        self._channels: dict[int, Channel] = {}
        self._callers: dict[int, Channel] = {}  # By the peer's number.
        self._spent: dict[int, int] = {}  # The last counter of each caller that has no channel.

    def dial(self, address: Address) -> Channel:
        channel = Channel(address, self.now_s())
        self._channels[channel.number] = channel
        return channel

    def close(self, channel: Channel) -> None:
        if self._channels.pop(channel.number, None) and not channel.dialled:
            del self._callers[channel.peer]
            self._spend(channel.peer, channel.counters.highest)

    def receive(self) -> list[tuple[Channel, Message]]:
        """The messages that have come. Never waits."""
        arrivals: list[tuple[Channel, Message]] = []
        for _ in range(_BATCH):
            if (received := self._wire.receive()) is None:
                break
            datagram, address = received
            now_s = self.now_s()
            envelope = unseal(self._secret, datagram)
            if isinstance(envelope, Drop):
                drop: Drop | None = envelope
            elif envelope.receiver:
                drop = self._deliver(envelope, now_s, arrivals)
            else:
                drop = self._answer(envelope, address, now_s)
            if drop:
                self._count(drop, address)
        return arrivals

    def flush(self) -> None:
        """Send all that is due."""
        for channel in list(self._channels.values()):
            now_s = self.now_s()
            if not channel.kept and now_s - channel.heard_s > _ABANDONED_S:
                self.close(channel)
                continue
            for envelope in channel.envelopes(now_s):
                self._wire.send(seal(self._secret, envelope), channel.address)

    def _deliver(
        self, envelope: Envelope, now_s: float, arrivals: list[tuple[Channel, Message]]
    ) -> Drop | None:
        channel = self._channels.get(envelope.receiver)
        if channel is None:
            return Drop.FOREIGN
        if envelope.version != VERSION:
            channel.other_version = envelope.version
            return Drop.OTHER_VERSION
        if channel.peer not in (0, envelope.sender):
            channel.forgotten = channel.dialled
            return Drop.FOREIGN
        try:
            packet = decode_packet(envelope.payload)
        except ValueError:
            return Drop.MALFORMED
        if not channel.counters.admit(envelope.counter):
            return Drop.REPEATED
        channel.peer = envelope.sender
        for data in channel.accept(packet, envelope.counter == channel.counters.highest, now_s):
            try:
                arrivals.append((channel, decode(data)))
            except ValueError:
                self.dropped[Drop.MALFORMED] += 1
        return None

    def _answer(self, knock: Envelope, address: Address, now_s: float) -> Drop | None:
        """One small reply to each new knock. Nothing is believed until the caller repeats its
        number, which no recording of an earlier datagram can do."""
        if not (self._listening and knock.sender):
            return Drop.FOREIGN
        if knock.counter <= self._spent.get(knock.sender, -1):
            return Drop.REPEATED
        if knock.version != VERSION:
            self._spend(knock.sender, knock.counter)
            self._wire.send(seal(self._secret, Envelope(1, knock.sender, 0, b"")), address)
            return Drop.OTHER_VERSION
        if knock.payload:
            return Drop.MALFORMED
        channel = self._callers.get(knock.sender)
        if channel is None:
            if len(self._channels) >= _MOST_CHANNELS:
                return Drop.FOREIGN
            channel = Channel(address, now_s, knock.sender)
            self._channels[channel.number] = self._callers[knock.sender] = channel
        if not channel.counters.admit(knock.counter):
            return Drop.REPEATED
        channel.reply_owed = True
        return None

    def _spend(self, caller: int, counter: int) -> None:
        self._spent[caller] = counter
        if len(self._spent) > _MOST_REMEMBERED:
            del self._spent[next(iter(self._spent))]

    def _count(self, drop: Drop, address: Address) -> None:
        self.dropped[drop] += 1
        if drop in (Drop.FORGED, Drop.OTHER_VERSION) and len(self.strangers) < _MOST_STRANGERS:
            self.strangers.setdefault(address[0], drop)
