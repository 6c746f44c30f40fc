"""A real window on an X server with two monitors and other keyboard layouts."""

import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.conftest import lacking
from tests.pointing import xdotool
from tests.waiting import wait_for

LEFT, RIGHT = (0, 0, 800, 600), (800, 100, 1120, 700)
# X's codes for the keys that a US keyboard calls 1, 0, 6, Q, A, H, [ and comma, and for Shift.
ONE, ZERO, SIX, Q, A, H, BRACKET, COMMA, SHIFT = 10, 19, 15, 24, 38, 43, 34, 59, 50


@pytest.fixture
def desk(xvfb):
    if not (shutil.which("xrandr") and shutil.which("setxkbmap")):
        lacking("xrandr and setxkbmap")
    for name, (x, y, width, height), plug in (("*left", LEFT, "screen"), ("right", RIGHT, "none")):
        shape = f"{width}/200x{height}/150+{x}+{y}"
        subprocess.run(["xrandr", "--setmonitor", name, shape, plug], env=xvfb, check=True)
    return xvfb


@contextmanager
def echo(environment, *arguments):
    command = [sys.executable, Path(__file__).with_name("desktop_window.py"), *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        try:
            assert process.stderr.readline() == "frame\n", process.stderr.read()
            yield process
        finally:
            process.kill()


def on_window(environment, title, *words):
    return xdotool(environment, "search", "--onlyvisible", "--name", title, *words)


def place_of(environment, title="echo"):
    shape = on_window(environment, title, "getwindowgeometry", "--shell").split()
    return tuple(int(line.partition("=")[2]) for line in shape[1:5])


def test_digits_and_letters_work_on_french_czech_and_russian_keyboards(desk):
    expected = {
        "fr": "1 ampersand 0 6 minus a q h bracketleft semicolon comma",
        "cz": "1 plus 0 6 q a h bracketleft comma",
        "ru": "1 0 6 q a h bracketleft comma",
    }
    with echo(desk, "1") as window:
        on_window(desk, "echo", "windowfocus", "--sync")
        xdotool(desk, "key", "Escape")  # The first key of all makes X set up xdotool's keyboard.
        assert window.stdout.readline() == "escape\n"
        for layout, names in expected.items():
            subprocess.run(["setxkbmap", layout], env=desk, check=True)
            xdotool(desk, "key", ONE, ZERO, SIX, Q, A, H, BRACKET, COMMA, "Escape")
            found = [name.strip() for name in iter(window.stdout.readline, "escape\n")]
            assert found == names.split(), layout

        # A key that is let go with Shift held has another symbol then, and must not stay down.
        xdotool(desk, "keydown", ONE, "keydown", SHIFT, "keyup", ONE, "keyup", SHIFT)
        xdotool(desk, "key", ONE, "Escape")
        assert list(iter(window.stdout.readline, "escape\n")) == ["1\n", "lshift\n", "1\n"]


def test_f11_fills_the_monitor_that_the_window_is_on_and_a_signal_ends_it_in_order(desk):
    def f11_gives(place):
        on_window(desk, "echo", "windowfocus", "--sync")
        xdotool(desk, "key", "F11")
        wait_for(lambda: place_of(desk) == place, 20)
        assert drawn_size() == f"{place[2:]}\n"

    def drawn_size():
        on_window(desk, "echo", "windowfocus", "--sync")
        xdotool(desk, "key", "space")
        return window.stdout.readline()

    with echo(desk, "2", "fullscreen") as window:
        assert (place_of(desk), drawn_size()) == (RIGHT, "(1120, 700)\n")
        f11_gives((1160, 300, 400, 300))
        f11_gives(RIGHT)
        f11_gives((1160, 300, 400, 300))
        on_window(desk, "echo", "windowmove", "--sync", 450, 50)
        f11_gives(LEFT)
        window.send_signal(signal.SIGTERM)
        assert (window.communicate(timeout=60)[0], window.returncode) == ("finally\n", 0)


@pytest.mark.slow
def test_run_gives_each_window_its_screen_and_doctor_lists_them(desk, cli, tmp_path):
    assert "1 is 800×600, 2 is 1120×700" in cli("doctor", env=desk).stdout
    refused = cli("run", "--screen", 3, env=desk, cwd=tmp_path, status=2)
    assert "there is no screen 3. This machine has 2 screens" in refused.stderr
    assert not list(tmp_path.iterdir())

    screens = ["--screen", "2", "--screen", "2", "--screen", "1", "--fullscreen"]
    command = [sys.executable, "-m", "railsim", "run", *screens]
    with subprocess.Popen(command, env=desk, cwd=tmp_path) as run:
        try:
            wait_for(lambda: place_of(desk, "railsim cab") == RIGHT)
            wait_for(lambda: place_of(desk, "railsim dispatcher") == LEFT)
        finally:
            run.terminate()
