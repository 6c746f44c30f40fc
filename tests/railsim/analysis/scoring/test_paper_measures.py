"""Approaches, encounters, take-overs, speed keeping and blocks, against every tick of a drive."""

from statistics import fmean, pstdev

import pytest

from libdb.log_table import LogTable
from libdb.tasks import DetectionTask, NBackTask
from railsim import Action, Command, Simulation, open_session, simulate
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.conduct import Conduct
from railsim.analysis.scoring.record import Analysis
from railsim.analysis.scoring.tasks import score_task

RED = {"events": [{"action": "hold_signal", "target": "main 4 up"}], "duration_s": 200}
RED_AT_M = 5650 - 600  # On the odometer.
TREE = {"name": "tree", "action": "obstruct", "place_m": 3400, "for_s": 70}
REQUEST = {"action": "request_takeover", "place_m": 3400, "within_s": 35}


def watched(sim, script=lambda state: None):
    states = []
    while not sim.finished:
        states.append(sim.state("101"))
        script(states[-1])
        sim.advance(0.02)
    return states, open_session(sim.folder).score()["trains"][0]


@pytest.fixture(scope="module")
def red(tmp_path_factory):
    return watched(Simulation("open-line", changes=RED, out=tmp_path_factory.mktemp("red") / "s"))


def test_an_approach_to_a_signal_at_stop_is_measured_as_it_was_driven(red):
    states, train = red
    caution, stop = train["approaches"]
    assert [(each["signal"], each["aspect"]) for each in (caution, stop)] == [
        ("main 3 up", "caution"), ("main 4 up", "stop"),
    ]  # fmt: skip
    for distance, speed_kmh in stop["speeds_kmh"].items():
        there = next(each for each in states if each.odometer_m >= RED_AT_M - float(distance))
        assert speed_kmh == pytest.approx(3.6 * there.speed_ms, abs=0.2)
    passing = next(each for each in states if each.odometer_m >= 2850 - 600)
    assert caution["passed_s"] == pytest.approx(passing.time_s, abs=0.03)
    after = states[states.index(passing) :]
    released = next(index for index, each in enumerate(after) if each.demand >= -0.05)
    braking = next(each for each in after[released:] if each.demand < -0.05)
    assert stop["braking_m"] == pytest.approx(RED_AT_M - braking.odometer_m, abs=6)
    assert stop["gap_m"] == pytest.approx(RED_AT_M - states[-1].odometer_m, abs=0.2)
    assert (stop["passed_s"], caution["gap_m"], caution["acknowledge_s"]) == (None, None, None)
    sounding_s = 0.02 * sum(each.acknowledge_due for each in states)
    assert stop["acknowledge_s"] == pytest.approx(sounding_s, abs=0.03)


def test_speed_keeping_is_that_of_every_tick_in_motion(red):
    states, train = red
    over_kmh = [3.6 * (each.speed_ms - each.permitted_ms) for each in states if each.speed_ms]
    keeping = train["speed_keeping"]
    assert keeping["mean_deviation_kmh"] == pytest.approx(fmean(over_kmh), abs=0.15)
    assert keeping["deviation_sd_kmh"] == pytest.approx(pstdev(over_kmh), abs=0.15)


def test_a_take_over_and_its_hazard_are_timed_from_frame_to_key(tmp_path):
    changes = {"events": [TREE, REQUEST], "trains": {"101": {"start_mode": "autopilot"}}}
    sim, asked = Simulation("open-line", driver="none", changes=changes, out=tmp_path / "s"), []
    steps = {
        5: Command(Action.SHOWN, target="takeover"),
        50: Command(Action.HORN),
        100: Command(Action.LEVER, -0.6),
        200: Command(Action.EMERGENCY),
        3000: Command(Action.ACKNOWLEDGE),
        3100: Command(Action.MODE, target="autopilot"),
    }

    def script(state):
        if asked or state.takeover_s:
            if command := steps.get(len(asked)):
                assert not sim._world.command("101", command._replace(at_s=state.time_s - 0.01))
            asked.append(state)

    states, train = watched(sim, script)
    (takeover,), (tree,) = train["takeovers"], train["obstructions"]
    assert takeover["at_s"] == pytest.approx(asked[0].time_s + 0.09)
    times = [takeover[key] for key in ("first_action_s", "braking_s", "taken_s", "hand_back_s")]
    assert times == pytest.approx([0.9, 1.9, 1.93, 61.91])
    assert (takeover["first_action"], takeover["taken"]) == ("horn", True)
    least_s = min(each.margin_s for each in asked if each.margin_s is not None and each.time_s < 70)
    assert takeover["least_margin_s"] == tree["least_margin_s"] == pytest.approx(least_s, abs=0.5)
    stood = next(each for each in states if not each.speed_ms)
    assert tree["gap_m"] == pytest.approx(2800 - stood.odometer_m, abs=0.2)
    assert (tree["brake"], tree["peak_brake"]) == ("emergency", 0.6)


def test_a_request_that_nobody_answers_is_not_taken_and_the_train_brakes_itself(tmp_path):
    changes = {"events": [TREE, REQUEST], "trains": {"101": {"start_mode": "autopilot"}}}
    session = simulate("open-line", driver=lambda _: None, changes=changes, out=tmp_path / "s")
    train = session.score()["trains"][0]
    (takeover,), (tree,) = train["takeovers"], train["obstructions"]
    assert [takeover[key] for key in ("taken", "first_action", "braking_s")] == [False, None, None]
    assert (tree["brake"], tree["collided"], tree["gap_m"]) == ("protection", True, 0)


def test_blocks_add_up_to_the_whole_drive(tmp_path):
    changes = {"tasks": [{"kind": "drt"}], "failures": {"per_hour": {"motor": 20}}}
    session = simulate("shuttle", duration_s=2500, changes=changes, out=tmp_path / "s")
    (train,) = score_session(session, analysis=Analysis(block_s=600)).trains
    assert [(b.block, b.from_s, b.to_s) for b in train.blocks][-2:] == [
        (4, 1800, 2400),
        (5, 2400, 2500),
    ]
    whole = {each.name: value for each, value in train.measures.items()}
    parts = [{each.name: value for each, value in block.measures.items()} for block in train.blocks]
    assert whole["failures"] > 5 and whole["stops"] and list(parts[0]) == list(whole)
    for name in ("distance_m", "energy_kwh", "failures", "stops", "vehicles", "risk_cumulative"):
        assert sum(part[name] for part in parts) == pytest.approx(whole[name], rel=1e-5), name
    own_s = [each.response_s for each in train.tasks if each.hit and 600 <= each.at_s < 1200]
    assert parts[1]["drt_response_s"] == pytest.approx(fmean(own_s))
    assert max(part["peak_deceleration_ms2"] for part in parts) == whole["peak_deceleration_ms2"]


def test_signals_are_approached_once_each_way_on_a_shuttle(tmp_path):
    session = simulate("shuttle", duration_s=3000, out=tmp_path / "s")
    passed = [each for each in session.score()["trains"][0]["approaches"] if each["passed_s"]]
    names = [each["signal"] for each in passed]
    assert len(names) == len(set(names)) > 35 and {name[-2:] for name in names} == {"up", "wn"}
    assert all(each["at_s"] <= each["passed_s"] for each in passed)


def judged(task, presses_s, target=1, pauses_s=(), shown=True):
    """Of one stimulus that came at 10 s, and whose frame was shown 50 ms later."""
    rows = [f"10\tstimulus\t0\t0\t1\tkind={task.kind}|symbol=0|target={target}"]
    rows += [f"10.06\tcommand\t0\t0\t0\taction=shown|target={task.kind}:1:0|at_s=10.05"] * shown
    rows += [f"19\tcommand\t0\t0\t0\taction=react|target={task.kind}|at_s={s}" for s in presses_s]
    log, conduct = LogTable(["\n".join([*rows, "20\tend\t0\t0\t\t\n"]).encode()]), Conduct()
    for row in log.rows(Conduct.EVENTS):
        conduct.take(row, row.fields)
    (score,) = score_task(task, log, conduct, pauses_s, needs_frame=True)
    return score.response_s, score.hit, score.correct


@pytest.mark.parametrize(
    ("presses_s", "more", "expected"),
    [
        ([10.149], {}, (0.099, False, False)),
        ([10.15, 11], {}, (0.1, True, True)),
        ([9.9, 12.55], {}, (2.5, True, True)),
        ([12.551], {}, (2.501, False, False)),
        ([], {}, (None, False, False)),
        ([], {"pauses_s": [11]}, (None, None, None)),
        ([10.5], {"pauses_s": [11]}, (0.45, True, True)),
        ([10.5], {"shown": False}, (None, None, None)),
    ],
)
def test_a_detection_is_a_hit_from_100_to_2500_ms_after_its_frame(presses_s, more, expected):
    assert judged(DetectionTask(kind="drt"), presses_s, **more) == expected


def test_a_symbol_that_is_no_target_is_right_only_if_it_is_left_alone():
    task = NBackTask(kind="nback")
    assert judged(task, [], target=0) == (None, None, True)
    assert judged(task, [11.05], target=0) == (1.0, None, False)
