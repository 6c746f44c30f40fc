from datetime import date

import pytest

from libfiles.errors import InputError
from railsim import Simulation
from railsim.engine.scenario.file import load_scenario
from railsim.engine.scenario.resolving import resolve
from tests.libsched.feeds import DAY_TABLES, FREQUENCIES_HEADER, write_feed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CHART = "position_km,limit_kmh,station\n0,120,Ash\n3,,Birch\n6,,Cedar\n"


@pytest.fixture
def scenario(tmp_path):
    def write(text="", day="2026-03-02", **tables):
        write_feed(tmp_path, **DAY_TABLES | tables)
        (tmp_path / "line.csv").write_text(CHART)
        head = f'route = "line.csv"\ntimetable = "feed"\ntimetable_date = {day}\n'
        (tmp_path / "day.toml").write_text(head + text)
        return tmp_path / "day.toml"

    return write


def trains(path, **changes):
    return {train.id: train for train in resolve(load_scenario(path, changes)).plan.trains}


@pytest.mark.parametrize("day", ["2026-03-02", '"2026-03-02"', '"20260302"', "20260302"])
def test_every_train_of_the_date_is_in_the_plan(scenario, day):
    found = trains(scenario(day=day))
    assert list(found) == ["11", "12", "13"]
    assert found["13"].calls[-1].arrival_s == 18 * 3600 + 5 * 60 + 20


def test_the_date_can_be_changed_from_python(scenario):
    assert list(trains(scenario(), timetable_date=date(2026, 3, 7))) == ["21"]


def test_a_listed_train_is_chosen_by_its_trip_id_and_runs_once(scenario):
    found = trains(scenario('[[trains]]\nid = "back"\ndriver = "human"\n'))
    assert [(name, train.manned) for name, train in found.items()] == [
        ("back", True),
        ("11", False),
        ("13", False),
    ]


def test_a_later_start_takes_trains_from_their_next_call(scenario):
    path = scenario('start_time = "6:02"\n')
    assert [call.departure_s for call in trains(path)["11"].calls] == [120, 360]
    assert list(trains(path, start_time="6:05")) == ["12", "13"]


def test_a_day_of_too_many_trains_is_run_in_parts(scenario):
    path = scenario(frequencies=FREQUENCIES_HEADER + "first,5:00:00,23:00:00,300\n")
    with pytest.raises(InputError, match=r"218 trains.*start_time and duration_s"):
        trains(path)
    assert list(trains(path, duration_s=700)) == ["11-0500", "11-0505", "11-0510"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"timetable_date": "2026-04-01"}, "timetable_date.*feed.*2026-04-01.*to 2026-03-31"),
        ({"timetable_date": "2026-02-30"}, "timetable_date.*a date that exists"),
        ({"timetable": __file__}, "not a GTFS feed"),
        ({"timetable": None}, "needs `timetable`"),
        ({"trains": [{"id": "slow"}]}, "that date has no train 'slow'"),
        ({"start_time": "25:00"}, "no train leaves at 25:00:00 or later"),
    ],
)
def test_a_mistake_is_named(scenario, changes, message):
    with pytest.raises(InputError, match=message):
        trains(scenario(), **changes)


def test_a_train_of_the_day_is_driven(scenario):
    simulation = Simulation(scenario(day="2026-03-07"))
    simulation.advance(700.0)
    assert simulation.finished
    assert not simulation.accidents


def test_the_timetable_commands_take_a_date(scenario, answer):
    scenario()
    options = "--date 2026-03-02 --out day.csv"
    assert answer(f"timetable import feed {options}")["trains"] == ["11", "12", "13"]
    assert answer(f"timetable import feed --trip back {options}")["trains"] == ["12"]
    part = answer(f"timetable import feed --from Cedar --to birch {options}")
    assert (part["trains"], part["calls"]) == (["11", "13"], 4)
    legs = answer("timetable check feed --date 2026-03-07 --route line.csv")["legs"]
    assert [(leg["train"], leg["allowed_s"]) for leg in legs] == [("21", 600)]
