"""ATP, cab signals and the alerter, and getting each brake off again."""

import random

import pytest

from libdb.vocabulary import Action, Failure, Mode
from tests.rig import Rig, line


def first_speed(rig, event, text):
    return next(row.speed_kmh for row in rig.rows(event) if text in row.detail)


@pytest.mark.parametrize(
    ("limit_kmh", "warning_kmh", "service_kmh"),
    [(80, 84, 85.5), (160, 165, 167.75), (220, 225, 230)],
)
def test_overspeed_brings_a_warning_then_the_service_brake(limit_kmh, warning_kmh, service_kmh):
    rig = Rig(line(30000, limit_kmh, 3000))
    rig.do("lever", 1)
    rig.until(lambda: rig.train.trainset.arbiter.latched)
    assert first_speed(rig, "alarm", "overspeed") == pytest.approx(warning_kmh, abs=0.11)
    assert first_speed(rig, "penalty", "overspeed") == pytest.approx(service_kmh, abs=0.11)
    rig.run(1)
    assert (rig.state.demand, rig.state.supervision) == (-1, "intervention")
    assert "permitted speed" in rig.do("acknowledge")
    rig.until(lambda: rig.speed_kmh < limit_kmh)
    assert "Shut off power" in rig.state.braking_reason
    assert "power" in rig.do("acknowledge")
    rig.do("lever", 0)
    assert rig.do("acknowledge") == ""
    assert rig.values("release", "cause") == ["overspeed"]
    assert rig.speed_kmh > 0


def test_the_emergency_brake_follows_when_the_service_brake_is_not_enough():
    steep = [{"from_m": 200, "permille": -50}]
    leak = [{"action": "fail", "target": "brake", "for_s": 999}]
    rig = Rig(line(9000, 80, gradients=steep), events=leak)
    rig.do("lever", 1)
    rig.until(lambda: rig.train.trainset.arbiter.emergency)
    assert first_speed(rig, "penalty", "gross_overspeed") == pytest.approx(87.5, abs=0.11)
    rig.do("lever", 0)
    rig.until(lambda: rig.speed_kmh < 40)
    assert "stands" in rig.do("acknowledge")
    rig.stand()
    assert rig.do("acknowledge") == ""


@pytest.mark.parametrize("speed_kmh", [30, 100, 160])
def test_atp_stops_a_driver_who_ignores_a_signal_at_stop(speed_kmh):
    rig = Rig(line(9000, speed_kmh, 4000))
    assert rig.order("hold_signal", rig.signal_at(3950)) == ""
    rig.reach(speed_kmh - 1)
    rig.do("lever", 0.03)
    rig.until(lambda: rig.state.supervision == "braking_needed")
    assert not rig.rows("penalty")
    rig.stand()
    assert rig.values("penalty", "cause")[0] == "overspeed"
    assert rig.position_m < 3950


def test_creeping_past_a_signal_at_stop_trips_the_train_and_leaves_it_on_sight():
    rig = Rig(line(9000, block_m=3000))
    rig.order("hold_signal", rig.signal_at(40))
    rig.reach(2.5)
    rig.do("lever", 0.025)
    rig.until(lambda: rig.state.emergency)
    assert rig.values("penalty", "cause") == ["signal_passed"]
    rig.do("lever", 0)
    rig.stand()
    rig.do("acknowledge")
    assert (rig.state.aspect, round(rig.state.limit_ms * 3.6)) == (0, 30)


@pytest.mark.parametrize("answer_s", [7.5, None])
def test_a_more_restrictive_aspect_must_be_acknowledged_in_eight_seconds(answer_s):
    rig = Rig(line(12000, block_m=3000), protection={"alerter": False})
    rig.do("mode", 100, "cruise")
    rig.until(lambda: rig.train.trainset.protection.acknowledge_due, alert=False)
    sounded_s = rig.rows("alarm")[-1].time_s
    if answer_s:
        rig.run(answer_s)
        rig.do("acknowledge")
    rig.run(9)
    penalties = [(row.fields["cause"], row.time_s - sounded_s) for row in rig.rows("penalty")]
    assert penalties == ([] if answer_s else [("unacknowledged", pytest.approx(8))])


def test_alerter_lights_sounds_and_brakes_and_automation_does_not_reset_it():
    rig = Rig(line(20000, 60))
    rig.reach(50)
    rig.do("mode", target="autopilot")
    rig.run(1)
    rig.do("acknowledge")
    stages = []
    for seconds in (59.5, 1, 5, 10):
        rig.run(seconds)
        stages.append(rig.state.alerter)
    assert stages == ["quiet", "light", "sound", "penalty"]
    assert rig.state.mode == "manual"
    assert "stands" in rig.do("acknowledge")
    rig.stand()
    assert rig.do("acknowledge") == ""
    assert rig.state.alerter == "quiet"


def test_a_train_that_hears_nothing_shows_stop_and_brakes_with_no_penalty():
    rig = Rig(line(20000, block_m=3000))
    rig.do("mode", 80, "cruise")
    rig.until(lambda: rig.speed_kmh > 79)
    rig.train.set_link(False)
    rig.run(10)
    assert (rig.state.aspect, rig.state.next_aspect, rig.state.demand) == (0, 0, -1)
    assert "link" in rig.state.braking_reason
    rig.train.set_link(True)
    rig.until(lambda: rig.speed_kmh > 79)
    assert not rig.rows("penalty")


@pytest.mark.parametrize("seed", range(12))
def test_every_latched_brake_can_be_released_after_any_driving(seed):
    chance = random.Random(seed)
    protection = {"alerter_light_s": 5, "alerter_sound_s": 1, "alerter_penalty_s": 1}
    stuck = [{"action": "stick_vehicle", "target": "X1", "for_s": 999}]
    route = line(1500, 40, 400, crossings=[300])
    rig = Rig(route, protection=protection, after_accident="continue", events=stuck)
    releases = 0
    for _ in range(25):
        action = chance.choice([*list(Action)[:10], *[Action.LEVER] * 8])
        target = chance.choice([*Mode, *Failure])
        rig.do(action, chance.uniform(-0.5, 1.5), target)
        rig.run(chance.uniform(0, 12))
        if rig.train.trainset.arbiter.latched:
            assert "cknowledge" in rig.state.braking_reason
            rig.do("lever", 0)
            rig.stand()
            assert rig.do("acknowledge") == ""
            assert not rig.state.braking_reason
            releases += 1
    assert releases
