import math
from dataclasses import replace

import numpy as np
import pytest

from libdb.object_file import encode_objects, read_objects
from libdb.objects import TILE_M
from libdb.vocabulary import Action, Gates, Vehicle
from libnet.link import Phase
from libnet.messages import CrossingState, TrainMarker
from librail.geometry import pose_at
from librail.network import Place
from librail.weather import Weather, sight_m
from libui import palette
from libui.offscreen import render
from otw_server import View
from otw_server.scene import SceneKeeper
from tests.cabs import MILL_LANE_M, inputs_for, line_of, link_at, pixels_like, state_at

SIZE = (640, 360)
SIGNAL_M = 1200.0  # On straight, level, single track.
AMBER = (255, 158, 13)
STUCK = {"crossings": (CrossingState(0, vehicle=Vehicle.STUCK, vehicle_since_s=100.0),)}


def shot(link, size=SIZE):
    return render(View(link), *size).astype(int)


def changed(one, other, by=24):
    rows, columns = np.nonzero(np.abs(one - other).max(axis=2) > by)
    return columns, rows


def showing(inputs, aspect):
    """A wayside with one aspect on the signal at `SIGNAL_M`, and nothing known of the others."""
    [block] = [b for b in line_of(inputs).blocks() if b.signal_m == pytest.approx(SIGNAL_M)]
    return {"aspects": ((block.signal, aspect),)}


def drive(view, link, metres_per_frame, frames, size=SIZE):
    for _ in range(frames):
        link.time_s += 1 / 60
        at_m = link.picture.train.odometer_m + metres_per_frame
        link.picture.train = state_at(link.inputs, at_m, 216 * metres_per_frame, time_s=link.time_s)
        yield render(view, *size).astype(int)


@pytest.mark.parametrize(
    ("view", "half_tangent"),
    [
        ({}, math.tan(math.radians(25))),
        ({"field_of_view_deg": 80}, math.tan(math.radians(40))),
        ({"screen_width_m": 0.6, "viewing_distance_m": 1.0}, 0.3),
    ],
)
def test_signal_stands_where_perspective_puts_it(view, half_tangent):
    inputs = inputs_for(view=view)
    picture = shot(link_at(inputs, SIGNAL_M - 30, wayside=showing(inputs, 4)))
    columns, rows = pixels_like(picture, palette.GREEN)
    pixels_per_m = SIZE[0] / 2 / half_tangent / 30
    assert columns.mean() + 0.5 == pytest.approx(SIZE[0] / 2 + 2.7 * pixels_per_m, abs=1)
    assert rows.mean() + 0.5 == pytest.approx(0.6 * SIZE[1] - (4.6 - 2.9) * pixels_per_m, abs=1)


def test_each_aspect_has_its_own_colour_and_its_own_shape():
    inputs = inputs_for(view={"look": "night"})
    shapes = set()
    for number, aspect in enumerate(inputs.plan.signalling.aspects):
        picture = shot(link_at(inputs, SIGNAL_M - 20, wayside=showing(inputs, number)))
        lamp = picture[134:179, 390:435]
        columns, rows = pixels_like(lamp, palette.ASPECT_LOOKS[aspect.colour].colour, 6)
        assert len(columns) > 150
        shapes.add(frozenset(zip(columns, rows, strict=True)))
    assert min(len(one ^ other) for one in shapes for other in shapes - {one}) > 25
    assert len(shapes) == 5


def test_own_signal_of_which_nothing_is_known_shows_stop():
    picture = shot(link_at(inputs_for(), SIGNAL_M - 30, wayside={"aspects": ()}))
    assert len(pixels_like(picture, palette.RED)[0]) > 100


@pytest.mark.parametrize("size", [(640, 360), (1920, 1080)])
@pytest.mark.parametrize("weather", [Weather.DRY, Weather.FOG])
def test_stuck_vehicle_appears_at_the_sight_distance_on_any_screen(size, weather):
    seen_m = sight_m(weather, 2000.0)

    def hazard_pixels(distance_m):
        at_m = MILL_LANE_M - distance_m
        link = link_at(inputs_for(), at_m, wayside=STUCK, weather=weather, sight_m=seen_m)
        return len(pixels_like(shot(link, size), AMBER)[0])

    assert hazard_pixels(seen_m + 1) == 0
    assert hazard_pixels(seen_m - 1) >= 18 * max(size[0] / 1280, 1) ** 2


@pytest.mark.parametrize("look", ["day", "dusk", "night", "classic"])
def test_signal_appears_undimmed_at_the_sight_distance_even_round_a_curve(look):
    inputs = inputs_for(view={"look": look})
    signal_m = min(b.signal_m for b in line_of(inputs).blocks() if b.signal_m > 8000)
    beyond, within = (shot(link_at(inputs, signal_m - away_m)) for away_m in (2001, 1999))
    assert len(pixels_like(beyond, palette.GREEN, 4)[0]) == 0
    assert len(pixels_like(within, palette.GREEN, 4)[0]) >= 9


def test_stimulus_is_reported_once_when_its_frame_is_shown():
    link = link_at(inputs_for(), 1000, wayside=STUCK, stimuli=("vehicle:0", "failure:1"))
    view = View(link)
    render(view, *SIZE)
    assert link.sent == []
    for _ in range(2):
        view.shown(0.0)
    assert [(c.action, c.target, c.at_s) for c in link.sent] == [(Action.SHOWN, "vehicle:0", 100.0)]


def test_stimulus_is_not_reported_from_outside_the_picture_or_under_a_banner():
    inputs = inputs_for()
    stimulus = f"signal:{showing(inputs, 0)['aspects'][0][0]}"
    abreast, paused, ahead = (
        link_at(inputs, SIGNAL_M - away_m, stimuli=(stimulus,)) for away_m in (2, 90, 90)
    )
    paused.picture.phase = Phase.PAUSED
    for link in (abreast, paused, ahead):
        render(view := View(link), *SIZE)
        view.shown(0.0)
    assert [len(link.sent) for link in (abreast, paused, ahead)] == [0, 0, 1]


def test_picture_is_the_same_500_km_from_the_origin(tmp_path):
    near = inputs_for()
    landscape = read_objects(near.object_path, near.network)
    tiles = 640
    for axis in ("column", "row"):
        landscape.tiles[axis] += tiles
    (tmp_path / "far").write_bytes(encode_objects(landscape))

    def moved(segment):
        return segment._replace(x_m=segment.x_m + tiles * TILE_M, y_m=segment.y_m + tiles * TILE_M)

    roads = tuple(r._replace(segments=tuple(map(moved, r.segments))) for r in near.network.roads)
    far = replace(near, network=near.network._replace(roads=roads), object_path=tmp_path / "far")
    here, there, beside = (
        shot(link_at(inputs, at_m), (960, 540))
        for inputs, at_m in ((near, 4000.37), (far, 4000.37), (near, 4000.40))
    )
    assert len(changed(here, there)[0]) < 40
    assert len(changed(here, beside)[0]) > 400  # 32-bit floats step by this.


def test_sleepers_move_at_walking_pace_and_do_not_shimmer_at_300_kmh():
    def flicker(metres_per_frame):
        link = link_at(inputs_for(), 1700)
        frames = list(drive(View(link), link, metres_per_frame, 16))[-6:]
        between_rails = np.array(frames)[:, 319:, 310:330]
        return np.abs(np.diff(between_rails, axis=0)).mean()

    assert flicker(0.04) > 4
    assert flicker(300 / 216) < 0.5


def test_scenery_streams_in_without_a_jump_or_a_wait(monkeypatch):
    scenes, build = [], SceneKeeper.scene

    def noted(*arguments):
        scenes.append(build(*arguments))
        return scenes[-1]

    monkeypatch.setattr(SceneKeeper, "scene", noted)
    link = link_at(inputs_for(), 9000)
    *_, streamed = drive(View(link), link, 3.0, 110, (320, 180))
    renewals = [n for n in range(1, 110) if scenes[n] is not scenes[n - 1]]
    assert len(renewals) >= 2
    assert all(3.0 * gap < 200 for gap in np.diff([0, *renewals]))  # Further, and it is waited for.
    above_track = slice(None, 114)
    fresh = shot(link, (320, 180))
    assert len(changed(streamed[above_track], fresh[above_track])[0]) < 60


def test_spare_time_builds_the_scenery_so_that_no_frame_has_to(monkeypatch):
    def steps_taken_in_frames(spare_time):
        link = link_at(inputs_for(), 9000)
        render(view := View(link), 320, 180)
        in_frames = 0
        steps.clear()
        for _ in drive(view, link, 3.0, 60, (320, 180)):
            in_frames += len(steps)
            while spare_time and view.prepare():
                pass
            steps.clear()
        return in_frames

    steps, work = [], SceneKeeper.work
    monkeypatch.setattr(SceneKeeper, "work", lambda stage: steps.append(stage) or work(stage))
    assert steps_taken_in_frames(spare_time=False) > 5
    assert steps_taken_in_frames(spare_time=True) == 0


def test_kept_sky_turns_with_the_train_round_a_curve():
    link = link_at(inputs_for(), 7500)
    first, *_, last = (frame[:110] for frame in drive(View(link), link, 1.4, 40))
    render(View(link), 16, 16)  # Another size, so that no band of the sky is kept.
    fresh = shot(link)[:110]
    assert np.abs(last - fresh).mean() < 0.2 * np.abs(first - fresh).mean()


def test_view_follows_a_jump_and_a_change_of_ends():
    inputs = inputs_for()
    link = link_at(inputs, 20_000)
    render(view := View(link), *SIZE)
    for state in (state_at(inputs, 500), state_at(inputs, 500)._replace(direction=-1)):
        link.picture.train = state
        assert len(changed(render(view, *SIZE).astype(int), shot(link))[0]) == 0


def test_horizon_tilts_with_the_banking():
    inputs = inputs_for(view={"look": "classic"})
    banking_rad = pose_at(inputs.network, line_of(inputs).place(7700)).banking_rad
    picture = shot(link_at(inputs, 7700), (1280, 720))
    right = picture[328:488, 680:]
    steel = (right.min(axis=2) > 75) & (np.ptp(right, axis=2) < 12)
    outer_edge = [np.flatnonzero(row).max() for row in steel]  # Of the nearest mast.
    lean = np.polyfit(range(len(outer_edge)), outer_edge, 1)[0]
    assert abs(banking_rad) > 0.05
    assert lean == pytest.approx(-banking_rad, abs=0.005)


def test_another_train_is_drawn_on_its_own_track_and_runs_on_between_reports():
    inputs = inputs_for()
    second = [road.name for road in inputs.network.roads].index("second.1")
    link = link_at(inputs, 1500)
    link.time_s += 1.0
    empty = shot(link)

    def with_train(offset_m, speed_ms):
        ends = Place(second, offset_m, -1), Place(second, offset_m + 200, -1)
        link.picture.neighbours = (TrainMarker("T2", 100.0, *ends, speed_ms),)
        return shot(link)

    standing = with_train(240, 0.0)
    columns, _ = changed(empty, standing)
    assert len(columns) > 1500
    assert columns.max() < SIZE[0] / 2
    assert len(changed(standing, with_train(290, 50.0))[0]) < 20


def test_gates_come_down_and_cars_wait():
    def boom_top(gates, since_s):
        wayside = {"crossings": (CrossingState(0, gates, since_s),), "aspects": ()}
        picture = shot(link_at(inputs_for(), MILL_LANE_M - 40, wayside=wayside), (1280, 720))
        red, green, blue = np.moveaxis(picture[:, 760:860], 2, 0)
        return np.nonzero((red > 180) & (green < 50) & (blue < 50))[0].min()

    assert boom_top(Gates.LIGHTS, 99) < boom_top(Gates.LOWERING, 95) - 20
    assert boom_top(Gates.LOWERING, 95) < boom_top(Gates.CLOSED, 70) - 20


def test_switch_shows_the_way_that_it_is_set():
    inputs = inputs_for()
    switch = [connection.name for connection in inputs.network.connections].index("A2")
    normal, reverse = (
        shot(link_at(inputs, 1275, wayside={"switches": ((switch, way),), "aspects": ()}))
        for way in (0, 1)
    )
    assert len(changed(normal, reverse)[0]) > 50


def test_looks_darken_from_day_to_night_and_headlights_light_the_track():
    day, dusk, night, classic = (
        shot(link_at(inputs_for(view={"look": look}), 1700))
        for look in ("day", "dusk", "night", "classic")
    )
    assert day.mean() > 1.3 * dusk.mean() > 3 * night.mean()
    track, field = (slice(299, 359), slice(305, 335)), (slice(229, 259), slice(560, 620))
    assert night[track].mean() > 4 * night[field].mean()
    assert np.median(classic[field]) == 0 < classic[field].max()
    assert classic[track].min() > 30


def test_weather_hides_the_distance_and_snow_lies():
    def picture(weather):
        return shot(link_at(inputs_for(), 1700, weather=weather, sight_m=sight_m(weather, 2000.0)))

    def contrast(picture):
        """Between the sky and the far land below it."""
        return np.median(np.abs(picture[199] - picture[220]))

    dry, rain, fog, snow = map(picture, (Weather.DRY, Weather.RAIN, Weather.FOG, Weather.SNOW))
    field = (slice(259, 329), slice(520, 620))
    assert contrast(fog) < 0.25 * contrast(dry)
    assert rain[:100, :, 2].mean() < 0.75 * dry[:100, :, 2].mean()
    assert np.median(snow[field]) > 1.7 * np.median(dry[field])


def test_smooth_edges_give_the_same_scene():
    link = link_at(inputs_for(), 1700)
    smooth = render(View(link, smooth=True), *SIZE).astype(int)
    assert 0 < np.abs(smooth - shot(link)).mean() < 4


@pytest.mark.parametrize("at_m", [-690, 27_800, 50_295])
def test_view_is_drawn_at_the_buffers_and_in_a_tunnel(at_m):
    assert shot(link_at(inputs_for(), at_m)).std() > 5


def test_view_is_blank_until_there_is_a_train():
    link = link_at(inputs_for(), 0)
    link.picture.train = None
    assert (shot(link) == palette.BACKGROUND[:3]).all()
