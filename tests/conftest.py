"""Fixtures for every test: the reference data, a real X server and the command."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pyglet
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Tests draw off screen in this process; real windows open in processes of their own.
pyglet.options.headless = sys.platform == "linux"

# A shell ignores Ctrl-C for what it runs in the background, and the programs under test would too.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Without bytecode, every program that a test starts would compile railsim afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def lacking(what):
    """Skip a test for want of something that CI installs, so that there it fails instead."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    os.environ["RAILSIM_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def reference():
    beside = Path(__file__).resolve().parents[2] / "shared" / "reference"
    folder = Path(os.environ.get("RAILSIM_REFERENCE", beside))
    if not folder.is_dir():
        pytest.skip("the reference data is absent: set RAILSIM_REFERENCE to its folder")
    return folder


@pytest.fixture
def screen_size():
    return "1920x1080"


@pytest.fixture
def xvfb(screen_size):
    """The environment for a process that opens windows on a fresh X server."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        lacking("Xvfb and xdotool")
    # By default it resets when its last client leaves, and refuses the next one meanwhile.
    command = f"Xvfb -displayfd 1 -screen 0 {screen_size}x24 -nolisten tcp -noreset".split()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield {**os.environ, "DISPLAY": f":{int(server.stdout.readline())}"}
        server.terminate()


@pytest.fixture(scope="session")
def cli():
    """Runs the command in a process of its own and checks its exit status."""

    def run(*arguments, status=0, timeout=240, **options):
        command = [sys.executable, "-m", "railsim", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
