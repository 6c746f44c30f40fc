from unittest.mock import patch

import pytest

from libfiles.errors import InputError
from libnet.udp import DEFAULT_PORT, LOOPBACK, Socket, is_refusing, parse_address, written


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("127.0.0.1:5000", (LOOPBACK, 5000)),
        (" localhost:5000 ", (LOOPBACK, 5000)),
        (":5000", (LOOPBACK, 5000)),
        ("5000", (LOOPBACK, 5000)),
        ("0.0.0.0", ("0.0.0.0", DEFAULT_PORT)),
        ("[::1]:5000", ("::1", 5000)),
        ("[::1]", ("::1", DEFAULT_PORT)),
    ],
)
def test_addresses_are_read_as_people_type_them(text, address):
    assert parse_address(text, "--join") == address
    assert parse_address(written(address), "--join") == address


@pytest.mark.parametrize("text", ["localhost:", "localhost:port", "localhost:70000", "70000"])
def test_a_wrong_port_is_named(text):
    with pytest.raises(InputError, match="--join: expected HOST:PORT"):
        parse_address(text, "--join")


def test_a_busy_port_says_what_to_check():
    with Socket((LOOPBACK, 0)) as first, pytest.raises(InputError, match="port is in use"):
        Socket(first.address)


def test_a_datagram_crosses_loopback_and_a_closed_port_refuses():
    with Socket((LOOPBACK, 0)) as sender, Socket((LOOPBACK, 0)) as receiver:
        sender.send(b"hello", receiver.address)
        receiver.wait(5)
        assert receiver.receive() == (b"hello", sender.address)
        assert receiver.receive() is None
        assert not is_refusing(receiver.address)
    assert is_refusing(receiver.address)


def test_windows_report_of_an_earlier_refusal_hides_no_datagram():
    with Socket((LOOPBACK, 0)) as wire, patch.object(wire, "_socket") as system:
        system.recvfrom.side_effect = [ConnectionResetError(), (b"hello", (LOOPBACK, 9))]
        assert wire.receive() == (b"hello", (LOOPBACK, 9))
