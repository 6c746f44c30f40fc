"""The lever, doors and changing ends, and commands that make no sense."""

import math

import pytest

from tests.rig import Rig, line

SENSELESS = {
    "doors at speed": ([("lever", 1), 5, ("lever", 0)], ("doors", 1), "moves"),
    "doors between stations": ([("lever", 1), 40, ("lever", -1), 50], ("doors", 1), "platform"),
    "power with the doors open": ([("doors", 1)], ("lever", 0.5), "doors"),
    "power under the emergency brake": ([("emergency",)], ("lever", 0.5), "released"),
    "automation under a brake": ([("emergency",)], ("mode", 0, "autopilot"), "released"),
    "power under automation": ([("mode", 50, "cruise")], ("lever", 1), "Automation"),
    "cruise at a stand": ([], ("mode", 0, "cruise"), "Too slow"),
    "trimming with no cruise": ([], ("cruise_step", 1), "not on"),
    "changing ends on the move": ([("lever", 1), 5], ("change_ends",), "Stop"),
    "reversing on the move": ([("lever", 1), 5], ("reverser", -1), "Stop"),
    "answering no failure": ([], ("respond", 0, "brake"), "Nothing"),
    "an unknown mode": ([], ("mode", 0, "warp"), "warp"),
    "a dispatcher's command": ([], ("throw_switch", 0, "A1"), "cannot"),
}


@pytest.mark.parametrize(("before", "command", "reason"), SENSELESS.values(), ids=SENSELESS)
def test_a_senseless_command_is_refused_logged_and_explained(before, command, reason):
    rig = Rig(line())
    for step in before:
        rig.do(*step) if isinstance(step, tuple) else rig.run(step)
    was = rig.state
    assert reason in rig.do(*command)
    assert reason in rig.state.notice
    assert rig.state.notice_code.isidentifier()
    assert rig.state._replace(notice="", notice_code="") == was
    assert rig.values("refused", "action") == [command[0]]
    rig.run(5)
    assert rig.state.notice == ""


def test_a_scenario_chooses_which_modes_exist():
    rig = Rig(line(), cab={"modes": ["cruise"]})
    assert "no autopilot" in rig.do("mode", target="autopilot")
    assert rig.do("mode", 50, "cruise") == rig.do("mode", target="manual") == ""


def test_the_lever_pauses_at_coast_and_stays_within_its_travel():
    rig = Rig(line())
    for step in (0.3, -0.2, -0.2, -0.2, -5):
        rig.do("lever_step", step)
    assert [row.value for row in rig.rows("applied")] == [0.3, 0.1, 0, -0.2, -1]
    assert rig.do("lever", math.nan)
    assert rig.state.lever == -1


def test_a_train_calls_changes_ends_and_comes_back():
    trains = [{"id": "1", "calls": ["A", "B", "A"]}]
    rig = Rig(line(1500), trains=trains)
    rig.finish()
    assert rig.values("stop", "station") == ["B", "A"]
    assert rig.values("applied", "action").count("change_ends") == 1
    assert rig.state.direction == -1
    assert rig.position_m == pytest.approx(1500 + (1500 - 200 + 400), abs=0.3)
    assert rig.rows("departure")[1].value == pytest.approx(0, abs=1)


def test_running_through_a_station_counts_as_a_missed_stop():
    rig = Rig(line(6000, stations={"A": 0, "B": 1000, "C": 6000}), protection={"atp": False})
    rig.do("mode", 50, "cruise")
    rig.until(lambda: rig.position_m > 1100)
    (missed,) = rig.rows("stop")
    assert (missed.fields["station"], missed.value) == ("B", None)
    assert rig.state.next_call == 2


def test_lateness_is_known_on_the_move():
    rig = Rig(line(3000), trains=[{"id": "1", "driver": "human", "margin": 0}])
    rig.run(40)
    assert rig.state.lateness_s == pytest.approx(40.2)
    rig.do("mode", target="autopilot")
    rig.until(lambda: rig.position_m > 1500)
    assert rig.state.lateness_s == pytest.approx(41, abs=2)
