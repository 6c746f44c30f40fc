"""The answers about an incident, against drives that are simulated anew from their start."""

from pathlib import Path

import pytest

import railsim
from railsim.analysis.whatif.last_chance import last_chance_s
from tests.railsim.analysis.whatif.drives import EMERGENCY, SERVICE, drive, write_approach
from tests.railsim.engine.scenario.test_patterns import PATTERNS

RELEASED = Path(__file__).parents[3] / "released" / "0.1.0-recordings" / "sessions"
BARRIERS = {
    "curve-overspeed": {"protection"},
    "signal-passed": {"protection"},
    "low-adhesion": {"dry_rail", "sand"},
    "buffer-overrun": {"protection"},
}


def check_last_moments(answer, folder, event):
    for brake in ("service", "emergency"):
        for off_s in (-0.5, 0.5):
            at_s = event[f"last_{brake}_s"] + off_s
            branch = answer(f"whatif {folder} --id {event['train']} --at {at_s} --brake {brake}")
            [train] = [each for each in branch["trains"] if each["id"] == event["train"]]
            assert bool(train["accidents"]) == (off_s > 0), (brake, at_s)


def test_the_last_moments_are_those_of_a_fresh_drive(answer, crash):
    [event] = answer(f"whatif {crash}")["events"]
    assert (event["kind"], event["warned_s"], event["braked_s"]) == (
        "crossing_collision",
        pytest.approx(100 / (120 / 3.6), abs=0.1),
        22,
    )
    for key, command in [("last_service_s", SERVICE), ("last_emergency_s", EMERGENCY)]:
        drives = (
            drive(crash.parent / "approach.toml", event[key] + late_s, command=command)
            for late_s in (0.0, 0.1)
        )
        assert [len(each.accidents) for each in drives] == [0, 1]
    assert [(each["name"], each["prevents"]) for each in event["barriers"]] == [("detector", True)]


def test_a_near_miss_says_how_much_later_the_response_could_have_come(answer, crash, near_miss):
    [hit], [missed] = (answer(f"whatif {folder}")["events"] for folder in (crash, near_miss))
    assert (missed["kind"], missed["hazard"]) == ("near_miss", "crossing_collision")
    assert missed["last_emergency_s"] == hit["last_emergency_s"]
    spare_s = hit["last_emergency_s"] - 14
    assert f"{spare_s:.1f} s after the braking began." in " ".join(missed["sentences"])
    assert missed["gap_m"] == pytest.approx(spare_s * 120 / 3.6, abs=4)


def test_the_sentences_can_be_read_out_and_end_with_the_caution(here, capsys, crash):
    here(f"whatif {crash}")
    said = " ".join(capsys.readouterr().out.split())
    assert "braked at 0:00:22.0, 19.0 s after the hazard came into sight." in said
    assert said.endswith("A person might have acted otherwise.")


def test_an_accident_that_no_brake_could_avoid_has_no_last_moment(answer, tmp_path):
    scenario = write_approach(tmp_path)
    scenario.write_text(scenario.read_text().replace("start_m = 700", "start_m = 1500"))
    railsim.simulate(scenario, driver="none", out=tmp_path / "s")
    [event] = answer("whatif s")["events"]
    assert event["last_service_s"] is event["last_emergency_s"] is None
    assert "At no moment of the session would the emergency" in " ".join(event["sentences"])


def test_an_uneventful_session_says_so(here, capsys):
    here(f"whatif {RELEASED / 'live'}")
    assert capsys.readouterr().out == "Train 1 had no accident and no near miss.\n"


@pytest.mark.parametrize(
    ("avoids", "expected_s"),
    [
        (lambda at_s: at_s <= 41.7, 41.7),
        (lambda at_s: 30.0 <= at_s <= 90.3, 90.3),
        (lambda at_s: at_s <= 60.0 or 95.95 < at_s < 96.15, 60.0),
        (lambda at_s: False, None),
    ],
)
def test_the_search_finds_a_last_moment_that_holds_for_half_a_second(avoids, expected_s):
    assert last_chance_s(avoids, 100.0) == expected_s


@pytest.mark.slow
@pytest.mark.parametrize("name", PATTERNS)
def test_half_a_second_decides_each_pattern(answer, tmp_path, name):
    railsim.simulate(name, out=tmp_path / "s")
    [event] = [each for each in answer("whatif s")["events"] if each["kind"] == PATTERNS[name][0]]
    check_last_moments(answer, "s", event)
    preventing = {each["name"] for each in event["barriers"] if each["prevents"]}
    assert preventing >= BARRIERS.get(name, set())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["buffers", "derailment", "train-collision"])
def test_half_a_second_decides_each_accident_of_the_first_release(answer, name):
    check_last_moments(answer, RELEASED / name, answer(f"whatif {RELEASED / name}")["events"][0])
