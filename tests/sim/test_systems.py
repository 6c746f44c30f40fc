"""Failures and weather: what each does to the motion and the gauges."""

import pytest

from tests.rig import Rig, line

NO_ATP = {"atp": False}
GAUGES = {
    "brake": lambda state: state.brake_pressure_bar < 6,
    "motor": lambda state: state.motor_currents_a.count(0) == 1,
    "bearing": lambda state: state.bearing_c > 100,
    "supply": lambda state: state.line_voltage_v < 19_000,
}


def powering_then_braking_ms2(rig):
    rig.run(45)
    rig.do("lever", 1)
    rig.run(20)
    powering_ms2, gauges = rig.state.acceleration_ms2, rig.state
    rig.do("lever", -1)
    rig.run(3)
    return powering_ms2, -rig.state.acceleration_ms2, gauges


@pytest.mark.parametrize(
    ("kind", "power_share", "brake_share"),
    [("brake", 1, 0.51), ("motor", 0.74, 1), ("bearing", 0.955, 1.035), ("supply", 0.49, 1)],
)
def test_a_failure_changes_the_physics_and_only_its_own_gauge(kind, power_share, brake_share):
    sound_power, sound_brake, _ = powering_then_braking_ms2(Rig(line(), protection=NO_ATP))
    rig = Rig(line(), events=[{"action": "fail", "target": kind}], protection=NO_ATP)
    power, brake, gauges = powering_then_braking_ms2(rig)
    assert (power / sound_power, brake / sound_brake) == pytest.approx(
        (power_share, brake_share), abs=0.015
    )
    assert [name for name, shows in GAUGES.items() if shows(gauges)] == [kind]
    assert "failure:1" in gauges.stimuli


def test_only_the_right_response_mends_a_failure_and_each_is_logged_with_its_time():
    rig = Rig(line(), events=[{"action": "fail", "target": "supply", "at_s": 2}])
    rig.run(4.8)
    rig.do("respond", target="motor")
    rig.run(1)
    assert rig.state.traction_health == 0.5
    rig.do("respond", target="supply")
    rig.run(4)
    assert rig.state.traction_health == 1
    responses = [(row.time_s, row.value, row.fields["correct"]) for row in rig.rows("response")]
    assert responses == [(5, 1, "0"), (6, 1, "1")]
    assert rig.values("mended", "answered") == ["1"]


def test_a_failure_comes_by_place_and_mends_unanswered():
    events = [{"action": "fail", "target": "bearing", "at_m": 300, "for_s": 10}]
    rig = Rig(line(), events=events, protection=NO_ATP)
    rig.do("lever", 1)
    rig.run(45)
    (failure,), (mended,) = rig.rows("failure"), rig.rows("mended")
    assert failure.position_m == pytest.approx(301, abs=1.1)
    assert (mended.time_s - failure.time_s, mended.fields["answered"]) == (pytest.approx(10), "0")


def test_random_failures_come_at_their_rate_and_only_on_the_move():
    failures = {"per_hour": {"motor": 720}, "duration_s": 0.1}
    rig = Rig(line(20000), failures=failures, protection={"alerter": False, "atp": False})
    rig.run(60)
    assert not rig.rows("failure")
    rig.do("mode", 30, "cruise")
    rig.run(1000)
    assert 160 < len(rig.rows("failure")) < 240


def test_weather_by_segment_changes_grip_and_sight():
    zone = [{"from_m": 1000, "to_m": 9000, "kind": "snow", "temperature_c": -3}]
    distances_m, sights_m = [], []
    for weather in ([], zone):
        rig = Rig(line(9000, weather=weather))
        rig.do("mode", 100, "cruise")
        rig.until(lambda rig=rig: rig.position_m > 1500)
        sights_m.append(rig.state.sight_m)
        from_m = rig.position_m
        rig.do("emergency")
        rig.stand()
        distances_m.append(rig.position_m - from_m)
    assert sights_m == [2000, 800]
    assert distances_m[1] > 1.5 * distances_m[0]


def test_the_experimenter_changes_the_weather_and_changes_it_back():
    rig = Rig(line())
    for target, expected in (("fog", ("fog", 300)), ("route", ("dry", 2000))):
        rig.order("weather", target, 10)
        rig.run(0.1)
        assert (rig.state.weather, rig.state.sight_m) == expected
