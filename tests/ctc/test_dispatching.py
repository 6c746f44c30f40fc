"""A dispatcher's requests, with real trains on a double track."""

import pytest

from libdb.vocabulary import AlarmKind
from librail.tracks import track_position
from tests.ctc.layouts import double_railway
from tests.rig import Rig


def rig_with(*trains, **keys):
    trains = [{"id": f"T{n}", "driver": "autopilot", **each} for n, each in enumerate(trains)]
    return Rig(double_railway(), trains=trains, dwell_s=5, sample_s=60, **keys)


def block_at(rig, track, at_m):
    network = rig.inputs.network
    for block in network.blocks:
        road = network.roads[block.road]
        is_there = block.start_m <= at_m - road.post_m < block.end_m
        if is_there and road.name.partition(".")[0] == track:
            return block.name
    raise LookupError((track, at_m))


def up_signal(rig, track, at_m):
    return f"{block_at(rig, track, at_m)} up"


def place_of(rig, train="T0"):
    return track_position(rig.inputs.network, rig.railway.infrastructure.trains[train].report.front)


def run_until(rig, holds, within_s=1500):
    for _ in range(within_s):
        if holds():
            return
        rig.run(1)
    raise AssertionError("it did not happen")


def lock_of(rig, switch):
    infrastructure = rig.railway.infrastructure
    return infrastructure.switches.state(infrastructure.names.switches[switch]).locked_for


def test_with_automatic_setting_off_a_train_waits_for_its_route_and_takes_it():
    rig = rig_with(
        {"calls": [*"AB"]}, events=[{"action": "set_automatic", "target": "B", "on": False}]
    )
    run_until(rig, lambda: rig.railway.state().alarms)
    [alarm] = rig.railway.state().alarms
    entrance = up_signal(rig, "main", 4000)
    assert (alarm.kind, alarm.text) == (
        AlarmKind.TRAIN_WAITING,
        f"Train T0 waits at signal {entrance}",
    )
    assert rig.order("set_route", entrance, text=up_signal(rig, "loop0", 6000)) == ""
    assert lock_of(rig, "W0") == "a route"
    assert rig.order("throw_switch", "W0") == "Switch W0 is locked for a route"
    rig.finish(300)
    assert place_of(rig) == ("loop0", pytest.approx(6320, abs=5))
    assert [each.kind for each in rig.railway.state().instructions] == ["manual"]


def test_a_route_against_another_is_refused_and_logged_as_unsafe():
    rig = rig_with({"calls": [*"AB"], "departs_s": 3000})
    up = up_signal(rig, "main", 6700), up_signal(rig, "main", 9000)
    down = f"{block_at(rig, 'main', 10_300)} down", f"{block_at(rig, 'main', 8000)} down"
    assert rig.order("set_route", up[0], text=up[1]) == ""
    assert rig.order("set_route", down[0], text=down[1]).startswith("Another route is set at")
    assert rig.values("unsafe", "code", "ctc") == ["route_conflict"]
    assert rig.order("cancel_route", up[0]) == ""
    assert rig.order("cancel_route", up[0]) == f"No route is set from signal {up[0]}"
    assert rig.order("set_route", down[0], text=down[1]) == ""
    assert rig.order("set_route", up[1], text=up[0]).startswith("No route leads from signal")


def test_a_cancelled_route_stays_locked_while_its_train_could_not_stop():
    rig = rig_with({"calls": [*"AC"]}, simulated_dispatcher=False)
    run_until(rig, lambda: place_of(rig)[1] > 5300)
    assert rig.order("cancel_route", up_signal(rig, "main", 6000)) == ""
    assert rig.values("unsafe", "code", "ctc") == ["train_too_near"]
    rig.run(10)
    assert rig.speed_kmh > 30 and lock_of(rig, "E0") == "T0"
    run_until(rig, lambda: rig.speed_kmh == 0)
    rig.run(2)
    assert lock_of(rig, "E0") == "" and rig.rows("incident", "ctc") == []


def test_trains_go_round_blocked_track_and_return_to_their_side():
    rig = rig_with({"calls": [*"AC"]}, {"calls": [*"CA"]})
    assert rig.order("block_track", block_at(rig, "main", 9000)) == ""
    tracks = {}
    while not rig.railway.over:
        rig.run(1)
        track, at_m = place_of(rig)
        tracks[round(at_m, -3)] = track
        assert rig.railway.tick < 50 * 1500
    assert [tracks[at_m] for at_m in (3000, 8000, 9000)] == ["main", "second", "second"]
    assert place_of(rig)[0] == "main" and rig.rows("penalty") == []


def test_track_is_not_blocked_in_front_of_a_train_that_could_not_stop():
    rig = rig_with({"calls": [*"AC"]})
    run_until(rig, lambda: place_of(rig)[1] > 2800)
    name = block_at(rig, "main", 4000)
    assert rig.order("block_track", name) == f"Train T0 is too near to stop short of {name}"


def test_a_restriction_slows_a_train_until_it_is_lifted():
    rig = rig_with({"calls": [*"AC"]})
    name = block_at(rig, "main", 4000)
    assert rig.order("lay_restriction", name, 80) == rig.order("lay_restriction", name, 40) == ""
    assert "from 5 to 600" in rig.order("lay_restriction", name, 0)
    run_until(rig, lambda: place_of(rig)[1] > 3100)
    assert 35 < rig.speed_kmh <= 40
    assert rig.order("lift_restriction", name) == ""
    assert rig.order("lift_restriction", name) == f"No dispatcher has restricted block {name}"
    run_until(rig, lambda: place_of(rig)[1] > 3900)
    assert rig.speed_kmh > 70


def test_a_train_is_sent_to_another_platform_though_its_route_is_set():
    rig = rig_with({"calls": [*"AB"]})
    run_until(rig, lambda: lock_of(rig, "W0") == "T0")
    assert rig.order("change_platform", "B", train="T0", track="loop0") == ""
    run_until(rig, lambda: place_of(rig)[1] > 5300)
    assert "too near" in rig.order("change_platform", "B", train="T0", track="main")
    rig.finish(300)
    assert place_of(rig)[0] == "loop0" and rig.rows("penalty") == []
    assert rig.railway.state().instructions == ()


def test_a_train_in_the_loop_lets_a_later_one_go_first():
    rig = rig_with({"calls": [*"ABC"]}, {"calls": [*"AC"], "departs_s": 200})
    assert "no place to give way" in rig.order("change_order", "T0", train="T1", text="E0")
    assert rig.order("change_platform", "B", train="T0", track="loop0") == ""
    assert rig.order("change_order", "T0", train="T1", text="E0") == ""
    run_until(rig, lambda: place_of(rig, "T1")[1] > 6500)
    assert place_of(rig) == ("loop0", pytest.approx(6320, abs=5))
    rig.finish(900)


def test_an_alarm_is_listed_until_it_is_acknowledged_and_its_cause_has_gone():
    rig = rig_with({"calls": [*"AB"], "departs_s": 3000})
    rig.order("fail_switch", "W0", for_s=10.0)
    rig.order("fail_switch", "E0", text="set")  # Nothing at the desk tells of this one.
    rig.order("fail_signal", "main 2 up", for_s=10.0)
    rig.run(2)
    rig.order("acknowledge_alarm", value=1)
    assert [(each.text, each.acknowledged) for each in rig.railway.state().alarms] == [
        ("Switch W0 is stuck", True),
        ("Signal main 2 up has failed at stop", False),
    ]
    rig.run(10)
    assert [(each.number, each.lasting) for each in rig.railway.state().alarms] == [(2, False)]
    rig.order("acknowledge_alarm")
    assert rig.railway.state().alarms == ()


def test_only_an_authority_takes_a_train_into_blocked_track():
    rig = rig_with({"calls": [*"AC"]})
    run_until(rig, lambda: place_of(rig)[1] > 1010)
    assert rig.order("block_track", block_at(rig, "main", 4000)) == ""
    run_until(rig, lambda: rig.speed_kmh == 0)
    rig.run(120)
    assert place_of(rig)[1] < 3000
    assert rig.order("authorise", up_signal(rig, "main", 2500), train="T0") == ""
    assert rig.values("unsafe", "code", "ctc") == ["track_blocked"]
    run_until(rig, lambda: place_of(rig)[1] > 3100, 120)


def test_a_train_follows_another_through_a_station_and_leaves_the_loop_alone():
    rig = rig_with({"calls": [*"AC"]}, {"calls": [*"AC"], "departs_s": 60})
    run_until(rig, lambda: place_of(rig, "T1")[1] > 6000)
    assert place_of(rig, "T1")[0] == "main"
