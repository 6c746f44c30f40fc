"""Stations, gauges and crossings, in the many ways that they are mapped."""

import pytest

from libfiles.errors import InputError
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.spacing import shipped_signalling
from tests.pathnet.importers.maps import CROSSING, RAIL, stop, xml

LINE = {1: (0, 0, stop("Ash")), 2: (2000, 0, {}), 3: (4000, 0, stop("Birch"))}
TRACK = ([1, 2, 3], RAIL)
YARD = {10: (1900, 10, {}), 11: (2100, 10, {}), 12: (2100, 50, {}), 13: (1900, 50, {})}
RING = [10, 11, 12, 13, 10]
MIDDLE = {"railway": "station", "name": "Middle"}
STOP_AREA = {"type": "public_transport", "public_transport": "stop_area", "name": "Middle"}


def names(line):
    return [site.name for site in line.stations]


def notes(line):
    return " ".join(line.assumed)


@pytest.mark.parametrize(
    ("nodes", "ways", "relations"),
    [
        ({}, [(RING, MIDDLE)], []),
        ({}, [(RING, {"public_transport": "station", "train": "yes", "name": "Middle"})], []),
        ({}, [(RING[:3], {}), (RING[2:], {})], [([("way", 2), ("way", 3)], MIDDLE)]),
        ({2: (2000, 0, {"public_transport": "stop_position"})}, [], [([("node", 2)], STOP_AREA)]),
        ({9: (2000, 30, {"railway": "halt"})}, [], [([("node", 9)], STOP_AREA)]),
        ({}, [(RING, {"railway": "platform"})], [([("way", 2)], STOP_AREA)]),
        ({9: (2000, 5, stop("Middle"))}, [], []),
        ({9: (2000, 30, MIDDLE | {"bus": "yes", "disused:railway": "yard"})}, [], []),
        ({9: (2000, 30, MIDDLE)}, [(RING, MIDDLE | {"name": "Bahnhof"})], []),
    ],
    ids=["area", "pt", "multipolygon", "stop", "halt", "platform", "off", "bus too", "twice"],
)
def test_a_station_is_found_however_it_is_mapped(read, nodes, ways, relations):
    content = xml(LINE | YARD | nodes, [TRACK, *ways], relations=relations)
    line = read("Ash", "Birch", content)
    assert names(line) == ["Ash", "Middle", "Birch"]
    assert line.stations[1].at_m == pytest.approx(2000, abs=50)
    assert read("Middle", "Birch", content).stations[-1].at_m == pytest.approx(2000, abs=60)


@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"station": "subway"}, "subway"),
        ({"subway": "yes"}, "subway"),
        ({"station": "light_rail"}, "light rail"),
        ({"station": "monorail"}, "monorail"),
        ({"station": "funicular"}, "funicular"),
        ({"station": "miniature", "train": "yes"}, "miniature"),
        ({"disused": "yes"}, "closed"),
        ({"abandoned": "yes"}, "closed"),
        ({"station": "disused"}, "closed"),
        ({"disused:railway": "station"}, "closed"),
    ],
    ids=str,
)
def test_a_station_of_another_railway_or_a_closed_one_is_named_but_no_stop(read, tags, reason):
    content = xml(LINE | {9: (2000, 20, MIDDLE | tags)}, [TRACK])
    line = read("Ash", "Birch", content)
    assert names(line) == ["Ash", "Birch"]
    assert f"left out: Middle ({reason})" in notes(line)
    with pytest.raises(InputError, match=rf"One is mapped, but left out \({reason}\)"):
        read("Ash", "Middle", content)


@pytest.mark.parametrize("kind", ["subway", "tram", "miniature", "disused"])
def test_a_station_on_other_track_belongs_to_that_track(read, kind):
    nodes = LINE | {8: (2000, -900, {}), 9: (2000, 20, MIDDLE)}
    assert len(read("Ash", "Birch", xml(nodes, [TRACK, ([8, 9], {"railway": kind})])).stations) == 2


@pytest.mark.parametrize(
    "tags",
    [
        {"public_transport": "stop_position", "bus": "yes", "name": "Middle"},
        {"public_transport": "stop_position", "disused:railway": "stop", "name": "Middle"},
    ],
    ids=["bus", "closed"],
)
def test_a_stop_on_the_track_may_not_be_for_trains(read, tags):
    assert len(read("Ash", "Birch", xml(LINE | {2: (2000, 0, tags)}, [TRACK])).stations) == 2


def test_a_subway_has_its_own_stations_and_does_not_hide_the_railways(read):
    metro = {"station": "subway"}
    nodes = LINE | {7: (2000, -900, MIDDLE | metro | {"name": "Low"}), 8: (2000, 9, stop("Middle"))}
    content = xml(nodes | {9: (2000, 30, MIDDLE)}, [TRACK, ([7, 8], {"railway": "subway"})])
    assert names(read("Ash", "Birch", content)) == ["Ash", "Middle", "Birch"]
    assert names(read("Low", "Middle", content)) == ["Low", "Middle"]


@pytest.mark.parametrize("sign", [1, -1])
def test_of_two_stations_with_one_name_the_nearer_is_taken(read, sign):
    elm = {"railway": "station", "name": "Elm"}
    nodes = LINE | {4: (2000, 10, elm), 5: (9000, 0, {}), 6: (9000, 10, elm)}
    content = xml(nodes, [([1, 2, 3, 5], RAIL)], sign)
    line = read("Ash", "Elm", content)
    assert line.stations[-1].at_m == pytest.approx(2000, abs=60)
    assert "two stops named 'Elm'" in notes(line)
    assert "'Elm (2)' at 0.000, 0.081" in notes(line)
    assert names(read("Ash", "Elm (2)", content)) == ["Ash", "Elm", "Birch", "Elm"]
    assert read("Elm (2)", "Elm (1)", content).stations[-1].at_m == pytest.approx(7000, abs=120)


def gauged(ends, short_cut):
    """A straight way at 100 km/h from 2 to 5, and a way round at 45."""
    nodes = {1: (0, 0, stop("Ash")), 2: (1000, 0, {}), 3: (2000, 0, {}), 4: (2500, 30, {})}
    nodes |= {5: (4000, 0, {}), 6: (5000, 0, stop("Birch"))}
    ways = [([1, 2], RAIL | ends), ([5, 6], RAIL | ends), ([2, 3, 5], RAIL | short_cut)]
    return nodes, [*ways, ([2, 4, 5], RAIL | ends | {"maxspeed": "45"})]


@pytest.mark.parametrize(
    ("ends", "short_cut", "lowest_kmh"),
    [
        ({"gauge": "1435"}, {"gauge": "1000"}, 45),
        ({"gauge": "1435"}, {"gauge": "1668"}, 45),
        ({"gauge": "1435"}, {"railway": "narrow_gauge"}, 45),
        ({}, {"railway": "narrow_gauge", "gauge": "1000"}, 45),
        ({"gauge": "1435"}, {"gauge": "1000;1435"}, 100),
        ({"gauge": "1435"}, {}, 100),
        ({"gauge": "1067"}, {}, 100),
        ({"gauge": "1520"}, {"gauge": "1524"}, 100),
    ],
    ids=str,
)
def test_a_line_keeps_to_one_gauge(read, ends, short_cut, lowest_kmh):
    line = read("Ash", "Birch", xml(*gauged(ends, short_cut)))
    assert min(limit.up_kmh for limit in line.limits) == lowest_kmh


def test_a_change_of_gauge_cannot_hide_behind_track_of_two_gauges(read):
    nodes, _ = gauged({}, {})
    ways = [([1, 2], "1435"), ([2, 5], "1435;1000"), ([5, 6], "1000")]
    content = xml(nodes, [(refs, RAIL | {"gauge": gauge}) for refs, gauge in ways])
    with pytest.raises(InputError, match="without a change of gauge"):
        read("Ash", "Birch", content)
    assert read("Ash", None, content).to_m == pytest.approx(4000, abs=1)


@pytest.mark.parametrize(("maxspeed", "count"), [("125 mph", 1), ("201", 1), ("126 mph", 0)])
def test_a_crossing_is_kept_up_to_125_mph(read, maxspeed, count):
    ways = [([1, 2, 3], RAIL | {"maxspeed": maxspeed})]
    line = read("Ash", "Birch", xml(LINE | {2: (2000, 0, CROSSING)}, ways))
    assert len(line.crossings) == count
    assert ("works access" in notes(line)) == (count == 0)
    assert check_route(build_layout(line.route()), shipped_signalling()) == []


def test_what_is_mapped_but_not_imported_is_named(read):
    tags = RAIL | {"incline": "2%", "maxspeed:tilting": "160", "maxspeed:forward": "signals"}
    ways = [([1, 2, 3], tags | {"maxspeed:source": "sign"}), (RING, {"railway": "tram"})]
    line = read("Ash", "Birch", xml(LINE | YARD | {2: (2000, 0, {"railway": "signal"})}, ways))
    assert "signals (1), incline, maxspeed:tilting, maxspeed:forward=signals." in notes(line)
    assert "is left out: tram." in notes(line)
    assert "Ways that lack some of their nodes, and are cut there: 1." in read().assumed
