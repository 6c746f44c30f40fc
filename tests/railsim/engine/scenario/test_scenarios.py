"""Scenario files: what they resolve to, and how mistakes in them are told."""

import shutil

import pytest

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.shipped import locate, shipped
from pathnet import build_route
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from tests.shipped_scenarios import SCENARIOS

TRAIN = '[[trains]]\nid = "1"\n'
MISTAKES = {
    "unknown key": ("durration_s = 5\n" + TRAIN, "line 1", "duration_s"),
    "wrong value": (TRAIN + '[cab]\naid = "oracle"\n', "line 4", "advisor"),
    "newer format": ("format = 2\n" + TRAIN, "line 1", "newer"),
    "missing route": ('route = "vally"\n' + TRAIN, "line 1", "'valley'"),
    "missing train file": (TRAIN + 'stock = "x.toml"\n', "line 3", "x.toml"),
    "misspelt station": (TRAIN + 'calls = ["Aldermoor",\n"Brookfeld"]\n', "line 4", "'Brookfield'"),
    "no trains": ("seed = 1\n", "trains", "no trains"),
    "same id twice": (TRAIN + TRAIN, "line 4", "two trains"),
    "id that is a path": ('[[trains]]\nid = "../x"\n', "line 2", "log file"),
    "endless shuttle": (TRAIN + "shuttle = true\n", "line 3", "duration_s"),
    "no such platform": (TRAIN + "platform = 3\n", "line 3", "only 2"),
    "no such service": (TRAIN + 'service = "X"\n', "line 3", "no train 'X'"),
    "negative seed": ("seed = -1\n" + TRAIN, "line 1", "found -1"),
    "misspelt crossing": (
        TRAIN + '[[events]]\naction = "stick_vehicle"\ntarget = "Mil Lane"\n',
        "line 5",
        "'Mill Lane'",
    ),
    "event for no train": (
        TRAIN + '[[events]]\naction = "fail"\ntarget = "brake"\ntrain = "9"\n',
        "line 6",
        "no train '9'",
    ),
    "key of another action": (
        TRAIN + '[[events]]\naction = "weather"\ntarget = "fog"\nadhesion = 0.1\n',
        "events[1]",
        "adhesion",
    ),
    "misspelt action": (TRAIN + '[[events]]\naction = "fial"\n', "line 4", "Did you mean 'fail'"),
    "no action": (TRAIN + '[[events]]\ntarget = "fog"\n', "events[1].action", "required"),
    "misspelt key of an event": (
        TRAIN + '[[events]]\naction = "fail"\ntarget = "brake"\nfor = 5\n',
        "line 6",
        "'for_s'",
    ),
    "misspelt driver": (TRAIN + 'driver = "humen"\n', "line 3", "Did you mean 'human'"),
    "too many trains": (
        "".join(f'[[trains]]\nid = "{n}"\n' for n in range(201)),
        "trains",
        "limit is 200",
    ),
}


def resolved(folder, text, **options):
    path = folder / "mine.toml"
    path.write_text(text)
    return resolve(load_scenario(path), **options)


@pytest.mark.parametrize(("text", "place", "cause"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_refused_with_its_place_and_cause(tmp_path, text, place, cause):
    with pytest.raises(InputError) as refused:
        resolved(tmp_path, text)
    assert "mine.toml" in refused.value.place
    assert place in refused.value.place
    assert cause in refused.value.cause


@pytest.mark.parametrize("signalling", shipped("signalling"))
@pytest.mark.parametrize("name", SCENARIOS)
def test_shipped_scenarios_raise_no_doubts(name, signalling):
    inputs = resolve(load_scenario(name, {"signalling": signalling}), duration_s=600)
    assert scenario_warnings(inputs) == []


def test_changes_replace_single_keys_and_are_blamed_for_their_own_mistakes():
    settings = load_scenario("shuttle", {"crossings": {"detector": True}}).file
    assert settings.crossings.detector
    assert settings.crossings.stuck_chance > 0
    with pytest.raises(InputError, match=r"^changes, crossings\.detektor: .*'detector'"):
        load_scenario("shuttle", {"crossings": {"detektor": True}})


def test_the_driver_option_replaces_only_the_manned_trains():
    plan = resolve(load_scenario("demo"), driver=DriverKind.SIMULATED).plan
    assert [(t.driver, t.manned) for t in plan.trains] == [
        ("simulated", True),
        ("autopilot", False),
    ]


def test_a_shuttle_has_calls_for_any_duration():
    (train,) = resolve(load_scenario("shuttle"), duration_s=8 * 3600).plan.trains
    assert train.calls[-1].arrival_s > 8 * 3600
    assert [call.station for call in train.calls[:6]] == [0, 1, 2, 1, 0, 1]
    assert [call.reverse for call in train.calls[:5]] == [False, False, True, False, True]


def test_a_timetable_beside_the_scenario_gives_trains_and_the_clock(tmp_path):
    (tmp_path / "times.csv").write_text(
        "train,station,arrival,departure\nIC 1,Aldermoor,,23:58\nIC 1,Brookfield,0:12,\n"
        "IC 2,Castleton,,0:01\nIC 2,Brookfield,0:04,\n"
    )
    inputs = resolved(tmp_path, 'timetable = "times.csv"\n' + TRAIN + 'service = "IC 1"\n')
    first, second = inputs.plan.trains
    assert (first.id, second.id) == ("1", "IC-2")
    assert [first.calls[0].departure_s, first.calls[1].arrival_s] == [20, 20 + 14 * 60]
    (warning,) = scenario_warnings(inputs)
    assert "IC-2 is given 180 s from Castleton to Brookfield" in warning


@pytest.mark.parametrize("service", ["", 'service = "1"\n'])
@pytest.mark.parametrize("key", ["departs_s", "margin"])
def test_a_key_that_the_timetable_would_override_is_refused(tmp_path, key, service):
    (tmp_path / "times.csv").write_text(
        "train,station,arrival,departure\n1,Aldermoor,,8:00\n1,Brookfield,8:15,\n"
    )
    with pytest.raises(InputError, match=f"line 4.*{key}.*from the timetable"):
        resolved(tmp_path, f'timetable = "times.csv"\n{TRAIN}{key} = 1\n{service}')


def test_blocks_too_short_for_the_train_are_reported(tmp_path):
    stock = locate("trains", "ice3").read_text().replace("planned_ms2 = 0.5", "planned_ms2 = 0.3")
    (tmp_path / "weak.toml").write_text(stock)
    (warning,) = scenario_warnings(resolved(tmp_path, TRAIN + 'stock = "weak.toml"\n'))
    assert "too short for ICE 3" in warning


@pytest.mark.parametrize("damaged", ["v.road", "v.objects"])
def test_a_damaged_database_is_refused_before_anything_starts(tmp_path, cli, damaged):
    built = build_route(locate("routes", "valley"))
    shutil.copy(built.road_path, tmp_path / "v.road")
    shutil.copy(built.object_path, tmp_path / "v.objects")
    (tmp_path / damaged).write_bytes((tmp_path / damaged).read_bytes()[:-9])
    said = cli("run", "--route", "v.road", "--fast", "--out", "s", status=2, cwd=tmp_path).stderr
    assert damaged in said
    assert not (tmp_path / "s").exists()


def test_events_keep_the_fingerprint_that_a_study_under_way_has_stored():
    event = {"for_s": 4, "at_m": 3, "at_s": 2, "train": "101", "target": "brake", "action": "fail"}
    assert (
        b'[{"action":"fail","target":"brake","train":"101","at_s":2.0,"at_m":3.0,"for_s":4.0}]'
        in load_scenario("demo", {"events": [event]}).file.fingerprint()
    )
