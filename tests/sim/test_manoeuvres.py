"""Named manoeuvres under automation, over gradients, loads, weather and a dead motor."""

from itertools import groupby

import pytest

from tests.rig import KMH, Rig, line

DEAD_MOTOR = [{"action": "fail", "target": "motor", "for_s": 9999}]
CONDITIONS = {
    "level": {},
    "up 35": {"permille": 35},
    "down 35": {"permille": -35},
    "light train": {"stock": {"mass_kg": 250e3}},
    "heavy train up 20": {"stock": {"mass_kg": 600e3}, "permille": 20},
    "heavy train down 35": {"stock": {"mass_kg": 600e3}, "permille": -35},
    "wet rail": {"weather": {"kind": "rain"}},
    "wet rail down 35": {"weather": {"kind": "rain"}, "permille": -35},
    "ice down 20": {"weather": {"kind": "snow", "temperature_c": -5}, "permille": -20},
    "dead motor up 35": {"events": DEAD_MOTOR, "permille": 35},
    "slow brakes": {"stock": {"brake_build_s": 6.0, "brake_release_s": 10.0}},
}
each_condition = pytest.mark.parametrize("condition", CONDITIONS.values(), ids=CONDITIONS)


def rig_for(condition, length_m, **track):
    keys = dict(condition)
    gradients = [{"from_m": -900, "permille": keys.pop("permille", 0)}]
    return Rig(line(length_m, **{"gradients": gradients} | track), **keys)


def limits(*changes):
    return [{"from_m": from_m, "speed_kmh": speed_kmh} for from_m, speed_kmh in changes]


def untroubled(rig):
    return not rig.rows("penalty") and "overspeed" not in rig.values("alarm", "kind")


@each_condition
def test_autopilot_keeps_the_limits_and_stops_at_the_mark(condition):
    rig = rig_for(condition, 4000, limits=limits((-1000, 120), (1800, 60), (2200, 100)))
    rig.do("mode", target="autopilot")
    rig.until(lambda: rig.train.trainset.calls.finished)
    (stop,) = rig.rows("stop")
    assert abs(stop.value) < 0.3
    assert abs(rig.position_m - 4000) < 0.3
    assert rig.state.max_overspeed_ms < 1 * KMH
    assert untroubled(rig)


@each_condition
def test_programmed_stop_lands_on_the_mark_and_hands_back(condition):
    rig = rig_for(condition, 2500)
    rig.reach(50)
    rig.until(lambda: rig.position_m > 100)
    assert rig.do("mode", target="programmed_stop") == ""
    rig.stand()
    rig.run(2)
    assert abs(rig.position_m - 2500) < 0.3
    assert rig.state.mode == "manual"
    assert untroubled(rig)


@each_condition
def test_cruise_settles_without_hunting(condition):
    rig = rig_for(condition, 9000)
    rig.do("mode", 60, "cruise")
    rig.until(lambda: rig.speed_kmh > 59.5)
    rig.run(15)
    rig.do("acknowledge")
    speeds, signs = [], []
    for _ in range(200):
        rig.run(0.2)
        speeds.append(rig.speed_kmh)
        signs.append((rig.state.demand > 0) - (rig.state.demand < 0))
    assert min(speeds) > 59.8
    assert max(speeds) < 60.2
    assert len(list(groupby(signs))) == 1


def test_autopilot_stops_exactly_while_the_gradient_changes_under_it():
    changes = [(-900, 0), (2200, -35), (2700, 35), (2950, -20)]
    rig = rig_for({}, 3000, gradients=[{"from_m": m, "permille": p} for m, p in changes])
    rig.do("mode", target="autopilot")
    rig.until(lambda: rig.train.trainset.calls.finished)
    assert abs(rig.position_m - 3000) < 0.3
    assert untroubled(rig)


def test_limit_holds_until_the_tail_clears():
    rig = Rig(line(4000, limits=limits((-1000, 50), (800, 160))))
    rig.do("mode", target="autopilot")
    rig.until(lambda: rig.speed_kmh > 50.5)
    assert 1000 < rig.position_m < 1040


def test_cruise_does_not_wind_up_on_a_climb_that_it_cannot_hold():
    climb = [{"from_m": 3000, "permille": 35}, {"from_m": 6000, "permille": -10}]
    rig = Rig(line(14000, 250, gradients=climb), stock={"mass_kg": 600e3})
    rig.do("mode", 160, "cruise")
    rig.until(lambda: rig.position_m > 6000)
    assert rig.speed_kmh < 155
    fastest_kmh = 0.0
    while rig.position_m < 9000:
        rig.do("acknowledge")
        rig.run(1)
        fastest_kmh = max(fastest_kmh, rig.speed_kmh)
    assert 159.5 < fastest_kmh < 160.5


def test_cruise_is_trimmed_up_and_down_and_keeps_under_the_limit():
    rig = Rig(line(9000, 80))
    rig.reach(60)
    rig.do("mode", target="cruise")
    held_kmh = rig.speed_kmh
    rig.do("cruise_step", 5)
    rig.do("cruise_step", -1)
    rig.run(30)
    assert rig.speed_kmh == pytest.approx(held_kmh + 4, abs=0.2)
    rig.do("cruise_step", 50)
    rig.run(40)
    assert rig.speed_kmh == pytest.approx(80, abs=0.2)


@pytest.mark.parametrize(("speed_kmh", "allowed_m"), [(300, 3650), (250, 2430), (200, 1500)])
def test_shipped_train_meets_the_regulation_s_emergency_distances(speed_kmh, allowed_m):
    rig = Rig(line(40000, 320, 3000), stock={"max_speed_ms": 320 * KMH})
    rig.reach(speed_kmh)
    from_m, foreseen_m = rig.position_m, rig.train.trainset.motion.stopping_m(True)
    rig.do("emergency")
    rig.stand()
    assert rig.position_m - from_m <= allowed_m
    assert rig.position_m - from_m == pytest.approx(foreseen_m, rel=0.02)


def test_shipped_train_accelerates_as_published():
    rig = Rig(line(40000, 320, 3000), stock={"max_speed_ms": 320 * KMH})
    rig.do("lever", 1)
    rig.until(lambda: rig.speed_kmh >= 200)
    assert rig.state.time_s == pytest.approx(118, rel=0.05)
    rig.until(lambda: rig.speed_kmh >= 300)
    assert rig.state.time_s == pytest.approx(345, rel=0.05)


@pytest.mark.parametrize("brake", [("lever", -0.1), ("emergency", 0)])
@pytest.mark.parametrize("mode", ["cruise", "programmed_stop", "autopilot"])
def test_the_driver_s_brake_drops_any_mode_to_manual(mode, brake):
    rig = Rig(line())
    rig.reach(40)
    rig.do("mode", target=mode)
    assert rig.state.mode == mode
    rig.do(*brake)
    rig.run(4)
    assert rig.state.mode == "manual"
    assert rig.state.acceleration_ms2 < 0


@pytest.mark.parametrize(("speed_kmh", "at_m", "why"), [(170, 0, "fast"), (100, 5560, "late")])
def test_programmed_stop_faults_to_the_emergency_brake(speed_kmh, at_m, why):
    rig = Rig(line(6000, 200), protection={"atp": False})
    rig.reach(speed_kmh)
    rig.do("mode", target="cruise")
    rig.until(lambda: rig.position_m > at_m)
    assert why in rig.do("mode", target="programmed_stop")
    assert rig.values("penalty", "cause") == ["stop_fault"]
    assert rig.state.emergency


def test_programmed_stop_in_a_block_with_no_station_stops_short_of_its_signal():
    rig = Rig(line(9000, block_m=3000))
    rig.reach(80)
    rig.do("mode", target="programmed_stop")
    rig.stand()
    assert rig.position_m == pytest.approx(3000 - 50 - 20, abs=0.3)


def test_autopilot_does_not_see_a_stuck_vehicle():
    stuck = [{"action": "stick_vehicle", "target": "X1", "for_s": 999}]
    rig = Rig(line(crossings=[1000]), "autopilot", events=stuck)
    rig.finish()
    assert rig.values("accident", "kind") == ["crossing_collision"]
    assert [row.value for row in rig.rows("safety_state")][-2:] == [114, 128]
