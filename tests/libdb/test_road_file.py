import contextlib
import struct
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from libdb.road_file import decode_network, encode_network, read_network, write_network
from libfiles.errors import InputError
from librail.course import Course
from librail.network import NORMAL, Place
from tests.pathnet.routes import build_network, loop, plain_route, random_routes

HEADER = 24
NETWORK = build_network(plain_route(crossings=[4000], more_tracks=[loop()]))
CONTENT = encode_network(NETWORK)


def sealed(body):
    """With a header that is right for it, so that only the records can be at fault."""
    return struct.pack("<8sIIQ", b"RSIMROAD", 1, zlib.crc32(body), len(body)) + body


@given(random_routes())
def test_any_network_is_read_back_as_it_was_written(route):
    network = build_network(route)
    assert decode_network(encode_network(network)) == network


def test_the_layout_is_the_documented_one():
    name = struct.pack("<I", 5) + b"Plain"
    assert sealed(CONTENT[HEADER:]) == CONTENT
    assert CONTENT[HEADER:].startswith(NETWORK.identity + name + struct.pack("<II", 0, 4))


@given(st.integers(0, len(CONTENT) - 1))
def test_a_file_cut_short_anywhere_is_refused(size):
    with pytest.raises(InputError, match="truncated"):
        decode_network(CONTENT[:size])


@settings(max_examples=200)
@given(st.integers(0, len(CONTENT) - 1), st.integers(0, 7))
def test_any_flipped_bit_is_refused(at, bit):
    content = bytearray(CONTENT)
    content[at] ^= 1 << bit
    with pytest.raises(InputError):
        decode_network(bytes(content))


@settings(max_examples=400)
@given(st.integers(0, len(CONTENT) - HEADER - 1), st.binary(min_size=1, max_size=8))
def test_wrong_records_under_a_right_checksum_are_refused_or_can_be_driven_over(at, junk):
    body = bytearray(CONTENT[HEADER:])
    body[at : at + len(junk)] = junk
    with contextlib.suppress(InputError):
        network = decode_network(sealed(bytes(body)))
        course = Course(network, Place(0, 0.0, 1), [NORMAL] * len(network.connections), 0.0, 1e5)
        assert course.pieces()[-1].end_m == pytest.approx(course.blocks()[-1].end_m)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CONTENT[:8] + b"\x03" + CONTENT[9:], "has format 3, but this railsim reads 2"),
        (b"name = 'a route'\n" * 4, "not a railsim road database"),
        (CONTENT + b"\0", "damaged"),
        (sealed(CONTENT[HEADER:] + b"\0"), "bytes follow its last record"),
    ],
    ids=["newer", "text", "longer", "padded"],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, cause):
    (tmp_path / "line.road").write_bytes(content)
    with pytest.raises(InputError, match=rf"line\.road: .*{cause}"):
        read_network(tmp_path / "line.road")


def test_the_identity_follows_the_track_and_the_scenery(tmp_path):
    routes = [
        plain_route(),
        plain_route(stations=(500, 8001)),
        plain_route() | {"scenery": {"seed": 2}},
    ]
    assert len({build_network(route).identity for route in routes * 2}) == 3
    write_network(tmp_path / "line.road", NETWORK)
    assert read_network(tmp_path / "line.road").identity == NETWORK.identity
