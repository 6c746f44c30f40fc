"""A display of one's own: prints a train's speed. It needs msgpack, and nothing from railsim.

python speedometer.py HOST:PORT KEY [TRAIN]
"""

import hmac
import secrets
import socket
import struct
import sys
import time

import msgpack

HEADER = struct.Struct("<2sHQQQ")
VERSION = 1


class Channel:
    def __init__(self, address, key):
        host, _, port = address.rpartition(":")
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.settimeout(0.05)
        self.address, self.key = (host, int(port)), key.encode()
        self.number, self.peer = secrets.randbits(63) + 1, 0
        self.sent = self.newest = self.expected = self.numbered = 0
        self.unacknowledged, self.partial = [], b""

    def send(self, name, *fields):
        """Reliably. A message of more than 1,000 bytes would need several chunks."""
        self.unacknowledged.append([self.numbered, True, msgpack.packb([name, fields])])
        self.numbered += 1

    def transmit(self, *states):
        """Knock until the host has answered, and then send a packet."""
        packed = [msgpack.packb(state) for state in states]
        packet = [time.monotonic(), None, self.expected, 0, self.unacknowledged, packed]
        self.sent += 1
        body = HEADER.pack(b"RS", VERSION, self.number, self.peer, self.sent)
        body += msgpack.packb(packet) if self.peer else b""
        self.socket.sendto(body + self.tag(body), self.address)

    def receive(self):
        """The messages of the next datagram, each as [name, fields]."""
        try:
            datagram = self.socket.recv(2000)
        except (TimeoutError, ConnectionError):
            return []
        body = datagram[:-16]
        if not hmac.compare_digest(self.tag(body), datagram[-16:]):
            return []
        _, version, sender, receiver, counter = HEADER.unpack_from(body)
        if version != VERSION:
            sys.exit(f"the host speaks version {version} of the protocol")
        if receiver != self.number or self.peer not in (0, sender) or counter <= self.newest:
            return []
        self.peer, self.newest = sender, counter
        _, _, expected, _, chunks, messages = msgpack.unpackb(body[HEADER.size :])
        self.unacknowledged = [chunk for chunk in self.unacknowledged if chunk[0] >= expected]
        for number, last, data in chunks:
            if number == self.expected:  # The host repeats any other.
                self.expected, self.partial = number + 1, self.partial + data
                if last:
                    messages.append(self.partial)
                    self.partial = b""
        return [msgpack.unpackb(message) for message in messages]

    def tag(self, body):
        return hmac.digest(self.key, body, "sha256")[:16]


def main(address, key, train=""):
    channel = Channel(address, key)
    channel.send("join", "view", train, None, "", True)
    due_s, printed_s = 0.0, None
    while True:
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + 0.05
            channel.transmit(["health", [True]])
        for name, fields in channel.receive():
            if name == "rejection":
                sys.exit(fields[0])
            if name == "farewell":
                channel.send("leave", [])
                channel.transmit()
                return
            if name == "train_state" and int(fields[1]) != printed_s:
                printed_s = int(fields[1])
                print(f"{printed_s:5} s  {fields[6] * 3.6:5.1f} km/h", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
