"""The desk's prediction, against what the railway then does."""

import pytest

from libdb.vocabulary import Action
from libnet.messages import Command
from libnet.prediction import HORIZON_S
from librail.network import UP, Place
from librail.tracks import track_position
from railsim.engine.prediction.background import predicting
from railsim.engine.prediction.running_ahead import Projection
from tests.ctc.layouts import double_railway, random_double_rig, random_rig
from tests.rig import Rig
from tests.waiting import wait_for

FOLLOWING = [
    {"id": "slow", "calls": [*"ABC"], "driver": "autopilot"},
    {"id": "fast", "calls": [*"AC"], "driver": "autopilot", "departs_s": 150},
]


def desk_state(rig):
    state, trains = rig.railway.state(), rig.world.trains
    return state._replace(
        trains=tuple(m.with_figures(trains[m.train].state()) for m in state.trains)
    )


def contents(prediction):
    paths = {name: path.tolist() for name, path in prediction.paths.items()}
    return vars(prediction) | {"paths": paths}


def arrival_delays_s(rig):
    rig.finish(HORIZON_S)
    return {name: max(train.state().lateness_s, 0) for name, train in rig.world.trains.items()}


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 10))]
)
def test_trains_come_within_half_a_minute_of_where_they_were_predicted(seed):
    rig = (random_double_rig if seed % 2 else random_rig)(seed)
    rig.run(95 + 13 * seed)
    paths = Projection(rig.inputs, desk_state(rig)).prediction.paths
    rig.run(120)
    state = rig.railway.state()
    assert state.trains
    for train in state.trains:
        _, true_m = track_position(rig.inputs.network, train.front)
        near_m = [
            track_position(rig.inputs.network, Place(int(road), offset_m, UP))[1]
            for time_s, road, offset_m in paths.get(train.train, [])
            if abs(time_s - state.time_s) <= 30
        ]
        has_finished = rig.world.trains[train.train].state().finished
        assert has_finished or min(near_m) - 5 <= true_m <= max(near_m) + 5


@pytest.mark.slow
def test_a_conflict_is_marked_and_a_preview_gives_the_delays_that_follow():
    def started():
        trains = [FOLLOWING[0], {"id": "fast", "calls": [*"CA"], "driver": "autopilot"}]
        rig = Rig(double_railway(), trains=trains, sample_s=60)
        for block in ("second 7", "second 8", "second 9"):
            assert rig.order("block_track", block) == ""
        rig.run(20)
        return rig

    rig, other = started(), started()
    request = Command(Action.CHANGE_ORDER, target="slow", train="fast")
    preview = Projection(rig.inputs, desk_state(rig)).preview(request)
    assert other.world.command(None, request) == preview.refusal == ""
    without_s, with_s = arrival_delays_s(rig), arrival_delays_s(other)
    assert preview.without.lateness_s == pytest.approx(without_s, abs=5)
    assert preview.delays_s == pytest.approx({n: with_s[n] - without_s[n] for n in with_s}, abs=5)
    assert max(map(abs, preview.delays_s.values())) > 10
    assert [(each.train, each.other) for each in preview.prediction.holdups] == [("slow", "fast")]
    assert preview.without.holdups == []


def test_it_gives_away_neither_the_script_nor_a_hidden_fault():
    def predicted(*events):
        rig = Rig(double_railway(), trains=FOLLOWING[:1], events=list(events))
        rig.run(2)
        return Projection(rig.inputs, desk_state(rig)).prediction

    later = {"action": "fail_signal", "target": "main 5 up", "at_s": 30}
    hidden = {"action": "obstruct", "place_m": 9000}
    assert contents(predicted(later, hidden)) == contents(predicted())
    assert predicted(later | {"at_s": 0}).holdups[0].other == ""


@pytest.mark.slow
def test_a_process_of_its_own_predicts_the_same_and_ends_with_the_desk():
    import psutil

    rig = Rig(double_railway(), trains=FOLLOWING)
    state, request = desk_state(rig), Command(Action.CHANGE_ORDER, target="fast", train="nobody")

    def workers():
        return [each for each in psutil.Process().children() if "spawn_main" in str(each.cmdline())]

    others = workers()
    with predicting(rig.inputs) as predictor:
        assert predictor.latest(state) is None
        predicted = wait_for(lambda: predictor.latest(state))
        assert contents(predicted) == contents(Projection(rig.inputs, state).prediction)
        [worker] = [each for each in workers() if each not in others]
        worker.kill()
        assert "no train 'nobody'" in wait_for(lambda: predictor.preview(state, request)).refusal
    assert workers() == others
