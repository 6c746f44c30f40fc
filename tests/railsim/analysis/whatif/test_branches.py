"""Single branches and retakes: what they record, and what counts in them."""

import csv
import shutil

import pytest

import railsim
from libfiles.errors import InputError
from railsim import open_session
from railsim.engine.session.folder import find_sessions
from tests.railsim.analysis.whatif.drives import drive, motion
from tests.railsim.analysis.whatif.test_debrief import RELEASED
from tests.railsim.engine.scenario.test_patterns import PATTERNS


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def check_repeats(answer, parent, share, out):
    session = open_session(parent)
    answer(f"whatif {parent} --at {share * session.simulated_s:.1f} --out {out}")
    for train_id in session.train_ids:
        recorded, repeated = motion(parent, train_id), motion(out, train_id)
        both = recorded.keys() & repeated.keys()
        assert max(both) >= max(recorded) - 2.0
        assert {at_s: repeated[at_s] for at_s in both} == {at_s: recorded[at_s] for at_s in both}
    assert open_session(out).verify()


def test_a_branch_with_no_change_repeats_the_motion(answer, crash, tmp_path):
    check_repeats(answer, crash, 0.3, tmp_path / "same")
    check_repeats(answer, RELEASED / "live", 0.3, tmp_path / "old")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::libdb.log_reader.TornLogWarning")
@pytest.mark.parametrize("name", [*PATTERNS, *(path.name for path in find_sessions([RELEASED]))])
def test_every_pattern_and_released_session_repeats(answer, tmp_path, name):
    parent = RELEASED / name
    if name in PATTERNS:
        parent = railsim.simulate(name, out=tmp_path / "s").folder
    check_repeats(answer, parent, 0.4, tmp_path / "same")


@pytest.mark.parametrize("by_s", [-9.0, 2.0])
def test_a_shifted_response_is_a_drive_that_braked_then(answer, crash, tmp_path, by_s):
    [train] = answer(f"whatif {crash} --shift {by_s} --out b")["trains"]
    fresh = drive(crash.parent / "approach.toml", 22.0 + by_s, tmp_path / "fresh")
    assert len(train["accidents"]) == len(fresh.accidents) == (by_s > 0)
    last = [list(motion(folder, "1").values())[-1] for folder in (tmp_path / "b", fresh.folder)]
    assert last[0] == last[1]


@pytest.mark.parametrize(
    ("setting", "accidents"),
    [("events.car.at_s=50", 0), ("events.car.for_s=5", 0), ("weather.kind=rain", 1)],
)
def test_a_changed_setting_acts_and_is_in_the_record(answer, crash, tmp_path, setting, accidents):
    [train] = answer(f"whatif {crash} --set {setting} --out b")["trains"]
    [recorded] = open_session(crash).score()["trains"][0]["accidents"]
    faster = [each["speed_kmh"] > recorded["speed_kmh"] for each in train["accidents"]]
    assert faster == [True] * accidents
    assert open_session(tmp_path / "b").verify()


def test_only_the_time_after_the_parting_counts(answer, crash, tmp_path):
    score = answer(f"whatif {crash} --at 12 --brake emergency --out b")
    branch, [train] = open_session(tmp_path / "b"), score["trains"]
    *_, (last_m, _) = motion(branch.folder, "1").values()
    assert score["parent"]["at_s"] == 12
    assert score["simulated_s"] == pytest.approx(branch.simulated_s - 12)
    assert train["distance_m"] == pytest.approx(last_m - 12 * 120 / 3.6, abs=0.1)
    answer("export b --csv tables")
    [row] = table(tmp_path / "tables" / "sessions.csv")
    assert (row["parent"], row["branch"], row["counts"]) == ("s", "what_if", "false")
    assert min(float(each["at_s"]) for each in table(tmp_path / "tables" / "samples.csv")) == 12
    fitted = answer("risk fit b --resamples 0")
    assert fitted["slices"] * fitted["slice_s"] == pytest.approx(score["simulated_s"], abs=1)


def test_a_what_if_never_passes_for_a_persons_driving(answer, tmp_path):
    answer(f"whatif {RELEASED / 'live'} --at 5 --out b")
    meta = open_session(tmp_path / "b").meta
    assert (meta.driver, meta.participant) == ("what_if", None)
    with pytest.raises(InputError, match="what-if"):
        answer("driver fit b --out driver.toml")


def test_a_retake_needs_only_its_own_folder(answer, crash, tmp_path):
    shutil.copytree(crash, tmp_path / "first")
    score = answer("run --from first --at 5 --fast --driver simulated --out again")
    shutil.rmtree(tmp_path / "first")
    assert score["parent"]["kind"] == "retake" and score["parent"]["session"].endswith("first")
    assert score["trains"][0]["accidents"] == []
    before = [
        {at_s: each for at_s, each in motion(folder, "1").items() if at_s < 5}
        for folder in (crash, tmp_path / "again")
    ]
    assert before[0] == before[1] != {}
    assert answer("replay again --verify")["identical"]
    assert answer("whatif again --at 6 --brake service")["parent"]["at_s"] == 6


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("whatif {} --at 999 --brake service", r"--at: expected a time from 0 to 3\d"),
        ("whatif {} --at nan", "--at: expected a time"),
        ("whatif {} --brake service", "say when"),
        ("whatif {} --at 3 --brake service --shift 1", "only one of"),
        ("whatif {} --shift -23", "before the session began"),
        ("whatif {} --shift 1 --at 25", "did not brake from 25 s on"),
        ("whatif {} --set route=moorland", "not a setting that can change in mid-run"),
        ("whatif {} --set view.sight_m=far", "--set view.sight_m: .*number"),
        ("whatif {} --set events.cra.at_s=3", "Did you mean 'car'"),
        ("whatif {} --at 9 --set events.car.at_s=50", "cannot change at 9 s"),
        ("run --fast --from {} --at -1", "--at: expected a time"),
        ("run --fast --from {}", "give both"),
        ("run --fast --from {} --at 3 --seed 2", "keeps its session's scenario and seed"),
    ],
)
def test_a_branch_that_cannot_be_is_refused_and_leaves_nothing(here, crash, tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        here(f"{line.format(crash)} --out b")
    assert not list(tmp_path.glob("b/*"))
