import json
import os
import subprocess
import sys
import time
import tomllib

import pytest

from libnet.udp import LOOPBACK, Socket, written
from railsim.live import checkup
from railsim.live.checkup import Grade

KEY = "a key for the doctor's tests"
NO_OPENGL = {"MESA_GL_VERSION_OVERRIDE": "2.1"}
HOST = f"""
from libnet.endpoint import Endpoint
from libnet.udp import Socket
wire = Socket(("{LOOPBACK}", 0))
host = Endpoint({KEY!r}, wire, listening=True)
print(wire.address[1], flush=True)
while True:
    wire.wait(0.01), host.receive(), host.flush()
"""
# The command, with one stick whose axis stands wherever the file "z" says.
WITH_A_STICK = """
from pathlib import Path
from libui import sticks

class Stick:
    name = "Quadrant"
    open = close = lambda self: None
    read = lambda self: {"x": 7.0, "z": float(Path("z").read_text())}

sticks.find_sticks = lambda: [Stick()] if Path("z").exists() else []
from railsim.cli.app import main
main()
"""


def checks(done):
    return {check["name"]: check for check in json.loads(done.stdout)["checks"]}


def test_doctor_passes_a_working_machine_and_gives_a_remedy_with_each_warning(cli, xvfb):
    found = checks(cli("doctor", "--json", env=xvfb))
    assert {"graphics", "sound", "lever", "link", "cores", "timing"} <= found.keys()
    assert (found["screen"]["found"], found["link"]["verdict"]) == ("1920×1080", "good")
    assert all(check["remedy"] for check in found.values() if check["verdict"] != "good")


def test_doctor_names_each_fault(cli, xvfb, tmp_path):
    path = tmp_path / "controls.toml"
    path.write_text('[lever]\ndevice="Gone"\naxis="z"\nfull_brake=0\ncoast=5\nfull_power=9\n')
    with Socket((LOOPBACK, 0)) as silent:
        host = written(silent.address)
        environment = xvfb | NO_OPENGL | {"RAILSIM_CONTROLS": str(path)}
        done = cli("doctor", "--json", "--join", host, "--key", KEY, env=environment, status=1)
    faults = {name: c["found"] for name, c in checks(done).items() if c["verdict"] == "fault"}
    assert "OpenGL 3.3 is not available" in faults.pop("graphics")
    assert faults == {"lever": "Gone is not plugged in", "link": f"{host} does not answer"}


def test_run_without_opengl_says_so_and_starts_no_train(cli, xvfb, tmp_path):
    done = cli("run", "demo", "--out", tmp_path / "s", env=xvfb | NO_OPENGL, status=2)
    assert "OpenGL 3.3 is not available" in done.stderr
    assert not (tmp_path / "s").exists()


def test_link_is_good_with_the_key_and_a_fault_without_it_or_without_the_host():
    with subprocess.Popen([sys.executable, "-c", HOST], stdout=subprocess.PIPE) as host:
        try:
            address = LOOPBACK, int(host.stdout.readline())
            right, wrong = (checkup.check_link(address, key) for key in (KEY, KEY + "!"))
        finally:
            host.terminate()
    assert "answers in" in right.found
    assert (wrong.verdict, "Check the key" in wrong.remedy) == (Grade.FAULT, True)
    assert "nothing listens" in checkup.check_link(address, KEY).found


def test_machine_that_wakes_late_is_warned_of():
    pauses = iter([0.06])
    assert checkup.check_timing(lambda _: time.sleep(next(pauses, 0))).verdict is Grade.WARNING


def test_join_without_a_key_is_refused(cli):
    environment = {name: value for name, value in os.environ.items() if name != "RAILSIM_KEY"}
    assert "--key" in cli("doctor", "--join", "127.0.0.1:1", env=environment, status=2).stderr


def test_display_that_does_not_answer_is_no_screen_and_pictures_still_work(cli):
    dead = "unix:59999"
    found = checks(cli("doctor", "--json", env={**os.environ, "DISPLAY": dead}))
    assert found["screen"]["found"] == f"none: DISPLAY is {dead}, which does not answer"
    assert found["graphics"]["verdict"] != "fault"


def calibrate(folder, positions):
    """Answers a prompt at each position. Gives the prompts, and how the command ended."""
    command = [sys.executable, "-c", WITH_A_STICK, "doctor", "--calibrate", "--json"]
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    environment["RAILSIM_CONTROLS"] = str(folder / "controls.toml")
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    if positions:
        (folder / "z").write_text("128")
    with subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes) as doctor:
        prompts = []
        for position in positions:
            prompts.append(doctor.stderr.readline())
            (folder / "z").write_text(str(position))
            print(file=doctor.stdin, flush=True)
        printed = doctor.communicate(timeout=240)
    return prompts, subprocess.CompletedProcess(command, doctor.returncode, *printed)


def test_calibrating_asks_for_three_places_saves_them_and_then_reads_the_lever(tmp_path):
    prompts, done = calibrate(tmp_path, [255, 120, 0])
    assert prompts == [
        f"Put the lever at {place}, and press Enter.\n"
        for place in ("full brake", "coast", "full power")
    ]
    assert "Quadrant, axis z, is now the lever" in done.stderr
    lever = tomllib.loads((tmp_path / "controls.toml").read_text())["lever"]
    assert [lever[key] for key in ("full_brake", "coast", "full_power")] == [255, 120, 0]
    assert checks(done)["lever"]["found"] == "Quadrant, now at +1.00"


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ([], "no lever or joystick"),
        ([5, 5, 5], "no axis moved"),
        ([0, 255, 120], "coast"),
        ([0], "input ended"),
    ],
)
def test_calibration_that_fails_says_why_and_saves_nothing(tmp_path, positions, words):
    _, done = calibrate(tmp_path, positions)
    assert done.returncode == 2
    assert words in done.stderr.splitlines()[-1]
    assert not (tmp_path / "controls.toml").exists()
