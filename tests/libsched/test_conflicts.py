import tomllib
from functools import cache

import pytest

from libdb.plan import Call
from libfiles.reading import load
from libfiles.shipped import shipped
from librail.network import DOWN, UP
from librail.signalling import Signalling
from librail.tracks import track_position
from libsched import Stop, plan_calls
from libsched.blocking import road_uses
from libsched.conflict_text import conflict_fields, conflict_text
from libsched.conflicts import timetable_conflicts
from libsched.paths import Service, planned_runs
from pathnet import load_stock
from pathnet.builder import build_layout
from tests.libsched.lines import CROSSING, DOUBLE, JUNCTION, LOOP, SINGLE

STOCK = load_stock(shipped("trains")["ice3"])
SIGNALLING = load(shipped("signalling")["five-aspect"], Signalling)


@cache
def network_of(text):
    return build_layout(tomllib.loads(text)).network


def service(line, *stops):
    return Service("1", STOCK, *plan_calls(network_of(line), stops))


def through(at_s, start="Ash", end="Cedar"):
    return [Stop(start, None, at_s), Stop(end, at_s + 540.0)]


def calling(at_s, dwell_s, start="Ash", end="Cedar"):
    leaves_s = at_s + 300.0 + dwell_s
    return [Stop(start, None, at_s), Stop("Birch", at_s + 300, leaves_s), Stop(end, leaves_s + 300)]


def conflicts(line, **trains):
    return timetable_conflicts(trains, network_of(line), STOCK, SIGNALLING)


def test_a_path_keeps_to_the_times_of_its_calls_and_turns_where_it_must():
    stops = [*calling(100.0, 60.0)[:2], Stop("Cedar", 800.0, 1000.0), Stop("Ash", 1600.0)]
    network = network_of(SINGLE)
    path = [
        (time_s, run.course.place(position_m))
        for run in planned_runs(network, service(SINGLE, *stops))
        for time_s, position_m in zip(run.times_s, run.positions_m, strict=True)
    ]
    found = [
        (round(time_s), round(track_position(network, place)[1]), place.direction)
        for time_s, place in path
    ]
    assert [time_s for time_s, _ in path] == sorted(time_s for time_s, _ in path)
    marks = [(100, 0, UP), (400, 5000, UP), (460, 5000, UP), (800, 10000, UP), (1000, 10000, UP)]
    assert set(found) >= {*marks, (1000, 9800, DOWN), (1600, -400, DOWN)}


def test_runs_past_a_call_with_no_time_share_the_time_allowed():
    stops = Stop("Ash", None, 0.0), Stop("Birch"), Stop("Cedar", 1200.0)
    (run,) = planned_runs(network_of(SINGLE), service(SINGLE, *stops), dwell_s=0.0)
    assert run.stands[1].arrival_s == pytest.approx(600.0)
    assert run.position_m(900.0) == pytest.approx(7500.0, abs=100.0)


def test_a_block_is_needed_from_the_braking_point_until_the_tail_has_left():
    train = service(SINGLE, *through(0.0))
    train = train._replace(calls=[train.calls[0], Call(station=2)])  # As fast as it can.
    (run,) = planned_runs(network_of(SINGLE), train)
    (road,) = road_uses(run, STOCK, SIGNALLING)
    block = next(use for use in road.blocks if use.entry_m == 1950.0)
    # It brakes in 400 m, to stop 20 m short of the signal. The path has a point every 3 s.
    assert 21.0 <= block.entered_s - block.needed_s <= 24.5
    # Then come 50 m to the block, its 1,000 m, 50 m to the signal beyond, and the train's 200 m.
    assert block.freed_s - block.entered_s == pytest.approx(1300 / 20 + 5)


@pytest.mark.parametrize(
    ("line", "first", "second", "kind", "at_s", "place_m"),
    [
        # The two runs are mirror images, so they meet at half time, midway between their starts.
        (SINGLE, through(0), through(1, "Cedar", "Ash"), "opposing", 262, 4800),
        # The second needs its first block, beyond the signal at 30 m, as soon as it leaves.
        (SINGLE, through(0), through(60), "following", 60, 30),
        # The first stands at Birch. The second comes to the signal at 3,950 m after about 215 s.
        (SINGLE, calling(0, 600), through(300), "overtaking", 515, 3950),
        (SINGLE, calling(0, 600), calling(400, 600), "platform", 700, 5000),
        (SINGLE, calling(0, 600), through(400, "Birch"), "platform", 400, 5000),
        # It would brake 420 m before the signal at about 2,850 m, 140 s after it leaves.
        (JUNCTION, through(0), through(30, "Elm"), "junction", 170, 2850),
        # They meet at 3.5 km, after 15 + 3,500 / 20 s for the first and 15 + 6,100 / 20 s.
        (CROSSING, through(130), through(0, "Oak", "Elm"), "junction", 322, 3500),
    ],
    ids=["opposing", "following", "overtaking", "platform", "starting", "merging", "crossing"],
)
def test_a_conflict_has_its_kind_time_and_place(line, first, second, kind, at_s, place_m):
    (conflict,) = conflicts(line, B=second, A=first)
    found = conflict_fields(network_of(line), conflict)
    assert (found["kind"], sorted(found["trains"])) == (kind, ["A", "B"])
    assert found["at_s"] == pytest.approx(at_s, abs=8)
    assert found["place_m"] == pytest.approx(place_m, abs=60)


@pytest.mark.parametrize(
    ("line", "first", "second"),
    [
        (SINGLE, through(0), through(580, "Cedar", "Ash")),
        (SINGLE, through(0), through(180)),
        (DOUBLE, through(0), through(0, "Cedar", "Ash")),
        (LOOP, calling(0, 60), calling(0, 60, "Cedar", "Ash")),
        (LOOP, calling(0, 600), through(300)),
        (LOOP, calling(0, 600), calling(400, 600)),
        (JUNCTION, through(0), through(180, "Elm")),
    ],
    ids=["in turn", "spaced", "double", "meeting", "overtaking", "platforms", "merging"],
)
def test_trains_that_have_room_do_not_conflict(line, first, second):
    assert conflicts(line, A=first, B=second) == []


def test_a_third_train_finds_both_platforms_taken():
    (conflict,) = conflicts(LOOP, A=calling(0, 900), B=calling(200, 900), C=calling(400, 900))
    assert conflict_text(network_of(LOOP), conflict).startswith(
        "00:11:40, near Birch (track 'main' at 5,000 m): C finds no free platform, as A stands"
    )


def test_the_wrong_line_is_no_way_round_a_conflict():
    (conflict,) = conflicts(DOUBLE, A=through(0), B=through(40))
    assert (conflict.kind, conflict.trains) == ("following", ("A", "B"))


def test_a_train_with_no_first_time_is_named_and_left_out():
    with pytest.warns(UserWarning, match="not checked for conflicts.*: B"):
        assert conflicts(SINGLE, A=through(0), B=[Stop("Cedar"), Stop("Ash", 600.0)]) == []
