"""A recorded forecast, as it reaches the score, the exports, the report and the replay."""

import csv
from pathlib import Path

import pytest

import railsim
from dashboard_server import Panel
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.analysis.report.page import write_report
from railsim.analysis.scoring import many
from railsim.playback.player import LEAD_IN_S, Player
from railsim.playback.story import MomentKind

RELEASED = Path(__file__).parents[2] / "released/0.1.0-recordings/sessions/buffers"


def braking_at(margin_s, out):
    """A train coasts towards a tree, and the emergency brake is left until that margin."""
    train = {"id": "101", "driver": "human", "calls": ["Aldermoor", "Brookfield"]}
    changes = {
        "trains": [train | {"start_m": 1000, "start_kmh": 80}],
        "events": [{"action": "obstruct", "target": "tree", "place_m": 1800}],
        "protection": {"alerter": False},
    }
    simulation = railsim.Simulation(changes=changes, driver="none", duration_s=70, out=out)
    braked = False
    while not simulation.finished:
        simulation.advance(0.1)
        left_s = simulation.state("101").margin_s
        if not braked and left_s is not None and left_s < margin_s:
            braked = not simulation.send("101", railsim.Command(railsim.Action.EMERGENCY))
    simulation.close()
    return railsim.open_session(out)


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forecasts")
    margins_s = {"close": 2.5, "closer": 1.0, "crash": -3.0}
    return {name: braking_at(s, folder / name) for name, s in margins_s.items()}


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_the_score_has_the_near_miss_and_expects_more_of_a_crash(sessions):
    close, _, crash = (session.score()["trains"][0] for session in sessions.values())
    (miss,) = close["incidents"]
    assert (miss["kind"], miss["hazard"]) == ("near_miss", "obstacle_collision")
    assert miss["margin_s"] == pytest.approx(2.5, abs=0.3) and miss["speed_kmh"] > 70
    assert close["forecast"]["least_margin_s"] == pytest.approx(miss["margin_s"], abs=0.1)
    assert crash["forecast"]["expected_accidents"] > close["forecast"]["expected_accidents"] > 0
    assert not crash["incidents"] and crash["risk"]["expected_accidents"] is None


def test_the_exports_have_the_forecast_and_leave_it_empty_for_an_old_session(sessions, tmp_path):
    paths = [sessions["close"].folder, RELEASED]
    for name, write in (("csv", write_tidy), ("bids", write_bids)):
        write(read_sources(paths[0].parent, paths, lambda _: None), tmp_path / name)
    samples = table(tmp_path / "csv/samples.csv")
    levels = {
        name: {s["level"] for s in samples if s["session"] == name} for name in ("close", "buffers")
    }
    assert levels["close"] > {"low"} and levels["buffers"] == {""}
    assert [row["near_misses"] for row in table(tmp_path / "csv/measures.csv")] == ["1", ""]
    (incident,) = table(tmp_path / "csv/incidents.csv")
    events = table(next((tmp_path / "bids").rglob("sub-close*_events.tsv")), "\t")
    (event,) = [each for each in events if each["trial_type"] in ("near_miss", "incident")]
    assert (event["onset"], event["value"]) == (incident["at_s"], incident["margin_s"])


def test_the_report_lists_near_misses_by_margin_and_scores_each_session_once(
    sessions, tmp_path, monkeypatch
):
    scored, score_session = [], many.score_session
    monkeypatch.setattr(many, "score_session", lambda *a: scored.append(a) or score_session(*a))
    folders = [each.folder for each in sessions.values()]
    sections = write_report(folders, tmp_path / "r.html", incident_count=0)
    (section,) = [each for each in sections if each.title == "Forecast"]
    blocks = {getattr(block, "name", ""): block for block in section.blocks}
    assert [row[0] for row in blocks["near-misses"].rows] == ["closer", "close"]
    assert {row[0] for row in blocks["forecast"].rows} == set(sessions)
    assert any("rests on simulated drivers" in f.text and f.caution for f in section.findings)
    assert len(scored) == len(sessions)


def test_a_report_on_an_old_session_has_no_forecast_and_says_what_its_model_missed(tmp_path):
    sections = write_report([RELEASED], tmp_path / "r.html")
    assert "Forecast" not in [section.title for section in sections]
    findings = [finding.text for section in sections for finding in section.findings]
    assert any("no failure state for 1 accident" in text for text in findings)


def test_replay_draws_the_true_forecast_and_jumps_to_the_near_miss(sessions):
    player, score = Player(sessions["close"]), sessions["close"].score()["trains"][0]
    assert player.story.risks.max() == score["forecast"]["peak_p_accident"]
    player.jump([MomentKind.NEAR_MISS])
    assert player.now_s() == pytest.approx(score["incidents"][0]["at_s"] - LEAD_IN_S)
    margin_s = player.picture.train.shown_margin_s
    player.step(0.1)
    assert player.picture.train.shown_margin_s == pytest.approx(margin_s - 0.1, abs=0.03)
    panel = Panel(player)
    panel.recall(player.recent_states())
    assert panel.instruments()["risk"].spells[0][0] == pytest.approx(player.now_s(), abs=1.0)
