"""Every crossing gives its whole warning, measured from its gates and the train's own position."""

import random

import pytest

from libdb.rules import Rule
from tests.ctc.layouts import passing_loop
from tests.rig import Rig, line

UNPROTECTED = {"atp": False, "alerter": False}
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]


def warnings_s(rig, until, each_second=lambda: None):
    """For each crossing that a train reaches: for how long it had warned, and been closed."""
    lights_s, closed_s, found = {}, {}, []
    fronts_m = {name: train.trainset.motion.position_m for name, train in rig.world.trains.items()}
    while not until():
        assert rig.railway.tick < 50 * 1500, rig.state
        if rig.railway.tick % 50 == 0:
            each_second()
        rig.run(0.1)
        now_s = rig.railway.tick / 50
        for crossing in rig.railway.infrastructure.crossings.all:
            since_s = crossing.gates_since_tick / 50
            if crossing.gates == "open":
                lights_s.pop(crossing.number, None)
            else:
                lights_s.setdefault(crossing.number, since_s)
            closed_s[crossing.number] = since_s if crossing.gates == "closed" else now_s
        for name, train in rig.world.trains.items():
            before_m, fronts_m[name] = fronts_m[name], train.trainset.motion.position_m
            found += [
                (now_s - lights_s.get(number, now_s), now_s - closed_s[number])
                for position_m, number in train.trainset.line.crossings
                if before_m < position_m <= fronts_m[name]
            ]
    return found


def at_full_power(route, until_m, **keys):
    rig = Rig(route, protection=UNPROTECTED, **keys)
    rig.do("lever", 1)
    return warnings_s(rig, lambda: rig.position_m > until_m)


@pytest.mark.parametrize("driver", ["autopilot", "simulated"])
def test_a_departure_waits_for_the_crossing_beyond_the_platform(driver):
    rig = Rig(line(crossings=[50]), driver)
    assert rig.state.next_aspect == 0
    [(warned_s, closed_s)] = warnings_s(rig, lambda: rig.position_m > 50)
    assert 30 <= warned_s < 40
    assert closed_s >= 5
    assert not rig.rows("penalty")


def test_a_driver_gets_no_power_until_a_crossing_before_the_signal_has_warned():
    rig = Rig(line(crossings=[10]))
    rig.do("lever", 1)
    rig.run(2)
    assert (rig.position_m, rig.state.notice_code) == (0, "crossing_warning")
    [(warned_s, _)] = warnings_s(rig, lambda: rig.position_m > 10)
    assert 30 <= warned_s < 33
    assert not rig.state.notice


@pytest.mark.parametrize(("rules", "is_enough"), [(None, True), ([], False)])
def test_a_falling_gradient_is_allowed_for(rules, is_enough):
    route = line(crossings=[500], gradients=[{"from_m": -1000, "permille": -40}])
    [(warned_s, _)] = at_full_power(route, 500, rules=rules, stock={"max_acceleration_ms2": 0.2})
    assert (warned_s >= 30) is is_enough


def leave_without_waiting(rig):
    """As with a timetable that gives no times."""
    calls = rig.inputs.plan.trains[0].calls
    calls[1:] = [call.model_copy(update={"departure_s": None}) for call in calls[1:]]


@pytest.mark.parametrize(("rules", "is_enough"), [(None, True), ([], False)])
def test_a_train_that_changes_ends_waits_for_the_crossing_that_it_has_just_left(rules, is_enough):
    trains = [{"id": "1", "driver": "autopilot", "calls": ["A", "B", "A"]}]
    rig = Rig(line(900, crossings=[640]), trains=trains, dwell_s=0, rules=rules)
    leave_without_waiting(rig)
    rig.until(lambda: rig.train.trainset.calls.must_turn or rig.position_m > 899.9)
    [(warned_s, _)] = warnings_s(rig, lambda: rig.position_m > 970)
    assert (warned_s >= 30) is is_enough


@pytest.mark.parametrize(("rules", "is_enough"), [(None, True), ([], False)])
def test_a_signal_stays_at_stop_for_a_crossing_on_the_track_just_switched_to(rules, is_enough):
    route = line(3000, block_ends_m=[-500, 90, 3090])
    branch = {
        "name": "branch",
        "start": {"name": "J", "track": "main", "at_m": 700},
        "segments": [{"length_m": 300, "radius_m": 800}, {"length_m": 1200}],
        "limits": [{"from_m": 0, "speed_kmh": 80}],
    }
    route["tracks"].append(branch)
    route["stations"].append({"name": "C", "at_m": 1200, "tracks": ["branch"]})
    route["crossings"] = [{"name": "X", "track": "branch", "at_m": 40}]
    hold = {"action": "hold_signal", "target": "main 3 up", "at_s": 0}
    release = {"action": "release_signal", "target": "main 3 up", "at_s": 90}
    trains = [{"id": "1", "driver": "autopilot", "calls": ["A", "C"], "departs_s": 0}]
    rig = Rig(route, trains=trains, events=[hold, release], rules=rules, switch_throw_s=0.02)
    [(warned_s, _)] = warnings_s(rig, lambda: rig.position_m > 750)
    assert (warned_s >= 30) is is_enough


@pytest.mark.parametrize("seed", SEEDS)
def test_every_crossing_warns_in_full_with_its_gates_down(seed):
    """Both ways, with stops, a change of ends, signal checks, gradients and slow gates."""
    chance = random.Random(seed)
    near_m = [0, 1500, 1300, 2400, 2200]
    crossings = {at_m + chance.choice([-1, 1]) * chance.randint(5, 260) for at_m in near_m}
    gradients = [{"from_m": m, "permille": chance.uniform(-35, 35)} for m in (-1000, 500, 1600)]
    stations = {"A": 0, "M": 1500, "B": 2400}
    route = line(2400, 100, None, stations, sorted(crossings), gradients=gradients)
    route["tracks"].append(passing_loop(1, 300, 600))
    settings = chance.choice(
        [{}, {"warning_s": 20, "gate_travel_s": 12}, {"warning_s": 45, "gate_travel_s": 35}]
    )
    driver = chance.choice(["autopilot", "simulated"])
    mode = chance.choice(["manual", "cruise", "programmed_stop", "autopilot"])
    trains = [{"id": "1", "driver": driver, "calls": ["A", "M", "B", "A"], "departs_s": 0}]
    rig = Rig(route, trains=trains, mode=mode, crossings=settings, dwell_s=0, sample_s=60)
    leave_without_waiting(rig)
    signal = rig.signal_at(chance.choice([200, 800]), chance.choice(["up", "down"]))

    def meddle():
        if chance.random() < 0.03:
            rig.order(chance.choice(["hold_signal", "release_signal"]), signal)

    found = warnings_s(rig, lambda: rig.train.trainset.calls.finished, meddle)
    assert len(found) >= 4
    assert min(warned_s for warned_s, _ in found) >= rig.inputs.plan.settings.crossings.warning_s
    assert min(closed_s for _, closed_s in found) >= 5


@pytest.mark.slow
def test_the_rule_leaves_the_hazards_as_they_were():
    def vehicles(rules):
        crossings = {"stuck_chance": 0.6, "stuck_within_m": [30, 60], "stuck_for_s": [1, 2]}
        fall = [{"from_m": -1000, "permille": -30}]
        route = line(1200, 60, crossings=[-700, 500, 800, 1640], gradients=fall)
        trains = [{"id": "1", "driver": "autopilot", "calls": ["A", "B", "A", "B"]}]
        rig = Rig(route, trains=trains, crossings=crossings, rules=rules, sample_s=60, seed=2)
        rig.finish()
        rows = [row.fields for row in rig.rows("crossing", "ctc") if "stuck" in row.detail]
        return sorted({(row["crossing"], row["vehicle_since_s"]) for row in rows})

    assert vehicles([Rule.FULL_CROSSING_WARNING]) == vehicles([]) != []
