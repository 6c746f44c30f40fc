"""One participant at a real window, with real keys, and two power cuts."""

import json
from contextlib import ExitStack, suppress

import pytest

from railsim.analysis.scoring.record import record_of
from railsim.engine.session.folder import find_sessions
from tests.pointing import xdotool
from tests.railsim.live.hosting.lab import commands
from tests.railsim.live.hosting.processes import Program, is_gone, recorded_s, verified
from tests.railsim.study.studies import write_study
from tests.waiting import wait_for

SHORT = """instructions = "Welcome."
changes.duration_s = 7
probes = { at_s = [2], questions = ["mode"] }
ratings.after = ["mood.toml"]
bonus = [{ per = "right_probe", points = 5 }]
"""


def answers(folder, kind):
    with suppress(FileNotFoundError):
        return json.loads((folder / "session.json").read_bytes())["study"][kind]
    return []


@pytest.mark.slow
def test_a_study_that_is_killed_is_finished_with_nothing_lost_or_repeated(tmp_path, xvfb):
    study, out = write_study(tmp_path, SHORT), tmp_path / "results"
    first, second = out / "p01/01-off", out / "p01/02-on"

    def press_until(condition, *keys):
        def pressed():
            xdotool(xvfb, "mousemove", "300", "300", "key", *keys)
            ended = program.process.poll() is not None
            assert condition() or not ended, program.said
            return condition()

        wait_for(pressed)

    def start(name):
        words = ["study", "run", study, "--participant", "p01", "--out", out, "--json"]
        program = Program(tmp_path / name, words, env=xvfb)
        stack.callback(program.kill)
        return program

    def kill(program):
        children = program.process.children()
        program.process.kill()
        wait_for(lambda: all(map(is_gone, children)))

    with ExitStack() as stack:
        program = start("to-the-ratings")
        press_until(lambda: answers(first, "ratings"), "Home", "1", "Return")
        kill(program)
        driven = (first / "train-1.tsv").read_bytes()

        program = start("into-the-second-drive")
        press_until(lambda: len(answers(first, "ratings")) == 2, "8", "Return")
        press_until(lambda: recorded_s(second) > 0.5, "Return")
        kill(program)

        program = start("to-the-end")
        press_until(lambda: program.process.poll() is not None, "3", "9", "Return")
        program.ends_with(0)

    sessions = [verified(path) for path in find_sessions([out])]
    assert [(session.folder.name, session.status) for session in sessions] == [
        ("01-off", "complete"), ("02-on", "interrupted"), ("02-on.attempt-2", "complete"),
    ]  # fmt: skip
    assert (first / "train-1.tsv").read_bytes() == driven
    assert commands(sessions[0], "1", "lever")[0]["value"] == 1
    records = [record_of(session) for session in sessions]
    assert [[rating.value for rating in each.ratings] for each in records] == [[1, 8], [], [3, 9]]
    assert [[(p.answer, p.correct) for p in each.probes] for each in records] == [
        [("manual", True)], [], [("programmed stop", False)],
    ]  # fmt: skip
    assert program.result["finished"] and program.result["bonus_points"] == 5
