"""Logged values and scores, from the log to the score, the export and the report."""

import csv
import json
from statistics import fmean

from railsim import Command, Simulation, open_session, simulate
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.analysis.report.comparison_chapter import ComparisonChapter
from railsim.analysis.report.page import render
from railsim.analysis.report.value_chapter import ValueChapter
from railsim.analysis.scoring import score_session
from railsim.analysis.statistics.observations import Observations
from railsim.engine.session.labels import Labels
from tests.railsim.engine.plugins.samples import EXAMPLE, plugin


def spare(session):
    rows = session.rows("101", "command")
    return [(row.time_s, row.value) for row in rows if row.fields["action"] == "value"]


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def exported(write, sessions, out):
    paths = [session.folder for session in sessions]
    write(read_sources(paths[0].parent, paths, lambda _: None), out)
    return out


def test_a_value_changes_no_other_row_and_no_other_score(recorded):
    def rows(session):
        every = (row[:-1] for name in (None, "101") for row in session.rows(name))
        return [row for row in every if row[1] != "hash" and "action=value" not in row[5]]

    with_it, without = recorded
    assert len(spare(with_it)) > 100
    assert rows(with_it) == rows(without)
    first, second = (session.score()["trains"][0] | {"scores": None} for session in recorded)
    assert first == second
    assert with_it.verify()
    assert with_it.simulation_at(20).digest() == without.simulation_at(20).digest()


def test_a_value_leaves_the_alerter_and_the_digest_alone(tmp_path):
    def drive(outlook):
        return None if outlook.time_s else Command("lever", 0.3)

    path = plugin(tmp_path, "railsim.LoggedValue('one', lambda outlook: 1, every_s=0.3)")
    arguments = {"driver": drive, "changes": {"protection": {"alerter_light_s": 3}}}
    logging, plain = (
        Simulation(out=tmp_path / "s", plugins=path, **arguments),
        Simulation(**arguments),
    )
    for _ in range(50):
        logging.advance(0.14)
        plain.advance(0.14)
    assert (logging.state("101").alerter, logging.digest()) == ("light", plain.digest())
    logging.close()
    assert [at_s for at_s, _ in spare(open_session(tmp_path / "s"))] == [
        round(0.3 * step, 1) for step in range(24)
    ]


def test_scores_are_stored_and_can_be_worked_out_for_older_sessions(recorded, tmp_path, forget):
    with_it, without = (open_session(session.folder) for session in recorded)
    forget()
    late_s = sum(value < 10 for _, value in spare(with_it))
    scores = with_it.score()["trains"][0]["scores"]
    assert late_s > 0
    assert scores["late_s"] == {
        "value": late_s, "label": "Time with under 10 s to brake", "unit": "s", "description": "",
    }  # fmt: skip
    assert scores["spare_s_mean"]["value"] == fmean(value for _, value in spare(with_it))
    newer = plugin(tmp_path, "railsim.Score('accidents', lambda drive: drive.duration_s)")
    scores = without.score(plugins=[EXAMPLE, newer])["trains"][0]["scores"]
    assert {name: each["value"] for name, each in scores.items()} == {
        "late_s": None, "plugin_accidents": without.simulated_s,
    }  # fmt: skip
    assert open_session(without.folder).score()["trains"][0]["scores"] == {}


def test_what_is_not_finite_is_unknown(tmp_path):
    both = "railsim.LoggedValue('v', lambda o: float('nan')), railsim.Score('s', lambda d: 1e999)"
    session = simulate(duration_s=2, plugins=plugin(tmp_path, both), out=tmp_path / "s")
    scores = open_session(session.folder).score()["trains"][0]["scores"]
    assert (scores["s"]["value"], scores["v_mean"]["value"], spare(session)) == (None, None, [])


def test_both_reach_the_tables_and_their_dictionary(recorded, tmp_path):
    out = exported(write_tidy, recorded[::-1], tmp_path / "out")
    values = table(out / "value_spare_s.csv")
    assert [(float(row["at_s"]), float(row["spare_s"])) for row in values] == spare(recorded[0])
    late_s = recorded[0].meta.scores["late_s"].trains["101"]
    assert [row["late_s"] and float(row["late_s"]) for row in table(out / "measures.csv")] == [
        "",
        late_s,
    ]
    units = {(row["table"], row["column"]): row["unit"] for row in table(out / "dictionary.csv")}
    assert units["value_spare_s.csv", "spare_s"] == units["measures.csv", "late_s"] == "s"
    assert table(out / "sessions.csv")[1]["plugins"].startswith("braking_aid ")


def test_both_reach_bids(recorded, tmp_path):
    out = exported(write_bids, recorded, tmp_path / "out")
    [path] = out.rglob("*_task-drive_beh.tsv")
    values = table(path, "\t")
    assert [(float(row["at_s"]), float(row["spare_s"])) for row in values] == spare(recorded[0])
    assert json.loads((out / "task-drive_beh.json").read_text("utf-8"))["spare_s"]["Units"] == "s"
    assert json.loads((out / "sessions.json").read_text("utf-8"))["late_s"]["Units"] == "s"
    assert [row["late_s"] == "n/a" for row in table(out / "sub-p1/sub-p1_sessions.tsv", "\t")] == [
        False,
        True,
    ]


def test_both_reach_the_report(recorded):
    labels = Labels(recorded)
    comparison, values = ComparisonChapter(Observations(labels)), ValueChapter(labels)
    for session in recorded:
        comparison.add(session, score_session(session))
        values.add(session, score_session(session))
    [means] = [b for b in comparison.sections()[0].blocks if getattr(b, "name", "") == "scores"]
    late_s = recorded[0].meta.scores["late_s"].trains["101"]
    assert ["Time with under 10 s to brake (s)", late_s, None] in means.rows
    [section] = values.sections()
    assert [row[2:] for row in section.blocks[0].rows] == spare(recorded[0])
    assert "image/svg+xml" in render("Values", [section])
