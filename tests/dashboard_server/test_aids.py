"""The predictor and the advisor, held against what the simulator's own train then does."""

from concurrent.futures import Executor, Future

import numpy as np
import pytest

from dashboard_server.advisor import Advisor
from dashboard_server.line_ahead import LineAhead
from dashboard_server.predictor import predict
from libdb.vocabulary import Action, DriverKind
from libnet.messages import Command, Wayside
from librail.journey import whole_line
from librail.least_energy import least_energy_runs
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.world import World
from tests.cabs import inputs_for, state_at


def running(tmp_path, until_m, weather):
    """A world whose train has been driven so far, and is now left alone."""
    (tmp_path / "s.toml").write_text(
        'route = "valley"\n[protection]\natp = false\nalerter = false\n'
        f'[weather]\nkind = "{weather}"\n[[trains]]\nid = "T1"\ndriver = "human"\n'
        'calls = ["Aldermoor", "Brookfield"]\n'
    )
    inputs = resolve(load_scenario(tmp_path / "s.toml"), seed=1)
    world = World(inputs, {"T1": DriverKind.AUTOPILOT})
    train = world.trains["T1"]
    while train.tick % 10 or train.state().odometer_m < until_m:
        world.step()
    world.change_driver("T1", DriverKind.HUMAN)
    return inputs, world, train


@pytest.mark.parametrize(
    ("at_m", "weather"), [(20, "dry"), (3500, "rain"), (12_000, "snow"), (24_000, "dry")]
)
@pytest.mark.parametrize("brake", ["lever", "service", "emergency"])
def test_train_stops_within_one_per_cent_of_the_prediction(tmp_path, at_m, weather, brake):
    inputs, world, train = running(tmp_path, at_m, weather)
    if brake == "lever":
        train.command(Command(Action.LEVER, -0.7))
        world.step()
    start = train.state()
    line = LineAhead(inputs, start, train.wayside)
    curve = getattr(predict(start, line.stock, line.pieces, at_m + 20_000), brake)
    if brake != "lever":
        train.command(Command(Action.EMERGENCY if brake == "emergency" else Action.LEVER, -1.0))
    while train.state().speed_ms > 0:
        world.run(50)
    assert curve[-1][1] == 0
    stopped_m = train.state().odometer_m - start.odometer_m
    assert curve[-1][0] - start.odometer_m == pytest.approx(stopped_m, rel=0.01)


def test_advice_from_the_platform_is_the_curve_of_railsim_profile():
    inputs = inputs_for()
    state = state_at(inputs, 0, time_s=0.0, next_call=0, at_station=True)
    advice = Advisor(inputs).advise(state, Wayside())
    journey = whole_line(inputs.network)
    [run] = least_energy_runs(
        inputs.plan.trains[0].stock, journey._replace(calls=journey.calls[:2]), 900
    )
    assert advice.run.time_s[-1] == pytest.approx(900, abs=0.1)
    assert advice.run.speed_ms == pytest.approx(run.speed_ms, abs=0.01)


def test_late_train_is_advised_again_to_go_faster_and_still_keep_time():
    inputs = inputs_for()
    advisor = Advisor(inputs)
    first = advisor.advise(state_at(inputs, 7000, 160, time_s=300.0), Wayside())
    at_m, speed_ms, taken_s = (column[60] for column in first.run[:3])
    on_time = state_at(inputs, at_m, 3.6 * speed_ms, time_s=300 + taken_s)
    assert advisor.advise(on_time, Wayside()) is first
    second = advisor.advise(on_time._replace(time_s=on_time.time_s + 30), Wayside())
    before_ms, after_ms = (np.interp(18_000, *advice.run[:2]) for advice in (first, second))
    assert after_ms > before_ms + 2
    assert second.start_s + second.run.time_s[-1] == pytest.approx(900, abs=0.1)


def test_planning_is_never_waited_for():
    class Slow(Executor):
        def submit(self, plan, *arguments):
            jobs.append((future := Future(), lambda: plan(*arguments)))
            return future

    jobs, inputs = [], inputs_for()
    advisor, state = Advisor(inputs, Slow()), state_at(inputs, 7000, 160, time_s=300.0)
    assert [advisor.advise(state, Wayside()) for _ in range(3)] == [None] * 3
    [(future, work)] = jobs
    future.set_result(work())
    assert advisor.advise(state, Wayside()) is future.result()


@pytest.mark.parametrize(
    ("at_m", "arrivals_s", "next_call"),
    [
        (5000, (None, None), 1),
        (33_020, (900, 1500), 1),
        (33_100, (900, 1500), 1),
        (50_000, (9, 9), 3),
    ],
    ids=["no timetable", "at the mark", "past the mark", "journey over"],
)
def test_there_is_no_advice_where_there_is_nothing_to_plan(at_m, arrivals_s, next_call):
    inputs = inputs_for(arrivals_s=arrivals_s)
    assert Advisor(inputs).advise(state_at(inputs, at_m, next_call=next_call), Wayside()) is None
