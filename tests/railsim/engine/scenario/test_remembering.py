"""What is remembered or cached between two readings of a scenario never shows in the result."""

import shutil
import warnings

import pytest

from libdb import network_cache
from libdb.road_file import read_network, write_network
from libfiles.cache import code_stamp
from libfiles.shipped import locate
from librail import per_network
from libsched import fastest
from pathnet import build_route
from pathnet.databases import copy_databases
from pathnet.route_text import route_text
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from railsim.engine.session.model_file import load_model
from tests.editing import edit_unseen
from tests.pathnet.routes import plain_route

COPIES = {
    "train.toml": ("trains", "ice3"),
    "signals.toml": ("signalling", "five-aspect"),
    "driver.toml": ("drivers", "typical"),
    "reliability.toml": ("reliability", "rail"),
    "model.json": ("models", "published"),
}
SCENARIO = """
route = "route.toml"
timetable = "times.csv"
signalling = "signals.toml"
simulated_driver = "driver.toml"
reliability = "reliability.toml"
risk_model = "model.json"
dwell_s = 40
trains = [{ id = "1", stock = "train.toml" }]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A scenario with a file of each kind. A curve, a block and the times each bring a warning."""
    monkeypatch.setattr(network_cache, "CACHED_FROM_M", 0.0)
    monkeypatch.setenv("RAILSIM_CACHE", str(tmp_path / "cache"))
    start_afresh()
    for name, shipped in COPIES.items():
        shutil.copy(locate(*shipped), tmp_path / name)
    segments = [{"length_m": 1000}, {"length_m": 300, "radius_m": 200}, {"length_m": 1700}]
    route = plain_route((500, 2500), segments=segments, block_ends_m=[900, 1200, 2700])
    (tmp_path / "route.toml").write_text(route_text(route))
    times = "train,station,arrival,departure,note\n1,A,,8:00,\n1,B,8:01,,\n"
    (tmp_path / "times.csv").write_text(times)
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    return tmp_path


def start_afresh():
    """As a new process does."""
    per_network._remembered.entries = ()


def outcome(folder, **changes):
    with warnings.catch_warnings(record=True, action="always") as told:
        inputs = resolve(load_scenario(folder / "scenario.toml", changes))
    said = [str(warning.message) for warning in told] + scenario_warnings(inputs)
    return inputs.plan.model_dump_json(), said


def cached(folder):
    return {path.name: path.read_bytes() for path in (folder / "cache/results").iterdir()}


def test_a_scenario_gives_the_same_from_memory_and_from_the_cache(folder, monkeypatch):
    first = outcome(folder)
    for words in ("are not used", "too tight", "too short", "needs at least"):
        assert sum(words in warning for warning in first[1]) == 1
    monkeypatch.setattr(fastest, "plan_journey", None)
    monkeypatch.setattr("pathnet.journey_checks.plan_journey", None)
    assert outcome(folder) == first
    start_afresh()
    assert outcome(folder) == first


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("scenario.toml", "dwell_s = 40", "dwell_s = 50"),
        ("route.toml", "speed_kmh = 100", "speed_kmh =  50"),
        ("times.csv", "8:01", "8:09"),
        ("train.toml", "mass_t = 420", "mass_t = 840"),
        ("signals.toml", "speed_kmh = 160", "speed_kmh =  60"),
        ("driver.toml", "reaction_s = 1.2", "reaction_s = 1.4"),
        ("reliability.toml", "hazard_time_s > 30", "hazard_time_s > 40"),
        ("model.json", "96 sessions", "97 sessions"),
    ],
)
def test_an_edit_is_seen_at_once(folder, name, old, new):
    before = outcome(folder)
    edit_unseen(folder / name, old, new)
    after = outcome(folder)
    assert after[0] != before[0]
    shutil.rmtree(folder / "cache/results")
    start_afresh()
    assert outcome(folder) == after


def test_a_road_database_is_known_by_its_content_and_not_by_its_identity(folder):
    path = copy_databases(build_route(folder / "route.toml"), folder, "own").road_path
    before, network = outcome(folder, route=str(path)), read_network(path)
    assert any("too tight" in warning for warning in before[1])
    (road,) = network.roads
    slower = road._replace(limits=(road.limits[0]._replace(up_ms=10.0, down_ms=10.0),))
    write_network(path, network._replace(roads=(slower,)))
    plan, said = outcome(folder, route=str(path))
    assert plan != before[0]
    assert not any("too tight" in warning for warning in said)


def test_a_change_of_weather_is_checked_anew(folder):
    route = plain_route((500, 2500), gradients=[{"from_m": 0, "permille": -85}])
    (folder / "route.toml").write_text(route_text(route))
    for kind, runs_away in (("dry", False), ("snow", True), ("dry", False)):
        _, said = outcome(folder, weather={"kind": kind, "temperature_c": -5})
        assert any("cannot hold" in warning for warning in said) == runs_away


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-3] + b"9]]"])
def test_a_damaged_result_is_worked_out_again(folder, damage):
    first, files = outcome(folder), cached(folder)
    for name, content in files.items():
        (folder / "cache/results" / name).write_bytes(damage(content))
    start_afresh()
    assert outcome(folder) == first
    assert cached(folder) == files


def test_an_upgrade_finds_nothing_in_the_cache(folder, monkeypatch):
    outcome(folder)
    results, routes = len(cached(folder)), len(list((folder / "cache/routes").iterdir()))
    stamps = []
    monkeypatch.syspath_prepend(folder)
    (folder / "upgraded").mkdir()
    (folder / "upgraded/code.py").write_text("STEP_M = 5")
    for edit in ("55", "56"):
        edit_unseen(folder / "upgraded/code.py", *edit)
        stamps.append(code_stamp.__wrapped__("upgraded"))
    assert stamps[0] != stamps[1]
    for user in ("libdb.network_cache", "pathnet.cache"):
        monkeypatch.setattr(f"{user}.code_stamp", lambda package: stamps[1])
    start_afresh()
    outcome(folder)
    assert len(cached(folder)) == 2 * results > 0
    assert len(list((folder / "cache/routes").iterdir())) == 2 * routes


def test_results_that_cannot_be_cached_are_still_given(folder):
    first = outcome(folder)
    shutil.rmtree(folder / "cache/results")
    (folder / "cache/results").write_text("A file is in the way.")
    start_afresh()
    assert outcome(folder) == first


@pytest.mark.filterwarnings("ignore:.*are not used")
def test_a_caller_cannot_change_what_the_next_one_gets(folder):
    first = outcome(folder)
    inputs = resolve(load_scenario(folder / "scenario.toml"))
    plan, table = inputs.plan, load_model(inputs.model_path).table
    states = dict(table.states)
    for held in (
        plan.trains[0].calls,
        plan.conditions.conditions[0].cases,
        plan.reliability.conditions,
        plan.signalling.aspects,
        plan.simulated_driver.lapse_factor,
        table.states,
    ):
        held.clear()
    assert outcome(folder) == first
    assert load_model(inputs.model_path).table.states == states
