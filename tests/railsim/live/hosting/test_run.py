"""`railsim run`, with real processes."""

import ctypes
import os
import re
import signal
import sys
import time
from random import Random

import pytest

from libdb.log import Event
from libfiles.shipped import locate
from libnet.udp import LOOPBACK, Socket, written
from railsim import open_session
from railsim.engine.session.folder import ABANDONED_AFTER_S
from tests.pointing import xdotool
from tests.railsim.live.hosting.lab import commands
from tests.railsim.live.hosting.processes import is_gone, recorded_s, verified
from tests.waiting import wait_for

ROLES = ["train", "driving_view", "dashboard", "dispatcher"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def running(start, folder, *options):
    run = start("run", "--headless", "--out", folder, "--json", *options)
    run.wait_to_say("The session has started")
    return run, [run.child(role) for role in ROLES]


def click_close(display_name, window):
    """Send what a window manager sends. Xvfb has none, so xdotool cannot ask it to."""
    from pyglet.libs.x11 import xlib

    display = xlib.XOpenDisplay(display_name.encode())
    event = xlib.XEvent()
    message = event.xclient
    message.type, message.window, message.format = xlib.ClientMessage, window, 32
    message.message_type = xlib.XInternAtom(display, b"WM_PROTOCOLS", False)
    message.data.l[0] = xlib.XInternAtom(display, b"WM_DELETE_WINDOW", False)
    xlib.XSendEvent(display, window, False, 0, ctypes.byref(event))
    xlib.XCloseDisplay(display)


def test_a_headless_run_shows_risk_verifies_and_leaves_no_process(start, tmp_path):
    # The forecast changes in every tick, so the log must have them all to hold its peak.
    scenario = tmp_path / "demo.toml"
    scenario.write_text(
        "sample_s = 0.02\n" + locate("scenarios", "demo").read_text("utf-8"), "utf-8"
    )
    run, children = running(start, tmp_path / "s", scenario, "--speed", 40, "--duration", 100)
    run.ends_with(0)
    assert all(map(is_gone, children))
    shown = [float(risk) / 100 for risk in re.findall(r"risk \[[#.]+\] (\S+)% in", run.said)]
    peak = run.result["trains"][0]["forecast"]["peak_p_accident"]
    assert 10 * min(shown) < max(shown) <= peak + 5e-4 + 1e-5  # The log has three decimals.
    assert (run.result["status"], run.result["ticks"]) == ("complete", 5000)
    session = verified(tmp_path / "s")
    assert session.meta.driver == "simulated"
    assert len(session.meta.timing["programs"]) == 5
    log = session.log_path("101")
    log.write_text(log.read_text().replace("action=lever", "action=horn", 1))
    assert not session.verify()


@posix
def test_ctrl_c_ends_every_process_and_leaves_a_whole_session(start, tmp_path):
    run, children = running(start, tmp_path / "s", "--speed", 5)
    wait_for(lambda: recorded_s(tmp_path / "s") > 2)
    run.process.send_signal(signal.SIGINT)
    run.ends_with(0)
    assert all(map(is_gone, children))
    session = verified(tmp_path / "s")
    assert session.meta.status == run.result["status"] == "interrupted"
    assert {list(session.rows(name))[-1].event for name in (None, "101", "202")} == {Event.END}


def test_fast_time_gives_the_same_folder_for_the_same_seed(cli, tmp_path):
    for name in "ab":
        cli("run", "--fast", "--seed", 5, "--duration", 60, "--out", tmp_path / name)
    logs = [verified(tmp_path / name).log_path("101").read_bytes() for name in "ab"]
    assert logs[0] == logs[1]
    refusal = cli("run", "--fast", "--out", tmp_path / "a", status=2)
    assert "never overwrites" in refusal.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--speed", "nan"], "--speed: expected from 0.01"),
        (["--fast", "--speed", 2], "--fast has no pace"),
        (["--headless", "--driver", "human"], "a person needs windows"),
        (["--desk", "--fast"], "--desk: it needs a window"),
        (["--fast", "demo", "--route", "valley"], "its own route"),
        (["--fast", "--train", "ice3"], "goes with --route"),
        (["--headless", "dmeo"], "Did you mean 'demo'?"),
    ],
)
def test_a_mistake_is_refused_before_anything_starts(cli, tmp_path, arguments, words):
    assert words in cli("run", *arguments, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@posix
@pytest.mark.parametrize("out", [".", "../link"])
def test_a_session_that_cannot_begin_leaves_the_folder_that_it_was_given(cli, tmp_path, out):
    (folder := tmp_path / "empty").mkdir()
    (tmp_path / "link").symlink_to(folder)
    with Socket((LOOPBACK, 0)) as busy:
        done = cli("host", "--listen", written(busy.address), "--out", out, status=2, cwd=folder)
    assert "the port is in use" in done.stderr
    assert list(folder.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
def test_a_window_that_cannot_open_says_why_once_and_ends_all(cli, xvfb, tmp_path):
    ancient = {**xvfb, "MESA_GL_VERSION_OVERRIDE": "2.1"}
    done = cli("run", "--out", tmp_path / "s", status=2, env=ancient)
    assert done.stderr.count("OpenGL 3.3 is not available") == 1
    assert not (tmp_path / "s").exists()


@pytest.mark.slow
@posix
def test_each_process_catches_up_after_a_stall_of_two_seconds(start, tmp_path):
    folder = tmp_path / "s"
    run, children = running(start, folder, "--duration", 18)
    for process in [run.process, *children[:3]]:
        stalled_s = recorded_s(folder)
        process.suspend()
        time.sleep(2)
        process.resume()
        wait_for(lambda at_s=stalled_s: recorded_s(folder) >= at_s + 3)
    run.ends_with(0)
    session = verified(folder)
    host, *others = session.meta.timing["programs"]
    [train] = [program for program in others if program["name"] == "train 101"]
    assert host["ticks"] == train["ticks"] == run.result["ticks"] == 900
    assert commands(session, None, "pause") == []
    assert min(host["worst_tick_s"], train["worst_tick_s"]) > 1.9
    assert any("stalled" in fault for fault in run.result["timing_problems"])


@pytest.mark.slow
def test_each_killed_child_is_started_again_and_the_session_completes(start, tmp_path):
    folder, chance = tmp_path / "s", Random(1)
    run, _ = running(start, folder, "--duration", 120, "--speed", 4)
    for role in [*ROLES, "train"]:
        time.sleep(chance.uniform(0.2, 2.5))
        victim = run.child(role)
        victim.kill()
        wait_for(lambda victim=victim: not victim.is_running())
    run.ends_with(0)
    assert run.said.count("is being started again") == 5
    assert verified(folder).status == "complete"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::libdb.log_reader.TornLogWarning")
@pytest.mark.parametrize(("seed", "everyone"), [(1, False), (2, True), (3, True)])
def test_killing_the_host_or_everyone_loses_at_most_a_second(start, cli, tmp_path, seed, everyone):
    folder = tmp_path / "s"
    run, children = running(start, folder)
    started_s = time.monotonic()
    time.sleep(Random(seed).uniform(2, 5))
    lived_s = time.monotonic() - started_s
    run.kill() if everyone else run.process.kill()
    wait_for(lambda: all(map(is_gone, children)))
    for log in ("train-101.tsv", "train-202.tsv"):
        assert recorded_s(folder, log) >= lived_s - 1.0
    assert verified(folder).score()["simulated_s"] >= lived_s - 1.0
    cli("replay", folder, "--at", 1, "--snapshot", tmp_path / "pictures")
    for path in folder.glob("*.*"):
        os.utime(path, (0, time.time() - ABANDONED_AFTER_S))
    assert open_session(folder).status == "interrupted"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_disk_that_takes_no_more_pauses_the_session_until_it_does(start, tmp_path):
    import resource

    folder = tmp_path / "s"
    run, _ = running(start, folder, "--duration", 60, "--speed", 10)
    wait_for(lambda: recorded_s(folder) > 20)
    limit = (folder / "train-101.tsv").stat().st_size + 100
    run.process.rlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    run.wait_to_say("it cannot be written: File too large. Make room")
    run.process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    run.ends_with(0)
    session = verified(folder)
    assert session.status == "complete"
    assert [c["action"] for c in commands(session, None)] == ["start", "pause", "resume"]


@pytest.mark.slow
@pytest.mark.parametrize("pace", [["--fast"], ["--headless", "--speed", 200]])
def test_a_real_line_is_driven_within_its_limits(start, reference, tmp_path, pace):
    line, train = (reference / "railtoolkit" / f"{n}.yaml" for n in ("realworld", "longdistance"))
    options = ["--route", line, "--train", train]
    fastest = start("profile", *options, "--json")
    run = start("run", *options, "--driver", "autopilot", *pace, "--json", "--out", tmp_path / "s")
    fastest.ends_with(0)
    run.ends_with(0)
    [score] = run.result["trains"]
    assert score["distance_m"] == pytest.approx(101_800, abs=2)
    assert score["max_overspeed_kmh"] <= 1
    assert abs(score["stops"][-1]["error_m"]) <= 1
    assert score["running_time_s"] <= 1.05 * fastest.result["running_time_s"]
    verified(tmp_path / "s")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_with_no_screen_it_says_so_and_leaves_pictures_and_a_report(start, tmp_path):
    screenless = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    run = start("run", "--report", "--speed", 60, "--duration", 120, env=screenless)
    run.ends_with(0)
    [folder] = (tmp_path / "sessions").iterdir()
    assert "There is no screen" in run.said
    assert f"Its pictures are in sessions/{folder.name}/pictures" in run.said
    pictures = {path.name for path in (folder / "pictures").iterdir()}
    assert pictures == {"view.png", "dashboard.png", "dispatcher.png"}
    assert (folder / "report.html").stat().st_size > 10_000


@pytest.mark.slow
def test_real_keys_in_either_window_drive_and_closing_one_ends_all(start, xvfb, tmp_path):
    def has(words):
        return words in (folder / "train-101.tsv").read_text()

    def press(title, key, words):
        [window] = wait_for(
            lambda: xdotool(xvfb, "search", "--onlyvisible", "--name", title).split()
        )
        wait_for(
            lambda: has(words) or xdotool(xvfb, "windowfocus", window, "key", key, "sleep", "0.5")
        )
        return window

    folder = tmp_path / "s"
    run = start("run", "--speed", 8, "--out", folder, "--json", env=xvfb)
    run.wait_to_say("The session has started")
    children = [run.child(role) for role in ROLES]
    press("railsim view", "h", "action=horn|train=101|sender=view 101")
    press("railsim panel", "c", "action=doors|train=101|sender=dashboard 101")
    window = press("railsim panel", "Up", "action=lever_step")
    wait_for(lambda: has("\tdeparture\t"))
    click_close(xvfb["DISPLAY"], int(window))
    run.ends_with(0)
    assert run.result["status"] == "interrupted"
    assert all(map(is_gone, children))
    assert run.result["trains"][0]["distance_m"] > 0
    programs = verified(folder).meta.timing["programs"]
    drawing = {program["name"] for program in programs if program["frames"]}
    assert drawing == {"view 101", "dashboard 101", "dispatcher"}


def test_a_fast_run_starts_without_the_libraries_that_only_analysis_needs(cli, tmp_path):
    listing = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    cli("run", "--fast", "--duration", 5, "--out", tmp_path / "a")  # It fills the cache.
    done = cli("run", "--fast", "--duration", 5, "--out", tmp_path / "b", env=listing)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"numpy", "scipy", "pandas", "matplotlib"} == {"numpy"}
