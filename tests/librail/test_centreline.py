import numpy as np
import pytest

from librail.centreline import LEFT, RIGHT, evenly, poses_along, room_beside
from librail.geometry import pose_at
from librail.network import UP, Place
from tests.cabs import built


def test_many_poses_at_once_agree_with_one_at_a_time():
    network = built().network
    for number, road in enumerate(network.roads):
        offsets_m = evenly(0, road.length_m, 97.0)
        singly = [pose_at(network, Place(number, offset_m, UP)) for offset_m in offsets_m]
        assert np.column_stack(poses_along(road, offsets_m)) == pytest.approx(np.array(singly))


def test_neighbouring_track_is_found_on_its_own_side():
    roads = {road.name: road for road in built().network.roads}
    main = poses_along(roads["main.3"], evenly(2000, 3000, 100))
    room_m = room_beside(main, poses_along(roads["second.1"], evenly(1900, 3100, 10)).at_m, 6.0)
    assert room_m[LEFT] == pytest.approx(4.5, abs=0.05)
    assert np.isinf(room_m[RIGHT]).all()
