"""Gradients and platforms that do not suit a train, in `route check`, `profile` and `run`."""

import pytest

from libfiles.errors import InputError
from librail.journey import fastest_runs, whole_line
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.faults import Flaw
from pathnet.trains import load_stock
from railsim.cli.profile import profile
from railsim.engine.scenario import scenario_warnings
from tests.pathnet.routes import loop, plain_route
from tests.rig import Rig, inputs_for

FREIGHT = """
name = "Freight"
length_m = 600
mass_t = 2000
max_speed_kmh = 100
traction = { effort_kn = [[0, 300]], power_kw = 5600 }
resistance = { a_n = 25000, c_n_per_ms2 = 30 }
brakes = { planned_ms2 = 0.3, service_ms2 = 0.45, emergency_ms2 = 0.5 }
"""


@pytest.fixture
def freight(tmp_path):
    (tmp_path / "freight.toml").write_text(FREIGHT)
    return tmp_path / "freight.toml"


def graded(permille, from_m, to_m, stations=(700, 8000), **track):
    gradients = [{"from_m": from_m, "permille": permille}, {"from_m": to_m, "permille": 0}]
    return plain_route(stations, gradients=gradients, **track)


def findings(route, train, kind):
    found = check_route(build_layout(route, stock=load_stock(train)), [])
    return [finding for finding in found if finding.kind is kind]


def warnings(route, train, calls=("A", "B"), **keys):
    trains = [{"id": "1", "stock": str(train), "calls": list(calls)}]
    found = scenario_warnings(inputs_for(route, trains=trains, **keys))
    return [warning for warning in found if warning.startswith("Track")]


@pytest.mark.parametrize(("permille", "at_m", "way"), [(-60, 2500, "up"), (60, 5500, "down")])
def test_a_fall_that_the_service_brake_cannot_hold_is_found(freight, permille, at_m, way):
    [finding] = findings(graded(permille, 2000, 6000), freight, Flaw.RUNAWAY)
    assert finding.position_m == pytest.approx(at_m, abs=40)
    assert f"cannot hold Freight on a gradient that falls at 60.0 per mille, going {way}" in (
        finding.fault
    )
    assert "49 per mille or less" in finding.remedy


@pytest.mark.parametrize(("permille", "holds"), [(-49, True), (-51, False)])
def test_the_finding_agrees_with_what_the_simulated_train_does(freight, permille, holds):
    route = graded(permille, 0, 6000)
    assert (findings(route, freight, Flaw.RUNAWAY) == []) is holds
    trains = [{"id": "1", "driver": "human", "stock": str(freight), "calls": ["A", "B"]}]
    rig = Rig(route, trains=trains)
    rig.reach(5)
    rig.do("lever", -1)
    rig.run(10)
    assert (rig.state.acceleration_ms2 <= 0) is holds


def test_a_dip_that_is_shorter_than_the_train_does_no_harm(freight):
    assert findings(graded(-60, 2000, 2300), freight, Flaw.RUNAWAY) == []


def test_a_stall_at_a_station_is_named_there(freight):
    route = graded(18, 4000, 5200, (700, 5000, 8000))
    [finding] = findings(route, freight, Flaw.STALL)
    assert finding.position_m == pytest.approx(5000)
    assert "at station 'B'" in finding.fault
    with pytest.raises(InputError, match="at 5,000 m on track 'main', at station 'B'"):
        fastest_runs(load_stock(freight), whole_line(build_layout(route).network))


def test_a_stall_on_the_move_is_found_where_the_fastest_run_ends(freight):
    route = graded(40, 2000, 6000)
    [finding] = findings(route, freight, Flaw.STALL)
    assert 2600 < finding.position_m < 4000
    with pytest.raises(InputError, match=rf"at {finding.position_m:,.0f} m .* after station 'A'"):
        fastest_runs(load_stock(freight), whole_line(build_layout(route).network))


@pytest.mark.parametrize(("end_m", "expected_m"), [(3500, []), (5000, [4930])])
def test_a_climb_that_needs_a_run_up_is_a_fault_only_with_a_signal_on_it(
    freight, end_m, expected_m
):
    route = graded(18, 4000, 5200, block_ends_m=[780, end_m, 8080])
    found = findings(route, freight, Flaw.STALL)
    assert [finding.position_m for finding in found] == pytest.approx(expected_m)
    assert all("at signal 'main 2 up'" in finding.fault for finding in found)


def test_a_run_is_warned_only_of_what_lies_on_its_way(freight):
    route = graded(-60, 5000, 7000, (700, 4000, 8000))
    assert warnings(route, freight) == []
    [warning] = warnings(route, freight, ["A", "C"])
    assert warning.startswith("Track 'main' at 5,5")
    assert "cannot hold Freight" in warning


@pytest.mark.parametrize(
    "keys",
    [
        {"weather": {"kind": "snow", "temperature_c": -5}},
        {"events": [{"action": "weather", "target": "snow", "temperature_c": -5, "at_s": 60}]},
    ],
)
def test_a_run_is_warned_of_what_its_weather_does(keys):
    route = graded(-75, 3000, 5000)
    assert warnings(route, "ice3") == []
    [warning] = warnings(route, "ice3", **keys)
    assert "cannot hold ICE 3 on a gradient that falls at 75.0 per mille in snow" in warning


def test_a_run_is_warned_of_tight_curves_and_fast_crossings():
    segments = [{"length_m": 3000}, {"length_m": 500, "radius_m": 400}, {"length_m": 5500}]
    limits = [{"from_m": 0, "speed_kmh": 210}]
    route = plain_route(crossings=range(4000, 7000, 500), segments=segments, limits=limits)
    curve, *crossings = warnings(route, "ice3")
    assert "at 3,000 m: A curve of 400 m is too tight" in curve
    assert len(crossings) == 3
    assert crossings[-1].endswith("shows 3 more of this kind.")


@pytest.mark.parametrize("loops", [[], [loop(150, 380)]], ids=["plain", "behind a switch"])
def test_a_tail_beyond_the_buffers_is_found_and_warned_of(freight, loops):
    route = plain_route((500, 8000), more_tracks=loops)
    words = "its tail would stand 100 m beyond the buffers"
    assert words in findings(route, freight, Flaw.STATION)[0].fault
    [warning] = warnings(route, freight)
    assert words in warning
    assert warnings(route, freight, ["B", "A"]) == []


def test_profile_warns_of_what_its_curve_does_not_show(freight, tmp_path, capsys):
    (tmp_path / "line.toml").write_text(
        'name = "Fall"\nstations = [{ name = "A", at_m = 700 }, { name = "B", at_m = 4000 }]\n'
        '[[tracks]]\nname = "main"\nsegments = [{ length_m = 5000 }]\n'
        "limits = [{ from_m = 0, speed_kmh = 80 }]\n"
        "gradients = [{ from_m = 1000, permille = -60 }, { from_m = 3000, permille = 0 }]\n"
    )
    profile(route=str(tmp_path / "line.toml"), train=str(freight))
    assert "warning: Track 'main' at 1,5" in capsys.readouterr().err
