import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from libdb.object_file import decode_objects, encode_objects, read_objects
from libdb.object_header import check_objects
from libdb.objects import FACE, MODEL, OBJECT, TILE, VERTEX, Figure, Finish, Ground, Landscape
from libfiles.errors import InputError
from tests.cabs import built


@st.composite
def landscapes(draw):
    chance = np.random.default_rng(draw(st.integers(0, 2**32)))
    squares = draw(st.sets(st.tuples(*[st.integers(-20_000, 20_000)] * 2), min_size=1, max_size=4))
    tiles = np.zeros(len(squares), TILE)
    tiles["column"], tiles["row"] = np.array(sorted(squares)).T
    tiles["objects"] = chance.integers(4, size=len(tiles))
    tiles["base_m"] = chance.integers(-400, 9000, len(tiles))
    tiles["height_dm"] = chance.integers(2**16, size=tiles["height_dm"].shape)
    tiles["cover"] = chance.integers(3, size=tiles["cover"].shape)
    kinds = st.tuples(st.integers(1, 3), st.sampled_from(Figure))
    models = np.array(draw(st.lists(kinds, min_size=1, max_size=3)), MODEL)
    faces = np.zeros(models["faces"].sum(), FACE)
    faces["corners"] = chance.integers(3, 9, len(faces))
    faces["finish"] = chance.choice(list(Finish), len(faces))
    faces["colour"] = chance.integers(256, size=(len(faces), 3))
    vertices = np.zeros(faces["corners"].sum(), VERTEX)
    vertices["at_m"] = chance.normal(0, 30, (len(vertices), 3))
    objects = np.zeros(tiles["objects"].sum(), OBJECT)
    ranges = {
        "model": len(models),
        "east": 51_200,
        "north": 51_200,
        "heading": 2**16,
        "z_cm": 10**6,
    }
    for field, top in ranges.items():
        objects[field] = chance.integers(top, size=len(objects))
    objects["scale"] = chance.uniform(0.1, 9, (len(objects), 3))
    return Landscape(chance.bytes(16), tiles, objects, models, faces, vertices)


def resealed(data):
    return data[:12] + struct.pack("<I", zlib.crc32(data[16:])) + data[16:]


@given(landscapes())
def test_landscape_comes_back_as_it_was_written(landscape):
    back = decode_objects(encode_objects(landscape))
    assert back.identity == landscape.identity
    assert [table.tobytes() for table in back[1:]] == [table.tobytes() for table in landscape[1:]]


@given(landscapes(), st.floats(0, 1, exclude_max=True))
def test_file_cut_anywhere_is_refused_as_truncated(landscape, share):
    data = encode_objects(landscape)
    with pytest.raises(InputError, match="truncated"):
        decode_objects(data[: int(share * len(data))])


@given(landscapes(), st.floats(0, 1, exclude_max=True), st.integers(0, 7))
def test_any_flipped_bit_is_refused(landscape, share, bit):
    data = bytearray(encode_objects(landscape))
    data[int(share * len(data))] ^= 1 << bit
    with pytest.raises(InputError):
        decode_objects(bytes(data))


@given(landscapes(), st.integers(0, 4), st.integers(1, 2**31))
def test_false_count_under_a_true_checksum_is_refused(landscape, table, error):
    data = bytearray(encode_objects(landscape))
    struct.pack_into("<I", data, 32 + 4 * table, len(landscape[1 + table]) + error)
    with pytest.raises(InputError, match=r"not of the size|limit of 512 MB"):
        decode_objects(resealed(bytes(data)))


@pytest.mark.parametrize(
    ("table", "field", "value", "fault"),
    [
        ("tiles", "column", 10**6, "out of order"),
        ("tiles", "objects", 9999, "do not own its objects"),
        ("objects", "model", 9999, "has no model"),
        ("objects", "east", 60_000, "outside its tile"),
        ("objects", "scale", np.inf, "not finite"),
        ("models", "figure", 99, "figure is unknown"),
        ("faces", "corners", 2, "do not own its vertices"),
        ("vertices", "at_m", np.nan, "not finite"),
    ],
)
def test_tables_that_contradict_each_other_are_refused(table, field, value, fault):
    landscape = read_objects(built().object_path, built().network)
    getattr(landscape, table)[field][0] = value
    with pytest.raises(InputError, match=fault):
        decode_objects(encode_objects(landscape))


def test_newer_format_is_refused_by_name():
    data = built().object_path.read_bytes()
    with pytest.raises(InputError, match="format 2 is newer"):
        decode_objects(data[:8] + struct.pack("<I", 2) + data[12:])


def test_file_of_another_route_or_kind_is_refused_with_its_name(tmp_path):
    network, road_path, object_path = built()
    for path, against, cause in (
        (object_path, network._replace(identity=bytes(16)), "identities do not match"),
        (road_path, network, "not a railsim object database"),
        (tmp_path / "absent", network, "cannot be read"),
    ):
        with pytest.raises(InputError, match=cause) as refusal:
            check_objects(path, against)
        assert refusal.value.place == str(path)


@given(st.floats(-800, -0.001), st.floats(800, 1599.999))
def test_ground_between_its_points_follows_a_plane(x_m, y_m):
    tiles = np.zeros(1, TILE)
    tiles["column"], tiles["row"], tiles["base_m"] = -1, 1, 40
    north, east = np.indices((9, 9))
    tiles["height_dm"] = 30 * east + 70 * north
    inside_m, outside_m = Ground(tiles).height_m(np.array([x_m, 5.0]), np.array([y_m, y_m]))
    assert inside_m == pytest.approx(40 + 0.03 * (x_m + 800) + 0.07 * (y_m - 800))
    assert np.isnan(outside_m)
