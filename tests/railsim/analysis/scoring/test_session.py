import json

import pytest

import railsim
from libdb.vocabulary import Action
from libnet.messages import Command
from librail.units import KMH_PER_MS, TICK_S
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.record import StudyRecord
from railsim.engine.recording import Recording
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import create_session
from railsim.engine.session.meta import Status
from railsim.engine.world import World
from tests.railsim.study.studies import write_scenario

MOTOR = '[[events]]\naction = "fail"\ntarget = "motor"\nat_s = 2\nfor_s = 5\n'
TRAIN_KEYS = {
    "id", "distance_m", "running_time_s", "energy_kwh", "max_overspeed_kmh", "penalty_brakes",
    "stops", "failures", "accidents", "risk",
}  # fmt: skip


def recorded(folder, inputs, each_tick):
    """A session whose world is open to a script at every tick."""
    session = create_session(folder, inputs)
    recording = Recording(session)
    world = World(inputs, None, recording.recorders)
    while not world.railway.over:
        each_tick(world)
        world.step()
    world.end()
    recording.store(Status.COMPLETE)
    return session


@pytest.fixture(scope="module")
def trip(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trip")
    scenario = write_scenario(folder, MOTOR)
    return railsim.simulate(scenario, driver="autopilot", duration_s=400, out=folder / "trip")


def test_json_has_the_promised_keys(cli, trip):
    result = json.loads(cli("score", trip.folder, "--json").stdout)
    (train,) = result["trains"]
    assert (result["session"], result["status"]) == (str(trip.folder), "complete")
    assert result["ticks"] == round(result["simulated_s"] * 50) and train.keys() >= TRAIN_KEYS
    assert train["stops"][0].keys() >= {"station", "error_m", "delay_s"}
    assert train["failures"][0].keys() >= {"kind", "at_s", "response_s", "correct"}
    assert train["risk"].keys() >= {"peak", "average", "cumulative"}
    assert train["distance_m"] == pytest.approx(3000 + train["stops"][0]["error_m"], abs=0.01)


def test_scores_agree_with_sums_taken_at_every_tick(tmp_path):
    changes = {"duration_s": 90, "protection": {"alerter": False}}
    inputs, states = resolve(load_scenario(write_scenario(tmp_path), changes)), []

    def flat_out(world):
        if world.railway.tick == 100:
            world.trains["1"].command(Command(Action.LEVER, 1.0))
        states.append(world.trains["1"].state())

    (score,) = score_session(recorded(tmp_path / "session", inputs, flat_out)).trains
    moving = [state.acceleration_ms2 for state in states if state.speed_ms]
    excesses_kmh = [(state.speed_ms - state.limit_ms) * KMH_PER_MS for state in states]
    risks = [state.risk_per_s or 0.0 for state in states]
    assert max(excesses_kmh) > 5 and score.penalties[0].cause == "overspeed"
    assert score.max_overspeed_kmh == pytest.approx(max(excesses_kmh), abs=0.05)
    assert score.overspeed_s == pytest.approx(TICK_S * sum(e > 1 for e in excesses_kmh), abs=0.7)
    rms_ms2 = (sum(each**2 for each in moving) / len(moving)) ** 0.5
    assert score.comfort.rms_acceleration_ms2 == pytest.approx(rms_ms2, rel=0.02)
    assert score.comfort.peak_deceleration_ms2 == pytest.approx(-min(moving), rel=0.02)
    assert score.energy_kwh == pytest.approx(states[-1].energy_kwh, abs=0.05)
    assert score.running_time_s == pytest.approx(88, abs=0.1)
    assert score.risk.peak == pytest.approx(max(risks))
    assert score.risk.cumulative == pytest.approx(TICK_S * sum(risks), rel=0.01)


def test_a_dispatcher_is_charged_with_refusals_and_the_time_that_a_queue_stood(tmp_path):
    scenario = write_scenario(tmp_path, '[[trains]]\nid = "2"\ndeparts_s = 70\n')
    line = tmp_path / "line.toml"
    line.write_text(line.read_text().replace("block_ends_m = []", "block_ends_m = [700, 1200]"))
    inputs, stood_s = resolve(load_scenario(scenario), None, "autopilot", 200), {"1": 0.0, "2": 0.0}
    orders = {0: Action.HOLD_SIGNAL, 50: Action.HOLD_SIGNAL, 9500: Action.RELEASE_SIGNAL}

    def dispatch(world):
        tick = world.railway.tick
        if tick in orders:
            world.railway.command(Command(orders[tick], target="main 2 up", sender="desk"))
        for name, due_s in [("1", 10), ("2", 70)]:
            if due_s <= tick * TICK_S < 190 and not world.trains[name].trainset.motion.speed_ms:
                stood_s[name] += TICK_S

    (score,) = score_session(recorded(tmp_path / "session", inputs, dispatch)).dispatchers
    assert (score.id, score.actions, score.refusals) == ("desk", 3, 1)
    assert min(stood_s.values()) > 30
    assert score.delay_s == pytest.approx(sum(stood_s.values()), abs=2.0)


def test_bonus_points_follow_the_rules_and_their_bounds(trip):
    (train,) = score_session(trip).trains
    rules = [
        {"per": "session", "points": 100},
        {"per": "stop", "points": 20, "within_m": 2},
        {"per": "stop", "points": 7, "within_s": abs(train.stops[0].delay_s) / 2},
        {"per": "kwh", "points": -0.5},
        {"per": "accident", "points": -100},
    ]
    record = StudyRecord(
        name="s", title="s", digest="0", design="within", conditions=["a"], order=1, number=1,
        period=1, train="1", bonus=rules,
    )  # fmt: skip
    session = railsim.open_session(trip.folder)
    session.meta = session.meta.model_copy(update={"study": record.model_dump(mode="json")})
    study = score_session(session).study
    assert [part.count for part in study.bonus] == [1, 1, 0, train.energy_kwh, 0]
    assert study.bonus_points == pytest.approx(120 - train.energy_kwh / 2)


def test_several_sessions_give_a_table_and_a_cut_one_is_scored_as_far_as_it_goes(cli, tmp_path):
    for name in ("a", "b"):
        session = railsim.simulate(write_scenario(tmp_path), out=tmp_path / "all" / name)
    session.update(status="interrupted")
    log = session.log_path("1")
    log.write_bytes(log.read_bytes()[:-5])
    _, *rows = cli("score", tmp_path / "all").stdout.splitlines()
    assert [row.split()[1] for row in rows] == ["complete", "interrupted"]
