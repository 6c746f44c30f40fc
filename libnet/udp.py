"""The real wire: a UDP socket, and the addresses that users type."""

import errno
import select
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import ip_address
from typing import Final, Self

from libfiles.errors import InputError
from libnet.channel import Address

DEFAULT_PORT: Final = 47800
LOOPBACK: Final = "127.0.0.1"
_BUFFER_BYTES: Final = 4 << 20
_LARGEST_UDP: Final = 65536
_GET_INTERFACE_ADDRESS: Final = 0x8915  # SIOCGIFADDR.


class Socket:
    def __init__(self, address: Address) -> None:
        self._socket = socket.socket(_family(address), socket.SOCK_DGRAM)
        with suppress(OSError):
            if sys.platform == "win32":  # Or two hosts could share a port, one on 0.0.0.0.
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            if address[0] == "::":  # That takes in IPv4 too, but on Windows only if asked.
                self._socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        try:
            self._socket.bind(address)
        except OSError as error:
            self._socket.close()
            raise InputError(written(address), _why_not_bound(error)) from None
        self._socket.setblocking(False)
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        self.address: Address = self._socket.getsockname()[:2]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def now_s(self) -> float:
        return time.perf_counter()

    def send(self, datagram: bytes, address: Address) -> None:
        with suppress(OSError):  # A pulled cable or a full buffer is loss like any other.
            self._socket.sendto(datagram, address)

    def receive(self) -> tuple[bytes, Address] | None:
        while True:
            try:
                datagram, address = self._socket.recvfrom(_LARGEST_UDP)
            except ConnectionError:  # Windows reports here that an earlier datagram was refused.
                continue
            except OSError:
                return None
            return datagram, address[:2]

    def wait(self, seconds: float) -> None:
        """Sleep until a datagram comes, but no longer than this."""
        if sys.platform == "win32":  # Its select wakes up to 16 ms late, and its sleep does not.
            if not select.select([self._socket], [], [], 0)[0]:
                time.sleep(min(max(seconds, 0.0), 0.001))
        else:
            select.select([self._socket], [], [], max(seconds, 0.0))


def parse_address(text: str, option: str) -> Address:
    """HOST:PORT, [IPV6]:PORT, HOST for the default port, or PORT for loopback."""
    host, colon, port = text.strip().rpartition(":")
    if port.endswith("]") or not (colon or port.isdigit()):
        host, port = text.strip(), str(DEFAULT_PORT)
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) <= 65535):
        raise InputError(option, f"expected HOST:PORT with a port up to 65535, found {text!r}")
    try:
        found = socket.getaddrinfo(host.strip("[]") or LOOPBACK, None, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise InputError(option, f"no machine is known as {host!r}. Check the name.") from None
    first = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return str(first[4][0]), int(port)


def written(address: Address) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def facing(peer: Address) -> Address:
    """A free port on the interface that leads to `peer`, or on all if none does yet."""
    with socket.socket(_family(peer), socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(peer)  # This only looks up the route.
        except OSError:
            return ("::" if ":" in peer[0] else "0.0.0.0"), 0
        return probe.getsockname()[0], 0


def reachable_as(address: Address) -> list[Address]:
    """What other machines could type to reach a socket bound to `address`, the likeliest first."""
    port = address[1]
    if not ip_address(address[0]).is_unspecified:
        return [address]
    own = [(host, port) for host in _own_addresses() if not is_loopback((host, port))]
    return own or [(socket.gethostname(), port)]


def local_as(address: Address) -> Address:
    """Where programs on this machine reach a socket bound to `address`."""
    if not ip_address(address[0]).is_unspecified:
        return address
    return ("::1" if ":" in address[0] else LOOPBACK), address[1]


def is_loopback(address: Address) -> bool:
    return address[0].startswith(("127.", "::ffff:127.")) or address[0] == "::1"


def is_refusing(address: Address) -> bool:
    """Whether the machine itself says that no program has this port."""
    with socket.socket(_family(address), socket.SOCK_DGRAM) as probe:
        probe.settimeout(0.2)
        try:
            probe.connect(address)
            probe.send(b"")
            probe.recv(1)
        except OSError as error:
            return isinstance(error, ConnectionError)
    return False


def _own_addresses() -> Iterator[str]:
    if sys.platform != "linux":  # There a machine's own name often stands for loopback.
        with suppress(OSError):
            yield from socket.gethostbyname_ex(socket.gethostname())[2]
        return
    from fcntl import ioctl

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            with suppress(OSError):
                request = ioctl(probe, _GET_INTERFACE_ADDRESS, name.encode().ljust(40, b"\0"))
                yield socket.inet_ntoa(request[20:24])


def _family(address: Address) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in address[0] else socket.AF_INET


def _why_not_bound(error: OSError) -> str:
    if error.errno == errno.EADDRINUSE:
        return (
            "the port is in use. Check whether another railsim is still running, "
            "or give another port with --listen."
        )
    if isinstance(error, PermissionError):
        return "the system or another program keeps that port. Give another with --listen."
    if error.errno == errno.EADDRNOTAVAIL:
        return "that is not an address of this machine. Check --listen; 0.0.0.0 means all of them."
    return f"cannot listen there: {error.strerror}. Check --listen."
