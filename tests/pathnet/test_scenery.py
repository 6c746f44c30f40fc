import numpy as np
import pytest
from pydantic import ValidationError
from scipy.spatial import KDTree

from libdb.object_file import decode_objects, read_objects
from libdb.objects import STEPS_PER_M, TILE_M, Figure, Ground
from libfiles.errors import InputError
from librail.centreline import evenly, poses_along
from pathnet.builder import build_layout
from pathnet.scenery import Scenery, build_objects
from tests.cabs import built

PLANTS = (Figure.BROADLEAF, Figure.CONIFER, Figure.BUSH, Figure.COPSE)
BARE = {"trees": 0, "buildings": 0, "hills_m": 0}


def layout_of(**scenery):
    limits = [{"from_m": 0, "speed_kmh": 80}]
    track = {"name": "main", "segments": [{"length_m": 1200}], "limits": limits, "block_ends_m": []}
    return build_layout({"name": "x", "tracks": [track], "scenery": scenery})


def file_of(**scenery):
    layout = layout_of(**scenery)
    return build_objects(layout.network, layout.route.scenery, layout.where, layout.object_points)


def landscape_of(**scenery):
    return decode_objects(file_of(**scenery))


def places_m(landscape):
    tiles, objects = np.repeat(landscape.tiles, landscape.tiles["objects"]), landscape.objects
    x_m = tiles["column"] * TILE_M + objects["east"] / STEPS_PER_M
    y_m = tiles["row"] * TILE_M + objects["north"] / STEPS_PER_M
    return np.column_stack([x_m, y_m, objects["z_cm"] / 100])


@pytest.fixture(scope="module")
def valley():
    network, _, path = built()
    track_m = [poses_along(road, evenly(0, road.length_m, 3.0)).at_m for road in network.roads]
    return read_objects(path, network), np.concatenate(track_m)


def test_ground_lies_under_every_track(valley):
    landscape, track_m = valley
    assert (Ground(landscape.tiles).height_m(*track_m[:, :2].T) < track_m[:, 2] - 0.8).all()


def test_plants_keep_clear_of_the_track_unless_they_are_over_a_tunnel(valley):
    landscape, track_m = valley
    plants_m = places_m(landscape)[
        np.isin(landscape.models["figure"][landscape.objects["model"]], PLANTS)
    ]
    assert len(plants_m) > 5000
    assert KDTree(track_m).query(plants_m)[0].min() > 8


def test_each_platform_has_name_boards(valley):
    landscape, _ = valley
    figures = landscape.models["figure"][landscape.objects["model"]]
    boards = KDTree(places_m(landscape)[figures == Figure.NAME_BOARD])
    network = built().network
    for road, offset_m, _ in (mark for station in network.stations for mark in station.marks):
        assert boards.query(poses_along(network.roads[road], np.array([offset_m])).at_m)[0] < 70


def test_same_seed_gives_the_same_file_and_another_does_not():
    files = [file_of(seed=seed) for seed in (1, 1, 2)]
    assert files[0] == files[1] != files[2]


def test_bare_plain_has_nothing_on_it():
    landscape = landscape_of(**BARE)
    assert len(landscape.objects) == 0
    assert np.ptp(landscape.tiles["height_dm"] + 10 * landscape.tiles["base_m"][:, None, None]) <= 3


def test_users_own_shape_stands_where_it_is_put():
    parts = [
        {"shape": "column", "size_m": [4, 4, 20]},
        {"shape": "pyramid", "size_m": [6, 6, 5], "at_m": [0, 0, 20], "colour": "#ff0000"},
    ]
    objects = [{"shape": "tower", "at_m": 300, "left_m": 25, "size_m": [6, 6, 50]}]
    landscape = landscape_of(shapes={"tower": parts}, objects=objects, **BARE)
    assert places_m(landscape) == pytest.approx(np.array([(300, 25, -1)]), abs=0.11)
    assert landscape.objects["scale"].tolist() == [[1, 1, 2]]
    assert [255, 0, 0] in landscape.faces["colour"].tolist()


@pytest.mark.parametrize(
    ("placed", "cause"),
    [
        ({"at_m": 5000}, "1,?200"),
        ({"at_m": 5, "track": "mian"}, "Did you mean"),
        ({"x_m": 0, "y_m": 90_000}, "beyond the terrain"),
    ],
)
def test_object_that_is_nowhere_is_refused_with_its_place_before_any_scenery_is_made(placed, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        layout_of(objects=[{"shape": "house", **placed}])
    assert refusal.value.place == "route, scenery.objects[1]"


@pytest.mark.parametrize("placed", [{"at_m": 0, "left_m": -2000}, {"x_m": 2600, "y_m": 1400}])
def test_object_two_kilometres_from_the_track_stands_on_the_terrain(placed):
    assert len(landscape_of(objects=[{"shape": "house", **placed}], **BARE).objects) == 1


def test_unknown_shape_is_refused_with_the_nearest():
    with pytest.raises(ValidationError, match="Did you mean 'church'"):
        Scenery.model_validate({"objects": [{"shape": "chruch", "at_m": 1}]})
