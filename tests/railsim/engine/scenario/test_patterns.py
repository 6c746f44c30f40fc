"""The shipped accident patterns, against the speeds of the real accidents."""

import re
from itertools import pairwise

import pytest

import railsim
from dashboard_server.line_ahead import LineAhead
from libfiles.shipped import locate
from railsim import Simulation
from railsim.analysis.methods.route_index import RouteTallies
from railsim.analysis.report.page import write_report
from railsim.engine.scenario import load_scenario
from railsim.engine.scenario.dotted_keys import as_changes, find_key
from railsim.engine.session.folder import open_folder
from railsim.playback.player import Player
from railsim.playback.railway_history import RailwayHistory

MPH = 1.609344
# The accident, and the real speed of each train in km/h. At Bad Aibling only their sum is known.
PATTERNS = {
    "curve-overspeed": ("derailment", [177.5]),
    "signal-passed": ("train_collision", [42 * MPH, 41 * MPH]),
    "low-adhesion": ("train_collision", [52 * MPH, 20 * MPH]),
    "false-authority": ("train_collision", [75, 75]),
    "buffer-overrun": ("buffer_collision", None),
    "landslip": ("obstacle_collision", None),
}
SEEDS = [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 21))]

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def barrier_of(name):
    """The change that the pattern's own file gives."""
    text, file = locate("scenarios", name).read_text("utf-8"), load_scenario(name).file
    written, value = re.search(r"# Barrier: (\S+) = (.+)", text).groups()
    key = find_key(written, file, "barrier")
    return as_changes([(key, key.read(value))], file)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", PATTERNS)
def test_a_pattern_ends_in_its_accident_at_the_real_speed_unless_its_barrier_is_there(name, seed):
    kind, speeds_kmh = PATTERNS[name]
    left, barred = (
        Simulation(name, seed=seed),
        Simulation(name, seed=seed, changes=barrier_of(name)),
    )
    for simulation in (left, barred):
        simulation.advance()
        assert simulation.time_s < 600
    assert {accident.kind for accident in left.accidents} == {kind}
    if speeds_kmh:
        assert [each.speed_kmh for each in left.accidents] == pytest.approx(speeds_kmh, rel=0.1)
    assert barred.accidents == []


@pytest.mark.parametrize("name", PATTERNS)
def test_a_pattern_says_what_it_is(name):
    assert "A simplified pattern on invented track" in locate("scenarios", name).read_text("utf-8")


def test_the_score_gives_a_passed_signal_with_its_speed_and_overrun(tmp_path):
    session = railsim.simulate("signal-passed", out=tmp_path / "s")
    passed, ran_through = session.score()["trains"][0]["incidents"]
    signal_m, start_m = 17_900, 16_500
    assert (passed["kind"], passed["place"]) == ("signal_passed", "main 10 up")
    assert passed["speed_kmh"] == pytest.approx(68, abs=1)
    assert passed["at_s"] == pytest.approx((signal_m - start_m) / (68 / 3.6), abs=0.5)
    [crash] = session.rows("101", "accident")
    assert passed["overrun_m"] == pytest.approx(start_m + crash.position_m - signal_m, abs=0.2)
    assert (ran_through["kind"], ran_through["overrun_m"]) == ("switch_run_through", None)
    assert session.verify()


def test_a_replay_shows_every_alarm_that_the_dispatcher_had(tmp_path):
    railsim.simulate("signal-passed", out=tmp_path / "s")
    alarms = RailwayHistory(open_folder(tmp_path / "s")).state_at(90).incidents
    assert [(each.kind, each.place) for each in alarms] == [
        ("signal_passed", "main 10 up"),
        ("switch_run_through", "S2"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", PATTERNS)
def test_a_pattern_has_a_report_that_begins_at_its_starting_speed(name, tmp_path):
    railsim.simulate(name, out=tmp_path / "s")
    sections = write_report([tmp_path / "s"], tmp_path / "report.html")
    [chart] = next(section.blocks for section in sections if section.title == "Speed")
    start_kmh = load_scenario(name).file.trains[0].start_kmh or 0
    assert chart.rows[0][1:3] == pytest.approx((0, start_kmh), abs=0.5)
    assert sections[-1].title == f"Incident 1: {PATTERNS[name][0].replace('_', ' ')}"


@pytest.mark.slow
@pytest.mark.parametrize("name", PATTERNS)
def test_every_cab_has_an_unbroken_line_of_limits_at_every_moment(name, tmp_path):
    session = railsim.simulate(name, out=tmp_path / "s")
    for train_id in session.train_ids:
        player = Player(session, train_id)
        for time_s in range(int(session.simulated_s)):
            player.seek(time_s + 0.3)
            limits = LineAhead(player.inputs, player.picture.train, player.picture.wayside).limits
            assert all(one[1] == other[0] for one, other in pairwise(limits))


def test_an_obstruction_counts_against_the_line_where_it_lies(tmp_path):
    railsim.simulate("landslip", out=tmp_path / "s")
    tallies = RouteTallies()
    tallies.add(open_folder(tmp_path / "s"))
    [index] = tallies.indices()
    assert [rate.unit for rate in index.environments if rate.accidents] == ["km"]
    assert index.failure_index > 0
