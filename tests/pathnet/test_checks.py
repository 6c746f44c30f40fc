import re

import pytest

from libfiles.reading import load
from libfiles.shipped import locate
from librail.signalling import Signalling
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.faults import Flaw
from pathnet.sources import read_layout
from pathnet.spacing import shipped_signalling
from tests.pathnet.routes import loop, plain_route

SLOW = [{"from_m": 0, "speed_kmh": 40}]


def check(route, systems=None):
    return check_route(build_layout(route), systems or shipped_signalling())


def limited(speed_kmh):
    return [{"from_m": 0, "speed_kmh": speed_kmh}]


def side_track(*segments, **keys):
    start = {"name": "J1", "track": "main", "at_m": 2000}
    return {"name": "side", "start": start, "segments": list(segments), "limits": SLOW} | keys


def rejoining(*segments, **keys):
    end = {"name": "J2", "track": "main", "at_m": 5000}
    return plain_route(more_tracks=[side_track(*segments, end=end, **keys)])


def curved(radius_m, speed_kmh):
    segments = [{"length_m": 3000}, {"length_m": 500, "radius_m": radius_m}, {"length_m": 5500}]
    return plain_route(segments=segments, limits=limited(speed_kmh))


APART = {"name": "far", "origin": {"x_m": 9020}, "segments": [{"length_m": 3000}], "limits": SLOW}
SPUR = {"length_m": 600, "radius_m": 500}
FAULTS = {
    "a gap": (rejoining({"length_m": 2990}), Flaw.GAP, "side", 2990, "by 10.0 m"),
    "a step": (
        rejoining({"length_m": 3000}, gradients=[{"from_m": 0, "permille": 1}]),
        *(Flaw.GAP, "side", 3000, "height by 3.0 m"),
    ),
    "a kink": (
        rejoining({"length_m": 2990}, {"length_m": 10, "radius_m": 200}),
        *(Flaw.KINK, "side", 3000, "2.9°"),
    ),
    "a dead end": (
        plain_route(more_tracks=[side_track(SPUR)]),
        Flaw.DEAD_END,
        "side",
        600,
        "nowhere",
    ),
    "a short block": (
        plain_route(block_ends_m=[580, 3000, 3500, 8080]),
        *(Flaw.SHORT_BLOCK, "main", 3250, "leaves 500 m .* needs 1,01. m"),
    ),
    "a tight curve": (curved(400, 120), Flaw.TIGHT_CURVE, "main", 3000, "400 m .* 120 km/h"),
    "a fast crossing": (
        plain_route(crossings=[4000], limits=limited(205)),
        *(Flaw.FAST_CROSSING, "main", 4000, "'X0' .* 205 km/h"),
    ),
    "a station in mid-block": (
        plain_route(block_ends_m=[580, 4000]),
        *(Flaw.STATION, "main", 8000, "'B' is off a block end"),
    ),
    "a mark beyond its signal": (
        plain_route(block_ends_m=[580, 4000, 8030]),
        *(Flaw.STATION, "main", 8000, "not 20 m short of its signal"),
    ),
    "no room for the train": (
        plain_route((150, 8000)),
        Flaw.STATION,
        "main",
        150,
        "150 m of track",
    ),
    "one station": (plain_route((500,)), Flaw.STATION, "main", 0, "two stations"),
}


@pytest.mark.parametrize(("route", "kind", "track", "at_m", "words"), FAULTS.values(), ids=FAULTS)
def test_each_fault_is_found_at_its_place_with_a_remedy(route, kind, track, at_m, words):
    [finding] = check(route)
    assert finding[:3] == (kind, track, pytest.approx(at_m))
    assert re.search(words, finding.fault), finding.fault
    assert finding.remedy


@pytest.mark.parametrize(
    "route",
    [
        plain_route(),
        plain_route(more_tracks=[loop()]),
        plain_route(crossings=[4000], limits=limited(201.16)),
        plain_route(
            more_tracks=[side_track(SPUR, structures=[{"kind": "yard", "from_m": 0, "to_m": 600}])]
        ),
    ],
)
def test_a_sound_route_has_nothing_to_mend(route):
    assert check(route) == []


def test_two_lines_that_almost_meet_have_a_gap_and_a_stranded_station():
    route = plain_route(more_tracks=[APART])
    route["stations"].append({"name": "C", "at_m": 2000, "tracks": ["far"]})
    assert [finding[:2] for finding in check(route)] == [(Flaw.GAP, "far"), (Flaw.DEAD_END, "far")]


def test_the_limit_that_a_remedy_names_mends_the_curve():
    [finding] = check(curved(400, 120))
    speed_kmh = int(re.search(r"to (\d+) km/h", finding.remedy)[1])
    assert check(curved(400, speed_kmh)) == []
    assert check(curved(400, speed_kmh + 5)) != []


def test_a_block_is_judged_from_every_track_that_leads_into_it():
    fast = loop(limits=limited(160), start={"name": "S1"}, end={"name": "S2", "speed_kmh": 160})
    route = plain_route(more_tracks=[fast], block_ends_m=[580, 6500, 8080])
    assert [finding[:3] for finding in check(route)] == [(Flaw.SHORT_BLOCK, "main", 5750)]


def test_more_aspects_allow_shorter_blocks():
    route = plain_route(limits=limited(160), block_ends_m=[580, 2580, 4580, 8080])
    assert check(route, [load(locate("signalling", "seven-aspect"), Signalling)]) == []
    assert len(check(route, [load(locate("signalling", "five-aspect"), Signalling)])) == 2


def test_the_shipped_route_suits_the_shipped_train_under_both_systems():
    assert len(shipped_signalling()) == 2
    assert check_route(read_layout(locate("routes", "valley")), shipped_signalling()) == []
