"""Lights, gates and road traffic."""

import pytest

from tests.rig import Rig, line


def times_of(rig, key):
    """When the first crossing first came to each of its gate or vehicle states."""
    times_s = {}
    for row in rig.rows("crossing", "ctc"):
        times_s.setdefault(row.fields[key], row.time_s)
    return times_s


@pytest.mark.parametrize(("at_m", "speed_kmh"), [(300, 160), (1500, 40), (4000, 200)])
def test_a_crossing_warns_and_closes_in_time_and_opens_behind_the_train(at_m, speed_kmh):
    rig = Rig(line(9000, speed_kmh, crossings=[at_m]), "autopilot")
    rig.until(lambda: rig.position_m >= at_m)
    reached_s = rig.state.time_s
    rig.until(lambda: rig.position_m >= at_m + 200)
    cleared_s = rig.state.time_s
    rig.run(15)
    gates = times_of(rig, "gates")
    assert 20 <= reached_s - gates["lights"] < 65
    assert gates["lowering"] - gates["lights"] == pytest.approx(3)
    assert reached_s - gates["closed"] >= 5
    assert 0 < gates["raising"] - cleared_s < 3
    assert rig.railway.state().crossings == ()


def test_a_runner_crosses_just_ahead_of_the_train():
    rig = Rig(line(crossings=[3000]), "autopilot", crossings={"runner_chance": 1})
    rig.until(lambda: rig.position_m >= 3000)
    assert 3.5 < rig.state.time_s - times_of(rig, "vehicle")["running"] < 14
    assert not rig.rows("accident")


def test_a_vehicle_sticks_within_its_range_and_clears_after_a_while():
    crossings = {"stuck_chance": 1, "stuck_within_m": [2500, 2600], "stuck_for_s": [20, 20]}
    rig = Rig(line(crossings=[3000]), "autopilot", crossings=crossings)
    rig.until(lambda: rig.train.watch.safety.state & 64)
    stuck_s = rig.state.time_s
    assert 400 <= rig.position_m < 530
    rig.until(lambda: not rig.train.watch.safety.state & 64)
    assert rig.state.time_s - stuck_s == pytest.approx(20, abs=0.3)


def test_hazards_depend_on_the_seed_and_not_on_how_the_train_is_driven():
    def stuck_crossings(seed, speed_kmh):
        crossings = {"stuck_chance": 0.5, "stuck_within_m": [900, 1000], "stuck_for_s": [1, 2]}
        route = line(3000, speed_kmh, crossings=range(1100, 2700, 200))
        rig = Rig(route, "autopilot", crossings=crossings, seed=seed)
        rig.finish()
        return {r.fields["crossing"] for r in rig.rows("crossing", "ctc") if "stuck" in r.detail}

    assert stuck_crossings(1, 160) == stuck_crossings(1, 70) != stuck_crossings(2, 160)


def test_no_vehicle_can_be_put_under_a_train():
    rig = Rig(line(crossings=[300]), "autopilot")
    rig.until(lambda: rig.position_m > 380)
    assert rig.order("stick_vehicle", "X1") == "Train 1 is on X1"
