import json
import shutil

import pytest

from railsim import open_session
from railsim.engine.session.folder import find_sessions
from tests.railsim.study.studies import write_study

HAZARDS = """equal_hazards = true
changes.risk_model = "published"
changes.failures.per_hour = { motor = 150, supply = 150 }
[[practice]]
name = "try"
"""


@pytest.mark.slow
def test_a_pilot_counts_events_writes_a_report_and_carries_on_where_it_stopped(cli, tmp_path):
    out = tmp_path / "pilot"
    command = ["study", "pilot", write_study(tmp_path, HAZARDS), "--participants", 2, "--out", out]
    result = json.loads(cli(*command, "--duration", 60, "--jobs", 2, "--json").stdout)
    sessions = [open_session(path) for path in find_sessions([out])]
    assert [(s.meta.participant, s.meta.condition, s.meta.driver) for s in sessions] == [
        ("p01", "off", "simulated"), ("p01", "on", "simulated"),
        ("p02", "on", "simulated"), ("p02", "off", "simulated"),
    ]  # fmt: skip
    failures = [[row[:2] for row in session.rows("1", "failure")] for session in sessions]
    assert failures[0] == failures[1] != failures[2] == failures[3]
    assert {each["failures"] for each in result["conditions"]} == {len(failures[0] + failures[2])}
    assert "Comparison of conditions" in (out / "report.html").read_text(encoding="utf-8")

    logs = [session.log_path("1") for session in sessions]
    recorded, touched_ns = [log.read_bytes() for log in logs], logs[0].stat().st_mtime_ns
    shutil.rmtree(sessions[3].folder)
    sessions[2].update(status="running")
    assert json.loads(cli(*command, "--duration", 60, "--jobs", 1, "--json").stdout) == result
    assert [log.read_bytes() for log in logs] == recorded
    assert logs[0].stat().st_mtime_ns == touched_ns
    assert "another --duration" in cli(*command, "--duration", 50, status=2).stderr


def test_a_copy_never_replaces_a_file(cli, tmp_path):
    mine = tmp_path / "mine.toml"
    cli("study", "copy", "workload", mine)
    assert "exists already" in cli("study", "copy", "feedback", mine, status=2).stderr
    assert "pair_question" in mine.read_text(encoding="utf-8")
