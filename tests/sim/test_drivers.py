"""The simulated driver."""

import math
from statistics import median

import pytest

from libdb.vocabulary import Mode
from librail.random_streams import stream
from librail.rare_draws import RareDraws
from sim.drivers.attention import Attention
from tests.rig import Rig, inputs_for, line


def simulated(route, seed=1, mode="manual", **keys):
    trains = [{"id": "1", "driver": "simulated", "mode": mode}]
    return Rig(route, trains=trains, seed=seed, **keys)


@pytest.mark.parametrize("mode", ["manual", "cruise", "programmed_stop", "autopilot"])
def test_it_drives_to_the_mark_in_its_mode(mode):
    rig = simulated(line(5000, 120), mode=mode)
    rig.finish()
    assert abs(rig.rows("stop")[0].value) < 10
    assert not rig.rows("penalty")
    used = set(rig.values("mode", "mode")) - {"manual"}
    assert used == {"manual": set(), "programmed_stop": {"cruise", mode}}.get(mode, {mode})


def braking_for_a_vehicle(seed, sight_m):
    stuck = [{"action": "stick_vehicle", "target": "X1", "for_s": 999}]
    route = line(4000, 100, crossings=[1600])
    rig = simulated(route, seed, events=stuck, view={"sight_m": sight_m})
    rig.until(lambda: rig.position_m > 100 and rig.speed_kmh == 0, alert=False)
    (seen,) = [row for row in rig.rows("visible") if "vehicle" in row.detail]
    applied = [row for row in rig.rows("applied") if row.time_s >= seen.time_s]
    braked_s = [row.time_s for row in applied if "emergency" in row.detail or row.value < -0.25]
    return min(braked_s, default=math.inf) - seen.time_s, rig


def test_it_stops_for_what_it_sees_in_time_after_a_reaction_that_varies():
    runs = [braking_for_a_vehicle(seed, 700) for seed in range(5)]
    reactions_s = [reaction_s for reaction_s, _ in runs]
    assert not any(rig.rows("accident") for _, rig in runs)
    assert len(set(reactions_s)) >= 4
    assert min(reactions_s) > 0.4


def test_it_cannot_stop_for_what_it_cannot_see():
    _, rig = braking_for_a_vehicle(1, 150)
    assert rig.values("accident", "kind") == ["crossing_collision"]


def lapses(mode, from_h):
    parameters, count = inputs_for(line()).plan.simulated_driver, 0
    for seed in range(12):
        attention, was_absent = Attention(parameters, stream(seed), RareDraws()), False
        for tick in range(from_h * 180_000, (from_h + 1) * 180_000, 10):
            absent = attention.is_absent(tick, mode, False)
            count += absent and not was_absent
            was_absent = absent
    return count / 12


def test_lapses_grow_under_automation_and_with_time_on_task():
    assert lapses(Mode.MANUAL, 0) == pytest.approx(4 * 1.25, rel=0.25)
    assert lapses(Mode.MANUAL, 2) == pytest.approx(4 * 2.25, rel=0.25)
    assert lapses(Mode.AUTOPILOT, 0) == pytest.approx(16 * 1.25, rel=0.25)


def test_it_answers_failures_once_the_gauge_has_moved():
    events = [{"action": "fail", "target": "brake", "at_s": at_s} for at_s in range(10, 400, 60)]
    rig = simulated(line(20000), events=events)
    rig.run(440)
    delays_s = [
        m.time_s - f.time_s for f, m in zip(rig.rows("failure"), rig.rows("mended"), strict=True)
    ]
    assert set(rig.values("mended", "answered")) == {"1"}
    assert 5 < min(delays_s) <= median(delays_s) < 30
