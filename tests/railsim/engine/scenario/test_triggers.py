"""When scripted events happen, what they draw, and how a train starts on the move."""

import warnings

import pytest

import railsim
from railsim import InputError, Simulation
from railsim.engine.scenario import load_scenario, resolve
from tests.rig import Rig, line

CRUISING = {"id": "1", "driver": "human", "start_m": 500, "start_kmh": 72, "start_mode": "cruise"}
TRAIN = '[[trains]]\nid = "1"\ncalls = ["Aldermoor", "Brookfield"]\n'


def fired(*events, seconds=50, **keys):
    """When each took effect, by its number. The train runs at 20 m/s."""
    rig = Rig(
        line(9000, block_m=3000, crossings=[1500]), trains=[CRUISING], events=list(events), **keys
    )
    rig.run(seconds)
    rows = [row for row in rig.rows("applied", "ctc") if row.fields["action"] != "trigger"]
    return {int(row.fields["event"]): row.time_s for row in rows if "event" in row.fields}


def fog(**triggers):
    return {"action": "weather", "target": "fog", **triggers}


def test_each_trigger_is_met_at_its_moment():
    times_s = fired(
        fog(),
        {"action": "obstruct", "place_m": 2000, "within_s": 40, "name": "tree"},
        fog(after="tree", delay_s=3),
        {"action": "low_adhesion", "from_m": 1800, "to_m": 1300, "adhesion": 0.1, "within_m": 600},
        fog(when=["time_s > 7", "speed_kmh > 70"]),
        fog(at_m=300),
        {"action": "fail_signal", "target": "main 3 up", "within_s": 100},
        {"action": "fail_crossing", "target": "X1", "within_s": 30},
        fog(after="tree"),
        fog(when=["speed_kmh > 100"]),
        protection={"atp": False},
    )
    expected_s = {1: 0, 2: 35, 3: 38, 4: 10, 5: 7, 6: 15, 7: 22.5, 8: 20, 9: 35}
    assert times_s == pytest.approx(expected_s, abs=0.35)


def test_a_range_is_drawn_from_the_seed_alone():
    times_s = [fired(fog(at_s=[2, 6]), seconds=7, seed=seed)[1] for seed in (1, 2, 3, 4, 5, 1)]
    assert all(2 <= time_s <= 6.1 for time_s in times_s)
    assert times_s[0] == times_s[-1] and len(set(times_s)) > 3


def test_a_fork_with_a_seed_draws_a_time_again_from_what_is_left_of_its_range():
    parent = Simulation(changes={"events": [fog(at_s=[0, 10])]}, seed=2)
    parent.advance(2.0)
    assert parent.state("101").weather == "dry"
    foggy = []
    for seed in range(60):
        fork = parent.fork(seed=seed)
        fork.advance(4.0)
        foggy.append(fork.state("101").weather == "fog")
    assert 20 <= sum(foggy) <= 40


@pytest.mark.parametrize("mode", ["manual", "cruise", "programmed_stop", "autopilot"])
def test_a_rolling_start_is_under_way_in_its_mode_with_its_route_set(mode):
    start = {"start_m": 21_700, "start_kmh": 160, "start_mode": mode, "track": "second"}
    trains = [
        {"id": "1", "driver": "human", "calls": ["Castleton", "Brookfield", "Aldermoor"], **start}
    ]
    simulation = Simulation(changes={"trains": trains, "events": []}, driver="none")
    state = simulation.state("1")
    assert (state.odometer_m, state.mode, state.direction, state.next_aspect) == (0, mode, -1, 4)
    simulation.advance(3.0)
    state = simulation.state("1")
    assert state.speed_ms * 3.6 == pytest.approx(160, abs=3)
    assert abs(state.lateness_s) < 3 and not state.at_station


def test_a_rolling_start_finds_a_near_crossing_closed_and_makes_its_calls_on_time():
    train = {"id": "1", "start_m": 2500, "start_kmh": 100, "calls": ["Aldermoor", "Brookfield"]}
    simulation = Simulation(
        changes={"trains": [train], "events": [], "duration_s": None}, driver="autopilot"
    )
    assert [each.gates for each in simulation.picture("1").wayside.crossings] == ["closed"]
    simulation.advance()
    state = simulation.state("1")
    assert state.finished and state.odometer_m == pytest.approx(33_030 - 2500, abs=5)
    assert -60 < state.lateness_s < 0


def event(text):
    return TRAIN + "[[events]]\n" + text.replace("; ", "\n")


MISTAKES = {
    "a place off the route": (event('action = "obstruct"; place_m = 99000'), 6, "off the route"),
    "a range off the route": (
        event('action = "obstruct"; place_m = [9, 99000]'),
        6,
        "off the route",
    ),
    "no place": (event('action = "obstruct"'), 4, "required"),
    "an unknown track": (event('action = "obstruct"; place_m = 9; track = "mian"'), 7, "'main'"),
    "a stretch off its track": (
        event('action = "remove_protection"; track = "loop"; from_m = 40000; to_m = 5'),
        8,
        "'loop' runs",
    ),
    "an unknown signal": (event('action = "authorise"; target = "main 99 up"'), 6, "no signal"),
    "an unknown block": (event('action = "fail_detection"; target = "main 2 up"'), 6, "'main 2'"),
    "a way not to fail": (
        event('action = "fail_signal"; target = "main 2 up"; shows = "occupied"'),
        7,
        "dark",
    ),
    "a loop": (
        event(
            'action = "distract"; name = "a"; after = "b"; '
            '[[events]]; action = "distract"; name = "b"; after = "a"'
        ),
        7,
        "'a' after 'b' after 'a'",
    ),
    "a loop of one": (event('action = "distract"; name = "a"; after = "a"'), 7, "'a' after 'a'"),
    "an unknown event": (event('action = "distract"; after = "b"'), 6, "no event 'b'"),
    "one name twice": (
        event('action = "distract"; name = "a"; [[events]]; action = "distract"; name = "a"'),
        9,
        "two",
    ),
    "a delay after nothing": (event('action = "distract"; delay_s = 3'), 6, "`after`"),
    "nearness to nowhere": (event('action = "distract"; within_s = 3'), 6, "place_m"),
    "a range the wrong way": (event('action = "distract"; for_s = [9, 3]'), 6, "[low, high]"),
    "a range out of bounds": (
        event('action = "low_adhesion"; from_m = 0; to_m = 9; adhesion = [0.1, 3]'),
        8,
        "0.5",
    ),
    "an unknown signal of the train": (
        event('action = "distract"; when = ["sped > 3"]'),
        6,
        "not a train signal",
    ),
    "a missing sound": (event('action = "message"; sound = "call.wav"'), 6, "no such file"),
    "a file that is no sound": (event('action = "message"; sound = "own.toml"'), 6, "16-bit PCM"),
    "an empty message": (event('action = "message"'), 4, "needs `text`"),
    "a start off the route": (TRAIN + "start_m = -5000", 4, "off the route"),
    "a start beyond the last call": (TRAIN + "start_m = 40000", 4, "not on the train's way"),
    "a speed with no place": (TRAIN + "start_kmh = 50", 4, "start_m"),
    "more than the train can do": (TRAIN + "start_m = 9000\nstart_kmh = 400", 5, "300 km/h"),
    "an unfitted stretch off the route": (
        "[protection]\nunfitted = [{ from_m = 0, to_m = 1e6 }]\n" + TRAIN,
        2,
        "off the route",
    ),
}


@pytest.mark.parametrize(("text", "line_number", "cause"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_refused_with_its_line(tmp_path, text, line_number, cause):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError) as refused:
        resolve(load_scenario(tmp_path / "own.toml"))
    assert f"own.toml, line {line_number}," in refused.value.place
    assert cause in refused.value.cause


@pytest.mark.parametrize(("speed_kmh", "warned"), [(250, True), (100, False)])
def test_a_start_too_fast_for_the_first_signal_is_warned_of_with_its_line(
    tmp_path, speed_kmh, warned
):
    held = '[[events]]\naction = "hold_signal"\ntarget = "main 7 up"\n'
    (tmp_path / "own.toml").write_text(f"{TRAIN}start_m = 10500\nstart_kmh = {speed_kmh}\n{held}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        resolve(load_scenario(tmp_path / "own.toml"))
    found = ["line 5" in str(w.message) and "signal main 7 up" in str(w.message) for w in caught]
    assert found == [True] * warned


def test_the_score_lists_each_event_that_never_took_effect_and_why(tmp_path):
    events = [
        fog(),
        {"action": "fail", "target": "motor", "at_s": 1},
        {"action": "fail", "target": "brake", "at_m": 9000},
        fog(at_s=500, name="late"),
        fog(after="late"),
        {"action": "request_takeover"},
        {"action": "release_signal", "target": "main 3 up"},
        fog(when=["speed_kmh > 290"]),
    ]
    session = railsim.simulate(changes={"events": events}, duration_s=5, out=tmp_path / "s")
    missed = session.score()["missed_events"]
    assert {each["event"]: each["reason"] for each in missed} == {
        3: "Its trigger was never met: at_m.",
        4: "The session ended before its time.",
        5: "The event that it follows did not happen.",
        6: "It was refused: The driver is driving already.",
        7: "It was refused: Signal main 3 up is not held.",
        8: "Its trigger was never met: when.",
    }
