"""A seeded network in one process: loss, duplication, reordering, delay, partition and skew."""

import heapq
from collections import deque
from dataclasses import dataclass
from itertools import count
from random import Random

from libnet.envelope import LARGEST_DATAGRAM

KEY = "a key for the tests"


@dataclass(frozen=True)
class Quality:
    loss: float = 0.0
    duplication: float = 0.0
    delay_s: float = 0.0002
    jitter_s: float = 0.0  # More of it than the gap between two datagrams reorders them.

    @classmethod
    def drawn(cls, chance):
        return cls(
            loss=chance.choice([0.0, 0.05, 0.3, 0.4]),
            duplication=chance.choice([0.0, 0.1, 0.5]),
            delay_s=chance.choice([0.0002, 0.005, 0.04]),
            jitter_s=chance.choice([0.0, 0.01, 0.08]),
        )


class Network:
    def __init__(self, seed=0, quality=None):
        self.chance = Random(seed)
        self.quality = quality or Quality()
        self.now_s = 0.0
        self.cut_off = set()  # Machines that reach no other.
        self.carried = None  # Set it to a list to keep (datagram, source, destination) of each.
        self._wires = {}
        self._flying = []
        self._numbers = count(1024)

    def wire(self, machine, port=None):
        """A socket on a machine whose clock has an offset and a rate of its own."""
        wire = Wire(self, (machine, port or next(self._numbers)))
        self._wires[wire.address] = wire
        return wire

    def carry(self, datagram, source, destination):
        assert len(datagram) <= LARGEST_DATAGRAM
        if self.carried is not None:
            self.carried.append((datagram, source, destination))
        if source[0] != destination[0] and {source[0], destination[0]} & self.cut_off:
            return
        quality, random = self.quality, self.chance.random
        for _ in range(1 + (random() < quality.duplication)):
            if random() >= quality.loss:
                due_s = self.now_s + quality.delay_s + quality.jitter_s * random()
                flight = (due_s, next(self._numbers), datagram, source, destination)
                heapq.heappush(self._flying, flight)

    def advance(self, seconds):
        self.now_s += seconds
        while self._flying and self._flying[0][0] <= self.now_s:
            _, _, datagram, source, destination = heapq.heappop(self._flying)
            if destination in self._wires:
                self._wires[destination].arrived.append((datagram, source))


class Wire:
    def __init__(self, network, address):
        self.address = address
        self.arrived = deque(maxlen=2000)
        self._network = network
        self._offset_s = network.chance.uniform(-1e5, 1e5)
        self._rate = 1 + network.chance.uniform(-1e-4, 1e-4)

    def now_s(self):
        return self._offset_s + self._network.now_s * self._rate

    def send(self, datagram, address):
        self._network.carry(datagram, self.address, address)

    def receive(self):
        return self.arrived.popleft() if self.arrived else None
