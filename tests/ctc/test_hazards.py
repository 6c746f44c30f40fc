"""Each hazard and failure, the radio, and what a train does about them."""

import math

import pytest

from libdb.vocabulary import Action
from libnet.messages import Command
from tests.ctc.layouts import passing_loop
from tests.rig import Rig, line


def under_way(driver="autopilot", speed_kmh=100, others=(), route=None, **keys):
    train = {"id": "1", "driver": driver, "start_m": 500, "start_kmh": speed_kmh}
    return Rig(route or line(9000, 100, block_m=3000), trains=[train, *others], **keys)


def standing(start_m):
    return {"id": "2", "driver": "human", "start_m": start_m, "start_kmh": 0}


def fail(rig, equipment, shows="", for_s=0.0):
    assert rig.train.command(Command(Action.FAIL, for_s, equipment, shows)) == ""


@pytest.mark.parametrize(
    ("driver", "text", "obeyed"),
    [
        ("autopilot", "", True),
        ("autopilot", "unsupervised", False),
        ("simulated", "unsupervised", True),
    ],
)
def test_a_restriction_binds_protection_or_else_only_a_driver_who_reads_boards(
    driver, text, obeyed
):
    rig = under_way(driver)
    rig.order("restrict_speed", value=40, from_m=2500, to_m=3000, text=text)
    rig.until(lambda: rig.position_m > 2300)
    assert (rig.speed_kmh < 41) is obeyed
    assert (rig.state.max_overspeed_ms > 15) is not obeyed
    assert not rig.rows("penalty")


def test_a_hazard_ends_at_its_time_or_when_cleared_but_an_unfitted_stretch_stays():
    rig = under_way(protection={"unfitted": [{"from_m": 0, "to_m": 900}]})
    rig.order("low_adhesion", value=0.05, from_m=100, to_m=200, for_s=5)
    rig.order("obstruct", "tree", from_m=8000)
    rig.run(5.2)
    assert [hazard.kind for hazard in rig.train.wayside.hazards] == ["no_protection", "obstruction"]
    assert "no hazard 1" in rig.order("clear_hazard", value=1)
    rig.order("clear_hazard")
    assert [hazard.kind for hazard in rig.railway.state().hazards] == ["no_protection"]


def test_nothing_supervises_an_unfitted_stretch_until_its_end():
    rig = under_way("human", protection={"unfitted": [{"from_m": 0, "to_m": 1500}]})
    rig.do("lever", 1)
    rig.until(lambda: rig.rows("penalty"))
    assert rig.rows("penalty")[0].position_m == pytest.approx(1000, abs=1)


@pytest.mark.parametrize(("obstacle", "stops_dead"), [("tree", False), ("landslip", True)])
def test_an_obstruction_is_seen_at_the_sight_distance_and_hit_by_the_autopilot(
    obstacle, stops_dead
):
    rig = under_way(view={"sight_m": 700}, after_accident="continue")
    rig.order("obstruct", obstacle, from_m=2000)
    rig.until(lambda: rig.rows("accident"))
    [seen] = [row for row in rig.rows("visible") if row.fields["stimulus"] == "obstruction:1"]
    assert seen.value == pytest.approx(700, abs=1)
    assert rig.values("accident", "kind") == ["obstacle_collision"]
    assert rig.rows("accident")[0].position_m == pytest.approx(1500, abs=1)
    assert (rig.speed_kmh == 0) is stops_dead
    rig.finish()
    assert rig.state.finished and len(rig.rows("accident")) == 1


def test_the_simulated_driver_stops_for_an_obstruction_and_goes_on_when_it_is_cleared():
    rig = under_way("simulated", 60)
    rig.order("obstruct", "tree", from_m=2000, for_s=200)
    rig.finish()
    assert rig.state.finished and not rig.rows("accident")
    assert any(row.speed_kmh == 0 and row.position_m < 1500 for row in rig.rows("sample")[5:])


@pytest.mark.parametrize(
    ("action", "target", "shows"),
    [
        ("fail_signal", "main 3 up", "stop"),
        ("fail_signal", "main 3 up", "dark"),
        ("fail_detection", "main 4", "occupied"),
    ],
)
def test_a_safe_side_failure_stops_a_train_until_the_simulated_dispatcher_gives_authority(
    action, target, shows
):
    rig = under_way(dispatcher_delay_s=20)
    assert rig.order(action, target, text=shows) == ""
    rig.stand()
    stood_s = rig.state.time_s
    rig.finish()
    authority, read_back = rig.rows("radio", "ctc")
    assert authority.time_s - stood_s == pytest.approx(20, abs=2)
    assert "pass signal main 3 up" in authority.fields["text"]
    assert read_back.fields["text"] == f"Received: {authority.fields['text']}"
    assert rig.state.finished and not rig.rows("incident")


@pytest.mark.parametrize("hindrance", ["a person at the desk", "a train beyond", "a held signal"])
def test_the_simulated_dispatcher_gives_no_authority_with(hindrance):
    rig = under_way(others=[standing(5000)] * (hindrance == "a train beyond"), dispatcher_delay_s=5)
    rig.order("fail_signal", "main 3 up")
    rig.order("staff_desk", value=hindrance == "a person at the desk")
    if hindrance == "a held signal":
        rig.order("hold_signal", "main 3 up")
    rig.run(300)
    assert (rig.speed_kmh, rig.rows("radio", "ctc")) == (0, [])


@pytest.mark.parametrize(
    ("action", "target"), [("fail_signal", "main 3 up"), ("fail_detection", "main 4")]
)
def test_a_wrong_side_failure_leads_a_train_into_another(action, target):
    rig = under_way(others=[standing(4000)], view={"sight_m": 150})
    rig.order(action, target, text="clear")
    rig.run(200)
    assert rig.values("accident", "kind") == ["train_collision"]
    assert not rig.rows("incident")


@pytest.mark.parametrize(("shows", "accidents"), [("stuck", []), ("set", ["derailment"])])
def test_a_switch_fails_on_either_side(shows, accidents):
    route = line(6000, 80)
    route["tracks"].append(passing_loop(0, 3000, 1000))
    rig = under_way(
        speed_kmh=80,
        route=route,
        events=[{"action": "fail_switch", "target": "W0", "shows": shows}],
    )
    rig.finish()
    assert rig.values("accident", "kind") == accidents
    assert ("authority" in rig.values("radio", "kind", "ctc")) is (shows == "stuck")


def test_a_crossing_that_fails_open_gives_no_warning_and_road_traffic_goes_on():
    events = [{"action": "fail_crossing", "target": "X1"}]
    route = line(6000, 100, crossings=[1500])
    rig = under_way(route=route, events=events, crossings={"unwarned_chance": 1})
    rig.run(60)
    assert set(rig.values("crossing", "gates", "ctc")) == {"open"}
    assert rig.values("accident", "kind") == ["crossing_collision"]


def test_failed_atp_supervises_nothing_until_it_is_mended():
    rig = under_way("human")
    fail(rig, "atp", for_s=20)
    assert rig.state.equipment_faults == ("atp",)
    rig.do("lever", 1)
    rig.until(lambda: rig.rows("penalty"))
    assert rig.rows("penalty")[0].time_s == pytest.approx(20.3, abs=0.2)


def test_a_cab_signal_that_takes_all_for_clear_leads_the_autopilot_past_a_red():
    rig = under_way()
    rig.order("hold_signal", "main 3 up")
    fail(rig, "cab_signal", "normal")
    assert (rig.state.next_aspect, rig.state.equipment_faults) == (4, ())
    rig.stand()
    assert rig.values("incident", "place") == ["main 3 up"]


def test_a_hidden_fault_freezes_the_speedometer_or_the_autopilot():
    rig = under_way(speed_kmh=40)
    rig.run(3)
    demand, speed_ms = rig.state.demand, rig.state.speed_ms
    fail(rig, "speedometer", "normal")
    fail(rig, "autopilot", "normal")
    rig.until(lambda: rig.speed_kmh > 102)
    assert (rig.state.demand, rig.state.frozen_speed_ms) == (demand, speed_ms)


def test_the_attendant_drives_by_hand_when_the_autopilot_has_failed():
    rig = under_way()
    fail(rig, "autopilot")
    rig.finish()
    assert rig.values("takeover", "taken") == ["1"]
    assert rig.state.finished and rig.state.mode == "manual" and not rig.rows("penalty")


def test_a_request_to_take_over_that_nobody_answers_ends_in_braking():
    rig = under_way("human")
    assert "already" in rig.do("request_takeover")
    rig.do("mode", 0, "autopilot")
    rig.train.command(Command(Action.REQUEST_TAKEOVER, for_s=6))
    rig.run(4)
    assert rig.state.takeover_s == pytest.approx(2)
    rig.run(3)
    assert (rig.values("takeover", "taken"), rig.values("penalty", "cause")) == (
        ["0"],
        ["no_takeover"],
    )


def test_an_emergency_call_from_a_cab_stops_every_train_that_hears_it_until_word_to_proceed():
    others = [{"id": name, "start_m": m, "start_kmh": 60} for name, m in (("2", 4000), ("3", 6500))]
    rig = under_way(speed_kmh=60, others=others, simulated_dispatcher=False)
    trains = rig.world.trains
    trains["3"].command(Command(Action.FAIL, target="radio"))
    rig.do("radio", target="emergency")
    rig.run(40)
    assert [train.state().speed_ms > 0 for train in trains.values()] == [False, False, True]
    assert rig.values("radio", "sender", "2") == ["1"]
    assert "word to proceed" in rig.do("acknowledge")
    rig.order("radio", "proceed")
    rig.run(10)
    assert all(train.state().speed_ms > 0 for train in trains.values())


def test_the_simulated_dispatcher_lifts_an_emergency_only_once_the_line_is_clear():
    rig = under_way(dispatcher_delay_s=10)
    rig.order("obstruct", from_m=5000, for_s=150)
    rig.order("radio", "emergency")
    rig.finish()
    [lifted] = [row for row in rig.rows("radio") if row.fields["kind"] == "proceed"]
    assert 150 <= lifted.time_s < 153 and rig.state.finished


@pytest.mark.parametrize(
    ("action", "fields", "cause"),
    [
        ("obstruct", {"from_m": 99_000}, "off the route"),
        ("obstruct", {"from_m": math.nan}, "off the route"),
        ("obstruct", {"from_m": 450}, "Train 1 is at that place"),
        ("obstruct", {"from_m": 900, "target": "cow"}, "no obstacle 'cow'"),
        ("low_adhesion", {"to_m": 900}, "from 0.005 to 0.5"),
        ("restrict_speed", {"value": 60, "to_m": 900, "track": "mian"}, "Did you mean 'main'"),
        ("remove_protection", {"from_m": 5, "to_m": 5}, "no length"),
        ("remove_protection", {"to_m": 5, "for_s": math.inf}, "Nothing can last"),
        ("fail_signal", {"target": "main 2 up", "text": "green"}, "stop, dark, clear"),
        ("fail_detection", {"target": "main 2 up"}, "no block"),
        ("authorise", {"train": "9"}, "no train '9'"),
        ("radio", {}, "empty"),
        ("radio", {"target": "poor_adhesion"}, "no message"),
        ("radio", {"sound": "../x.wav"}, "no sound"),
    ],
)
def test_a_senseless_order_is_refused_with_its_cause(action, fields, cause):
    rig = under_way()
    assert cause in rig.order(action, **fields)
    assert not rig.railway.state().hazards
