import numpy as np
import pytest
from scipy import stats

from railsim.analysis.report.page import write_report
from railsim.analysis.report.parts import Chart, ReportTable
from railsim.analysis.scoring import score_session
from railsim.analysis.statistics import contrasts
from railsim.engine.simulation import run_fast
from railsim.study.archive import Archive
from railsim.study.design import whole_plan
from railsim.study.loading import load_study
from tests.railsim.study.studies import TWO_CONDITIONS, write_study

DRAWN = np.random.default_rng(1).normal(size=(2, 9)) * [[1], [3]] + [[0], [1]]
CONDITIONS = """changes.events = [{ action = "stick_vehicle", target = "Lane", at_s = 8 }]
changes.duration_s = 60
[[practice]]
name = "try"
[[conditions]]
name = "<script>$x$"
[[conditions]]
name = "snow"
changes.weather.kind = "snow"
"""


def test_one_value_or_equal_values_give_no_interval():
    assert contrasts.mean_of([3.0]) == (1, 3.0, None, None, None)
    assert contrasts.mean_of([0.1 + 0.2, 0.3, 0.3]).p is None


def test_holm_steps_down_and_never_reorders():
    adjusted = contrasts.holm([0.01, None, 0.04, 0.03, 0.005])
    assert adjusted == [pytest.approx(0.03), None, 0.06, 0.06, 0.02]


def sections_of(folder, keys, participants):
    study = load_study(write_study(folder, keys, CONDITIONS), pilot=True)
    archive, distances_m = Archive(folder / "out", study), {}
    for code, slots in whole_plan(study.file, participants).items():
        for slot in slots:
            session = archive.begin(slot).session
            run_fast(session)
            if (code, slot.period) == ("p04", 2):
                session.update(status="interrupted")
            distances_m[code, slot.condition.name] = score_session(session).trains[0].distance_m
    return write_report([folder / "out"], folder / "r.html"), distances_m


@pytest.fixture(scope="module")
def within(tmp_path_factory):
    folder = tmp_path_factory.mktemp("within")
    return folder, *sections_of(folder, "", 4)


def tables_of(sections):
    blocks = (block for section in sections for block in section.blocks)
    return {each.name: each for each in blocks if isinstance(each, ReportTable | Chart)}


def column_of(table, heading):
    return [row[table.header.index(heading)] for row in table.rows]


def row_of(sections, name, heading):
    table = tables_of(sections)[name]
    return dict(zip(table.header, next(r for r in table.rows if r[0] == heading), strict=True))


def test_a_within_study_is_compared_in_pairs_without_practice_or_unfinished_sessions(within):
    folder, sections, distances_m = within
    differences_m = [
        distances_m[p, "snow"] - distances_m[p, "<script>$x$"] for p in ("p01", "p02", "p03")
    ]
    row = row_of(sections, "differences", "Distance (m)")
    assert (row["Paired"], row["Participants"]) == (True, 3)
    assert row["Low"] < row["Difference"] < row["High"]
    assert row["Difference"] == pytest.approx(np.mean(differences_m))
    assert list(row_of(sections, "scores", "Distance (m)")) == ["Measure", "<script>$x$", "snow"]
    page = (folder / "r.html").read_text("utf-8")
    assert "Each driver against the group" in page and "<script" not in page


def test_every_chapter_counts_the_same_sessions_and_the_report_says_which(within):
    _, sections, _ = within
    assert sections[0].findings[0].text == (
        "The report counts 7 of 12 sessions. "
        "It leaves out 4 practice runs and 1 unfinished attempt."
    )
    tables = tables_of(sections)
    for name in ("drives", "risk-by-participant", "scores-by-participant"):
        assert len(tables[name].rows) == 7
        assert set(column_of(tables[name], "Condition")) == {"<script>$x$", "snow"}
    assert column_of(tables["failure-index"], "Condition") == ["<script>$x$", "snow"]
    assert sum(column_of(tables["occupancy"], "seconds")) == pytest.approx(7 * 60, rel=0.05)


def test_each_of_a_studys_drives_has_a_name_of_its_own(within):
    names = column_of(tables_of(within[1])["drives"], "Drive")
    assert len(set(names)) == 7 and "p01/03-snow" in names


def test_a_practice_run_by_itself_gets_a_report_that_says_so(within, tmp_path):
    sections = write_report([within[0] / "out/p01/01-try"], tmp_path / "r.html")
    assert "this counts 1 practice run" in sections[0].findings[0].text
    assert list(row_of(sections, "scores", "Distance (m)")) == ["Measure", "try"]


@pytest.mark.slow
def test_a_between_study_is_compared_by_groups(tmp_path):
    sections, _ = sections_of(tmp_path, 'design = "between"', 4)
    row = row_of(sections, "differences", "Distance (m)")
    assert (row["Paired"], row["Participants"]) == (False, 4)


def test_conditions_are_ranked_by_risk_only_where_it_differs(within, tmp_path):
    def said(sections):
        return next(each for each in sections if each.title == "Risk over time").findings[0].text

    study = load_study(write_study(tmp_path, "", TWO_CONDITIONS), pilot=True)
    archive = Archive(tmp_path / "out", study)
    for slot in whole_plan(study.file, 1)["p01"]:
        run_fast(archive.begin(slot).session)
    assert "highest in" not in said(write_report([tmp_path / "out"], tmp_path / "r.html"))
    assert "highest in" in said(within[1])


def test_standard_scores_match_scipy():
    scores = contrasts.standard_scores(dict(enumerate(DRAWN[0])))
    assert list(scores.values()) == pytest.approx(stats.zscore(DRAWN[0], ddof=1))
