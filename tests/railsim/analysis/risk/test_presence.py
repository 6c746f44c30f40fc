"""A train counts only from entering the railway to leaving it."""

import csv

import pytest

import railsim
from libdb.conditions import load_conditions
from libfiles.errors import InputError
from railsim.analysis.export import read_sources, write_bids
from railsim.analysis.methods.reliability import logged_scores
from railsim.analysis.methods.route_index import RouteTallies
from railsim.analysis.report.page import write_report
from railsim.engine.trajectories import session_trajectories
from tests.railsim.study.studies import write_scenario

DURATION_S = 520
DEPARTURES_S = {"early": 0, "late": 450, "never": 5000}


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("presence")
    trains = [
        {"id": name, "calls": ["Here", "There"], "departs_s": at_s}
        for name, at_s in DEPARTURES_S.items()
    ]
    events = [{"action": "fail", "target": "motor", "train": "late", "at_s": 5, "for_s": 480}]
    return railsim.simulate(
        write_scenario(folder),
        duration_s=DURATION_S,
        changes={"trains": trains, "events": events},
        out=folder / "session",
    )


@pytest.fixture(scope="module")
def spans_s(session):
    """By the railway's own log."""
    at_s = {(r.event, r.fields["train"]): r.time_s for r in session.rows(None, ["entered", "left"])}
    assert at_s.keys() == {("entered", "early"), ("left", "early"), ("entered", "late")}
    assert at_s["entered", "late"] > 100
    return {"early": (0.0, at_s["left", "early"]), "late": (at_s["entered", "late"], DURATION_S)}


@pytest.fixture(scope="module")
def total_s(spans_s):
    return sum(left_s - entered_s for entered_s, left_s in spans_s.values())


def test_a_score_holds_no_risk_from_before_or_after(session, spans_s):
    risks = {train["id"]: train["risk"] for train in session.score()["trains"]}
    assert set(risks["never"].values()) == {0.0}
    for name, (entered_s, left_s) in spans_s.items():
        assert risks[name]["cumulative"] / risks[name]["average"] == pytest.approx(
            left_s - entered_s
        )


@pytest.mark.parametrize("name", ["crossing", "frontal"])
def test_a_fit_counts_no_time_from_before_or_after(session, spans_s, name):
    conditions = load_conditions(name)
    assert session_trajectories(session, "never", conditions) == []
    for train_id, span_s in spans_s.items():
        (trajectory,) = session_trajectories(session, train_id, conditions)
        assert (trajectory.times_s[0], trajectory.times_s[-1]) == pytest.approx(span_s)


def test_the_reliability_score_ends_when_the_train_leaves(session, spans_s):
    assert logged_scores(session, "early").end_s == spans_s["early"][1]


def test_the_accident_rate_by_the_hour_is_of_time_on_the_railway(session, total_s):
    tallies = RouteTallies()
    tallies.add(session)
    by_time = tallies.indices()[0].usual_rates[0]
    assert 3600 * by_time.exposure == pytest.approx(total_s, abs=1.0)


def test_the_exported_stays_fill_the_time_on_the_railway(session, total_s, tmp_path):
    write_bids(read_sources(session.folder, [session.folder], lambda _: None), tmp_path)
    with next(tmp_path.rglob("*_events.tsv")).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    stays_s = [float(row["duration"]) for row in rows if row["trial_type"] == "safety_state"]
    assert sum(stays_s) == pytest.approx(total_s)


@pytest.mark.slow
def test_the_report_agrees_with_the_scores(session, total_s, tmp_path):
    sections = write_report([session.folder], tmp_path / "r.html")
    blocks = (block for section in sections for block in section.blocks)
    tables = {block.name: block for block in blocks if not isinstance(block, str)}

    def total(name, column):
        return sum(row[tables[name].header.index(column)] for row in tables[name].rows)

    cumulative = sum(train["risk"]["cumulative"] for train in session.score()["trains"])
    assert total("risk-by-participant", "Cumulative 1/M") == pytest.approx(cumulative)
    assert 60 * total("drives", "Minutes") == pytest.approx(total_s)


def test_a_report_on_trains_that_never_entered_says_why_there_is_none(tmp_path):
    trains = [{"id": "1", "calls": ["Here", "There"], "departs_s": 5000}]
    railsim.simulate(
        write_scenario(tmp_path), changes={"trains": trains, "duration_s": 5}, out=tmp_path / "s"
    )
    with pytest.raises(InputError, match="no driven train spent any time on the railway"):
        write_report([tmp_path / "s"], tmp_path / "r.html")
