"""railsim on Windows Python, under Wine. RAILSIM_WINDOWS_DRIVES=10 drives the demo ten times."""

import json
import os
import platform
import shutil
import signal
import time

import pytest

from libdb.log_reader import read_log
from libui import palette
from railsim import open_session
from railsim.analysis.scoring.record import record_of
from railsim.engine.session.folder import find_sessions
from tests.cabs import pixels_like
from tests.conftest import lacking
from tests.pathnet.editor.test_draft import INLINE, draft_of
from tests.pathnet.editor.test_editor import User, undo_what_was_saved
from tests.pointing import xdotool
from tests.railsim.live.hosting.processes import recorded_s
from tests.railsim.study.studies import write_study
from tests.waiting import wait_for
from tests.wine.building import HERE, TOOLS
from tests.wine.machine import windows_machine, windows_path

pytestmark = pytest.mark.slow

DRIVES = int(os.environ.get("RAILSIM_WINDOWS_DRIVES", "1"))
TITLES = ("railsim view", "railsim panel", "railsim dispatcher")


@pytest.fixture
def screen_size():
    return "1280x720"


@pytest.fixture
def windows(xvfb, tmp_path):
    if platform.machine() != "x86_64":
        pytest.skip("Windows Python runs under Wine only on x86-64")
    if absent := [tool for tool in TOOLS if not shutil.which(tool)]:
        lacking(" and ".join(absent))
    with windows_machine(xvfb, tmp_path) as machine:
        yield machine


def inside(windows, *arguments):
    program = windows.python(windows_path(HERE / "inside.py"), *arguments)
    return json.loads(program.ends_with(0).printed)


def press(windows, title, *keys):
    found = xdotool(windows.environment, "search", "--onlyvisible", "--name", f"^{title}")
    if found:
        xdotool(windows.environment, "windowfocus", "--sync", found.split()[0], "key", *keys)


def applied(log):
    return [(row.fields["action"], row.fields["sender"]) for row in read_log(log, ["applied"])]


@pytest.mark.parametrize("number", range(1, DRIVES + 1))
def test_the_demo_opens_three_windows_and_is_driven_by_keys(windows, number):
    folder = windows.folder / "Zkouška č. 1"
    log = folder / "train-101.tsv"
    run = windows.railsim("run", "demo", "--out", folder.name)
    run.wait_for(lambda: recorded_s(folder, log.name) > 0.5)

    press(windows, "railsim panel", "c")
    run.wait_for(lambda: ("doors", "dashboard 101") in applied(log))
    press(windows, "railsim view", "Home")
    run.wait_for(lambda: any(row.speed_kmh > 5 for row in read_log(log, ["sample"])))
    view, panel, plan = map(windows.picture, TITLES)
    sky, ground = view[5].mean(axis=0), view[-5].mean(axis=0)
    assert sky[2] > sky[0] + 20 and sky[2] > ground[2] + 40
    for picture in (panel, plan):
        assert len(pixels_like(picture, palette.BACKGROUND, 2)[0]) > 10_000
        assert len(pixels_like(picture, palette.WHITE, 30)[0]) > 20

    # For longer than the 3 s after which a silent cab is taken for lost.
    assert inside(windows, "drag", "railsim panel", 4)
    press(windows, "railsim panel", "space")
    run.wait_for(lambda: ("emergency", "dashboard 101") in applied(log))
    inside(windows, "close", TITLES[number % 3])
    run.ends_with(0)

    assert "died" not in run.said
    assert "silent" not in run.said
    assert ("lever", "view 101") in applied(log)
    assert not windows.children()
    assert not list((windows.cache / "logs").iterdir())
    assert open_session(folder).verify()  # Recorded on Windows, and run again on this system.


def test_a_study_runs_through(windows):
    keys = 'ratings.after = ["about.toml"]'
    study = write_study(windows.folder, keys).name
    scenario = windows.folder / "drive.toml"
    scenario.write_text(scenario.read_text().replace("duration_s = 20", "duration_s = 4"))
    run = windows.railsim("study", "run", study, "--participant", "p01", "--out", "r", "--json")

    def answer():
        press(windows, "railsim cab", "c", "Home", "BackSpace", "1", "Return")
        time.sleep(0.3)
        return run.process.poll() is not None

    wait_for(answer, 180)
    assert json.loads(run.ends_with(0).printed)["finished"]
    sessions = [open_session(path) for path in find_sessions([windows.folder / "r"])]
    assert [session.status for session in sessions] == ["complete", "complete"]
    for session in sessions:
        assert ("lever", "cab 1") in applied(session.log_path("1"))
        assert [rating.value for rating in record_of(session).ratings] == [1]
        assert session.verify()


def test_sessions_from_this_system_verify_and_are_reported_there(windows, cli):
    options = ["demo", "--fast", "--duration", 120, "--seed", 3, "--out"]
    cli("run", *options, windows.folder / "here")
    assert "reproduces" in windows.railsim("replay", "here", "--verify").ends_with(0).printed
    windows.railsim("run", *options, "there", "--report").ends_with(0)
    assert open_session(windows.folder / "there").verify()
    assert '<img alt="Speed' in (windows.folder / "there" / "report.html").read_text(
        encoding="utf-8"
    )


def test_ctrl_c_ends_all_in_order_and_a_killed_launcher_leaves_no_orphan(windows):
    for name, ending in (("stopped", signal.SIGINT), ("killed", signal.SIGKILL)):
        folder = windows.folder / name
        run = windows.railsim("run", "demo", "--headless", "--out", name)
        run.wait_for(lambda folder=folder: recorded_s(folder, "train-101.tsv") > 1)
        assert len(windows.children()) == 4
        run.process.send_signal(ending)  # Wine turns SIGINT into Ctrl-C.
        run.ends_with(0 if ending is signal.SIGINT else -ending)
        wait_for(lambda: not windows.children())
        assert open_session(folder).verify()
    assert list(open_session(windows.folder / "stopped").rows("101"))[-1].event == "end"
    assert inside(windows, "close_console")


def test_files_sockets_and_input_devices_behave_as_elsewhere(windows):
    files = inside(windows, "files")
    assert files["seen"] == [[50_000, 1]]
    assert files["open"].startswith("open.csv: it cannot be written")
    assert "open in another program" in files["open"]
    assert all("Windows does not allow" in refusal for refusal in files["names"])
    assert {path.name for path in windows.folder.iterdir()} == {"shared.txt", "open.csv"}

    sockets = inside(windows, "sockets")
    assert sockets["received"] == "hello"
    assert "the port is in use" in sockets["taken"]

    assert max(inside(windows, "devices")) > 100  # The keyboard's keys.
    checks = json.loads(windows.railsim("doctor", "--json").ends_with(0).printed)["checks"]
    assert {check["name"]: check["verdict"] for check in checks}["lever"] == "good"
    assert "no lever" in windows.railsim("doctor", "--calibrate").ends_with(2).said


def test_logging_off_keeps_the_editors_unsaved_work(windows):
    user = User(draft_of(windows.folder))
    editor = windows.railsim("route", "edit", "line.toml")
    undo_what_was_saved(user, windows.environment)
    inside(windows, "log_off", "railsim route editor: line.toml")
    editor.ends_with(0)
    assert (windows.folder / "line.unsaved.toml").read_text() == INLINE
