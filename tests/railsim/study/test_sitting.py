"""One participant at a real window, with real keys, and two power cuts."""

import json
import re
from contextlib import ExitStack, suppress

import pytest

from libfiles.shipped import shipped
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

    with ExitStack() as stack:
        program = start("to-the-ratings")
        press_until(lambda: answers(first, "ratings"), "Home", "1", "Return")
        kill_all(program)
        driven = (first / "train-1.tsv").read_bytes()

        program = start("into-the-second-drive")
        press_until(lambda: len(answers(first, "ratings")) == 2, "8", "Return")
        press_until(lambda: recorded_s(second) > 0.5, "Return")
        kill_all(program)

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


def kill_all(program):
    children = program.process.children()
    program.process.kill()
    wait_for(lambda: all(map(is_gone, children)))


GEOMETRY = r"Window (\d+).*?Position: (\d+),(\d+).*?Geometry: (\d+)x(\d+)"


@pytest.mark.slow
def test_a_shipped_study_is_killed_in_each_task_and_finished_in_one_window(tmp_path, xvfb):
    """Only its times are shortened."""
    text = shipped("studies")["secondary-task"].read_text("utf-8")
    for long, short in {
        "duration_s = 1200": "duration_s = 12", "duration_s = 300": "duration_s = 2",
        "every_s = 300": "every_s = 10", "block_s = 300": "block_s = 10", "break_s = 120": "",
        "brief = true": "brief = true\nduration_s = 5", 'after = ["workload"]': "",
        '"rating_workload_after", ': "",
    }.items():  # fmt: skip
        assert long in text
        text = text.replace(long, short)
    study, out = tmp_path / "short.toml", tmp_path / "results"
    study.write_text(text, "utf-8")
    first, windows = out / "p01/02-none", []

    def run_until(name, condition):
        words = ["study", "run", study, "--participant", "p01", "--out", out]
        program = Program(tmp_path / name, words, env=xvfb)
        windows.clear()

        def pressed():
            xdotool(
                xvfb, "mousemove", "300", "300", "key", "--delay", 150, "Tab", "n", "5", "Return"
            )
            search = ["search", "--onlyvisible", "--name", "railsim", "getwindowgeometry", "%@"]
            windows.extend(re.findall(GEOMETRY, xdotool(xvfb, *search), re.DOTALL))
            return condition(program)

        try:
            wait_for(pressed, 240)
            kill_all(program) if program.process.poll() is None else program.ends_with(0)
        finally:
            program.kill()

    run_until("in-the-detection-task", lambda _: recorded_s(first, "train-101.tsv") > 8)
    driven = (first / "train-101.tsv").read_bytes()
    again = first.with_name("02-none.attempt-2")
    run_until("in-the-vigilance-test", lambda _: answers(again, "vigilance"))
    (begun,) = answers(again, "vigilance")
    run_until("to-the-end", lambda program: program.process.poll() is not None)

    assert len({number for number, *_ in windows}) == 1
    _, *placed = map(int, windows[-1])
    assert (first / "train-101.tsv").read_bytes() == driven
    sessions = {path.name: verified(path) for path in find_sessions([out])}
    assert list(sessions) == ["01-practice", "02-none", "02-none.attempt-2", "03-one", "04-two"]
    assert len(sessions["02-none"].table("tasks")) >= 1
    runs = answers(again, "vigilance")
    assert runs[0] == begun and [run["complete"] for run in runs] == [False, True]
    tasks = sessions["04-two"].table("tasks").query("kind != 'pvt'")
    assert set(tasks["kind"]) == {"drt", "nback"} and tasks["shown"].sum() >= len(tasks) - 2
    assert set(tasks.dropna(subset="response_s")["kind"]) == {"drt", "nback"}
    assert set(sessions["04-two"].table("ratings")["occasion"]) == {"during", "end"}
    areas = [sessions[name].table("areas").set_index("area") for name in ("03-one", "04-two")]
    window, dial = (
        areas[0].loc[name, ["x", "y", "width", "height"]] for name in ("window", "speedometer")
    )
    assert list(window) == list(areas[1].loc["window", window.index]) == placed
    assert (
        window["y"] + window["height"] / 2
        < dial["y"]
        < window["y"] + window["height"] - dial["height"]
    )
