"""The conflicts that are found in a scenario, beside what its trains then do."""

import pytest

import railsim
from libfiles.errors import InputError
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.scenario.timetable_review import scenario_conflicts
from tests.libsched.lines import CROSSING, JUNCTION, LOOP, SINGLE

UP, DOWN = ["Ash", "Cedar"], ["Cedar", "Ash"]
CALLING = ["Ash", "Birch", "Cedar"]


def on_autopilot(name, out, **options):
    return railsim.simulate(name, driver="autopilot", changes={"sample_s": 60}, out=out, **options)


def scenario(folder, line, *trains):
    """The margin is what autopilot needs, so a train that nothing hinders is just on time."""
    (folder / "line.toml").write_text(line)
    entries = (
        f'[[trains]]\nid = "{number}"\ncalls = {calls}\ndeparts_s = {at_s}\nmargin = 0.005\n'
        for number, (calls, at_s) in enumerate(trains)
    )
    (folder / "two.toml").write_text('route = "line.toml"\n' + "".join(entries))
    return folder / "two.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "first", "second", "close_s", "apart_s"),
    [
        (SINGLE, UP, UP, 100, 150),
        (SINGLE, CALLING, UP, 170, 230),
        (SINGLE, UP, DOWN, 540, 640),
        (LOOP, CALLING, CALLING[::-1], 100, 60),
        (JUNCTION, UP, ["Elm", "Birch"], 60, 115),
        (CROSSING, ["Oak", "Elm"], UP, 200, 255),
    ],
    ids=["following", "catching up", "opposing", "meeting", "merging", "crossing"],
)
def test_trains_are_delayed_just_where_they_conflict(
    tmp_path, line, first, second, close_s, apart_s
):
    for gap_s, conflict in ((close_s, True), (apart_s, False)):
        path = scenario(tmp_path, line, (first, 0), (second, gap_s))
        assert bool(scenario_conflicts(resolve(load_scenario(path)))) == conflict
        stops = on_autopilot(path, tmp_path / str(gap_s)).table("stops")
        assert (stops["delay_s"].max() > 2.0) == conflict


def test_conflicts_are_listed_and_fail_the_check_only_if_asked(tmp_path, here, answer, capsys):
    (tmp_path / "line.toml").write_text(SINGLE)
    (tmp_path / "day.csv").write_text(
        "train,station,arrival,departure\n1,Ash,,8:00\n1,Cedar,8:10,\n2,Cedar,,8:01\n2,Ash,8:11,\n"
    )
    check = "timetable check day.csv --route line.toml"
    assert here(check) == 0
    assert "1 and 2 run towards each other on one track" in capsys.readouterr().out
    assert here(f"{check} --conflicts") == 1
    found = answer(check)
    assert (found["ok"], answer(f"{check} --conflicts")["ok"]) == (True, False)
    assert [(c["kind"], c["station"], c["time"][:5]) for c in found["conflicts"]] == [
        ("opposing", "Birch", "08:05")
    ]


def test_a_scenario_is_checked_with_no_route(tmp_path, here, answer):
    scenario(tmp_path, SINGLE, (UP, 0), (UP, 60))
    (conflict,) = answer("timetable check two.toml")["conflicts"]
    assert (conflict["trains"], conflict["time"]) == (["0", "1"], "08:01:00")
    with pytest.raises(InputError, match="--train"):
        here("timetable check two.toml --train ice3")
    with pytest.raises(Exception, match="Missing option '--route'"):
        here("timetable check day.csv")


@pytest.mark.slow
def test_the_corridor_and_its_timetable_are_clean(answer):
    assert answer("route check corridor")["findings"] == []
    found = answer("timetable check corridor --conflicts")
    assert found["ok"]
    assert answer("timetable check corridor --route corridor --conflicts")["ok"]
    assert len({leg["train"] for leg in found["legs"]}) >= 30


@pytest.mark.slow
def test_the_corridor_runs_to_time_for_its_first_hour(tmp_path):
    """The timetable repeats every half hour."""
    session = on_autopilot("corridor", tmp_path, duration_s=3600)
    stops = session.table("stops")
    assert len(stops) >= 20
    assert stops["delay_s"].between(-120.0, 0.0).all()
    assert session.table("accidents").empty
    assert session.table("penalties").empty
