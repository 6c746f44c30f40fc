from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from libfiles.shipped import locate
from librail.network import DOWN, UP, Place, block_of, direction_of, exits
from librail.routing import entry
from libui.canvas import Box
from libui.plan.sites import SiteKind
from libui.schematic.lamps import distance
from libui.schematic.layout import schematic_of
from libui.schematic.line import line_of
from libui.schematic.sheet import PanelSheet
from pathnet.sources import read_layout
from tests.libui.schematic.networks import ODD
from tests.pathnet.routes import build_network, random_routes

NAMES = ["valley", "moorland", "corridor", *ODD]
BOX = Box(0, 42, 1067, 310)  # As in a window of 1280 by 720.


@cache
def shipped(name):
    return read_layout(locate("routes", name))


def network_named(name):
    return ODD[name] if name in ODD else shipped(name).network


def framed(network):
    sheet = PanelSheet(network)
    sheet.frame(BOX)
    return sheet


def check_drawing(network):
    """Roads that meet are drawn meeting, with no reversal, and no two share any level track."""
    schematic = schematic_of(network)
    for road, length_m in enumerate(each.length_m for each in network.roads):
        for end in (Place(road, length_m, UP), Place(road, 0.0, DOWN)):
            for lane, _ in exits(network, road, end.direction):
                onward = entry(network, lane)
                assert schematic.point(end) == pytest.approx(schematic.point(onward))
                assert schematic.line.rightwards(end) == schematic.line.rightwards(onward)
    chords = [chord for track in schematic.tracks for chord in pairwise(track)]
    assert all(start.real < end.real for start, end in chords)
    level = [(start, end) for start, end in chords if start.imag == end.imag]
    for (a, b), (c, d) in combinations(level, 2):
        assert a.imag != c.imag or min(b.real, d.real) <= max(a.real, c.real) + 1e-6


@pytest.mark.parametrize("name", NAMES)
def test_the_drawing_joins_what_the_railway_joins(name):
    check_drawing(network_named(name))


@pytest.mark.slow
@settings(max_examples=40, deadline=None)
@given(random_routes())
def test_so_it_does_for_any_route(route):
    check_drawing(build_network(route))


def test_only_a_railway_that_turns_back_on_itself_is_cut():
    cut = {name for name in NAMES if line_of(network_named(name)).cuts}
    assert cut == {"ring", "ring with a spur", "reversing loop", "triangle"}


def test_the_line_reads_the_main_tracks_posts_on_every_track_beside_it():
    valley = shipped("valley")
    line = line_of(valley.network)
    for track, at_m in (("main", -700), ("main", 50_000), ("second", 20_000), ("loop", 40_400)):
        assert line.metres(valley.place(track, at_m)) == pytest.approx(at_m, abs=3)
    assert line.metres(valley.place("quarry", 1000)) == pytest.approx(45_000, abs=1)


@pytest.mark.parametrize(
    ("name", "road", "offset_m"), [("opposed tracks", 2, 2000.0), ("unconnected tracks", 1, 1000.0)]
)
def test_a_track_that_runs_the_other_way_shares_the_lines_metres(name, road, offset_m):
    line, place = line_of(ODD[name]), Place(road, offset_m, UP)
    assert line.metres(place) == pytest.approx(4000, abs=1) and not line.rightwards(place)


@pytest.mark.parametrize("name", NAMES)
def test_many_places_at_once_read_as_each_does_alone(name):
    network = network_named(name)
    line = line_of(network)
    places = [
        Place(number, share * road.length_m, UP)
        for number, road in enumerate(network.roads)
        for share in (0, 0.3, 0.49, 0.51, 1)
    ]
    roads, offsets_m, _ = np.array(places).T
    alone_m = [line.metres(place) for place in places]
    assert line.all_metres(roads, offsets_m) == pytest.approx(alone_m, abs=0.01)


def test_tracks_keep_their_sides_and_stations_are_stretched():
    valley = shipped("valley")

    def point(track, at_m):
        return schematic_of(valley.network).point(valley.place(track, at_m))

    assert point("second", 9000).imag < point("main", 9000).imag == point("main", 48_000).imag
    sidings = [point(track, 3400).imag for track in ("siding-2", "quarry", "siding-1")]
    assert point("main", 47_000).imag < sidings[0] < sidings[1] < sidings[2]
    platform, open_line = (point("main", m + 400) - point("main", m) for m in (32_630, 20_000))
    assert platform.real > 5 * open_line.real


@pytest.mark.parametrize("name", NAMES)
def test_every_signal_stands_by_its_block_faces_its_way_and_can_be_clicked(name):
    network = network_named(name)
    sheet = framed(network)
    sites = sheet.sites
    assert len(sites.signals) == 2 * len(network.blocks) and sites.scale > 0.8
    for site in sites.signals:
        block, way = network.blocks[block_of(site.number)], direction_of(site.number)
        end = Place(block.road, block.end_m - 1 if way == UP else block.start_m + 1, way)
        chords = [c for path in sites.blocks[block_of(site.number)] for c in pairwise(path)]
        assert BOX.holds(site.point.real, site.point.imag)
        assert min(distance(site.point, chord) for chord in chords) < 13
        assert site.heading.real * sheet.heading(end).real > 0
        assert sites.at(site.point) == site
    for site in sites.switches:
        assert sites.at(site.point) == site and not sites.is_crowded(site)


def test_a_long_line_wraps_and_each_block_is_found_at_its_berth():
    network = network_named("corridor")
    sites = framed(network).sites
    assert len(sites.strips) > 1
    for number, block in enumerate(network.blocks):
        found = sites.at(sites.berth(Place(block.road, (block.start_m + block.end_m) / 2, UP)))
        assert (found.kind, found.number) == (SiteKind.BLOCK, number)


def test_a_word_that_every_station_has_is_left_out_of_their_names():
    valley, names = network_named("valley"), ["Ash Metro", "Old Elm Metro Station", "Oak Metro"]
    stations = tuple(s._replace(name=name) for s, name in zip(valley.stations, names, strict=True))
    shown = schematic_of(valley._replace(stations=stations)).station_names
    assert shown == ["Ash", "Old Elm", "Oak"]


def test_zooming_keeps_the_point_under_the_pointer_and_panning_keeps_the_page_in_sight():
    sheet, place = framed(network_named("valley")), shipped("valley").place("main", 12_000)
    before = sheet.point(place)
    sheet.zoom(2, before)
    assert sheet.point(place) == pytest.approx(before) and sheet.camera.zoom == 2.25
    sheet.pan(1e5 + 1e5j)
    assert 0 in sheet.sites.blocks
    sheet.show_all()
    assert sheet.point(place) == before
