import numpy as np
import pytest

from libfiles.shipped import locate
from librail.geometry import pose_at
from libui.canvas import Box
from libui.display import Gesture
from libui.plan.sheet import Sheet
from pathnet.sources import read_layout

VALLEY = read_layout(locate("routes", "valley"))


@pytest.fixture
def sheet():
    sheet = Sheet(VALLEY.network)
    sheet.frame(Box(0, 40, 1000, 400))
    return sheet


def on_ground(place):
    return complex(*pose_at(VALLEY.network, place)[:2])


@pytest.mark.parametrize("box", [Box(0, 0, 1000, 400), Box(0, 0, 400, 900)])
def test_the_whole_line_is_shown_true_to_scale_and_unmirrored(sheet, box):
    sheet.frame(box)
    places = [VALLEY.place("main", at_m) for at_m in range(0, 50_001, 2500)]
    drawn, true = np.array([sheet.point(p) for p in places]), np.array([*map(on_ground, places)])
    factors = np.diff(drawn).conj() / np.diff(true)
    assert factors == pytest.approx(sheet.camera.scale * sheet.camera.turn, rel=1e-3)
    assert sheet.sees(sheet.track, 0).all()


@pytest.mark.parametrize(("scale", "apart"), [(0.02, 14), (12, 4.5 * 12)])
def test_parallel_tracks_are_spread_only_until_the_scale_shows_them_apart(sheet, scale, apart):
    main, second = VALLEY.place("main", 12_000), VALLEY.place("second", 12_000)
    sheet.centre_on(main, scale)
    assert abs(sheet.point(main) - sheet.point(second)) == pytest.approx(apart, rel=0.02)


def test_a_point_leads_back_to_its_place(sheet):
    for track, at_m in (("main", 20_000), ("second", 9000), ("loop", 40_400), ("quarry", 1500)):
        found = sheet.place_near(sheet.point(VALLEY.place(track, at_m)), 3)
        assert VALLEY.position(found) == (track, pytest.approx(at_m, abs=5))
    assert sheet.place_near(5 + 45j, 10) is None


def test_the_track_under_the_pointer_stays_there_through_a_zoom(sheet):
    place = VALLEY.place("second", 20_000)
    before, scale = sheet.point(place), sheet.camera.scale
    for _ in range(8):
        sheet.handle(Gesture.SCROLL, before, 1)
    assert sheet.camera.scale > 20 * scale
    assert abs(sheet.point(place) - before) < 1


def test_a_drag_pans_and_is_no_click(sheet):
    place = VALLEY.place("main", 0)
    before = sheet.point(place)
    sheet.handle(Gesture.PRESS, 500 + 200j)
    sheet.handle(Gesture.DRAG, 530 + 180j)
    assert not sheet.handle(Gesture.RELEASE, 530 + 180j)
    assert sheet.point(place) - before == pytest.approx(30 - 20j)
