"""Gives every command of an installed railsim a little real work, and looks at what comes of it."""

import json
import re
import shlex
import shutil
import signal
from contextlib import ExitStack

from PIL import Image, ImageGrab
from typer.main import get_command

from railsim.cli.app import app
from tests.pointing import xdotool
from tests.railsim.engine.plugins.samples import EXAMPLE
from tests.railsim.live.hosting.processes import Program, free_address, recorded_s
from tests.waiting import wait_for

KEY = "a-key-for-every-command"
CHART = """position_km,limit_kmh,station,crossing
0,80,Ashby,
1.5,,,Mill Lane
3,,Burton,
"""
STUDY = """scenario = "shuttle"
instructions = "Drive."
changes.duration_s = 2
[[conditions]]
name = "off"
changes.cab.risk_display = "none"
[[conditions]]
name = "on"
"""
DISPLAYS = {"view": "view", "dashboard": "panel", "dispatcher": "dispatcher", "console": "console"}
FEWEST_COLOURS = 50  # Any text has more, and a blank window has one.


def commands_under(command, *path):
    if not hasattr(command, "commands"):
        return {path}
    named = command.commands.items()
    return {each for name, inner in named for each in commands_under(inner, *path, name)}


COMMANDS = commands_under(get_command(app))


def run_every_command(railsim, folder, environment):
    """`railsim` is the installed program, and `environment` names an X server."""
    with ExitStack() as stack:
        user = User(railsim, folder, environment, stack)
        for errand in (prepare, record, analyse, study, drive, host):
            errand(user)
    assert user.done == COMMANDS, f"never run: {sorted(COMMANDS - user.done)}"


class User:
    def __init__(self, railsim, folder, environment, stack):
        self.folder, self.done = folder, set()
        self._railsim, self._environment, self._stack = railsim, environment, stack
        self._commands = {}

    def start(self, line, screen=True):
        words = shlex.split(line)
        environment = {k: v for k, v in self._environment.items() if screen or k != "DISPLAY"}
        stem = self.folder / f"{len(self._commands)}-{words[0]}"
        program = Program(stem, words, railsim=[self._railsim], cwd=self.folder, env=environment)
        self._stack.callback(program.kill)
        [self._commands[program]] = COMMANDS & {tuple(words[:1]), tuple(words[:2])}
        return program

    def finish(self, program, status=0):
        program.ends_with(status)
        self.done.add(self._commands[program])
        return program

    def ask(self, *lines):
        """Runs them side by side with no screen, and gives the result of each."""
        programs = [self.start(f"{line} --json", screen=False) for line in lines]
        return [self.finish(program).result for program in programs]

    def interrupt(self, program):
        program.process.send_signal(signal.SIGINT)
        self.finish(program, 128 + signal.SIGINT)

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def see(self, program, title):
        """Waits until the window with this title has been drawn in."""

        def drawn():
            assert program.process.poll() is None, program.said
            place = self._at_window(title, "windowraise", "getwindowgeometry")
            found = re.search(r"Position: (\d+),(\d+).*Geometry: (\d+)x(\d+)", place, re.DOTALL)
            if not found:
                return False
            x, y, width, height = map(int, found.groups())
            box = x, y, x + width, y + height
            return is_drawn(ImageGrab.grab(box, xdisplay=self._environment["DISPLAY"]))

        wait_for(drawn)

    def press_until(self, condition, title, key):
        def pressed():
            self._at_window(title, "windowfocus", "key", "--window", "0", key)
            return condition()

        wait_for(pressed)

    def _at_window(self, title, *actions):
        search = ["search", "--onlyvisible", "--name", f"^railsim {title}"]
        return xdotool(self._environment, *search, *actions)


def is_drawn(picture):
    return picture.getcolors(FEWEST_COLOURS) is None


def prepare(user):
    """A line of one's own, and its timetable."""
    (user.folder / "chart.csv").write_text(CHART)
    user.ask("route import chart.csv --out line.toml")
    editor = user.start("route edit line.toml")
    info, check, built, profile, _ = user.ask(
        "route info line.toml",
        "route check line.toml",
        "route build line.toml --out built",
        "profile --route line.toml",
        "timetable generate --route line.toml --out made.csv",
    )
    assert [station["name"] for station in info["stations"]] == ["Ashby", "Burton"]
    assert check["ok"]
    assert (user.folder / built["road"]).stat().st_size
    assert profile["length_m"] == 3000
    _, check = user.ask(
        "timetable import made.csv --out taken.csv", "timetable check made.csv --route line.toml"
    )
    assert "Burton" in user.read("taken.csv")
    assert check["ok"]
    user.see(editor, "route editor")
    user.interrupt(editor)


def record(user):
    """Sessions with no windows, and looking back on one."""
    user.finish(user.start("scenario copy landslip slip.toml"))
    shipped, check = user.ask("scenario list", "scenario check slip.toml")
    assert "landslip" in [each["name"] for each in shipped["scenarios"]]
    assert check["ok"]
    shutil.copy(EXAMPLE, user.folder / "aid.py")
    headless, fast, _ = user.ask(
        "run --headless --duration 20 --speed 10 --out headless --plugin aid.py",
        "run demo --fast --duration 100 --out fast",
        "batch shuttle --sessions 4 --duration 200 --jobs 2 --out batch --plugin aid.py",
    )
    assert headless["trains"][0]["scores"]["spare_s_mean"]["value"] == 60
    assert headless["status"] == fast["status"] == "complete"
    assert len(list(user.folder.glob("batch/**/session.json"))) == 4
    verdict, snapshot = user.ask("replay fast --verify", "replay fast --at 90 --snapshot pictures")
    assert verdict["identical"]
    assert len(snapshot["pictures"]) == 3
    for name in snapshot["pictures"]:
        with Image.open(user.folder / name) as picture:
            assert is_drawn(picture)
    viewer = user.start("replay fast")
    user.see(viewer, "replay")
    user.interrupt(viewer)


def analyse(user):
    score, _, fit, validation, causes, _, index, targets = user.ask(
        "score fast",
        "report fast --out report.html",
        "risk fit batch --resamples 20 --out model.json",
        "risk validate batch --model simulated",
        "risk causes batch",
        "risk reliability fast --out reliability.csv",
        "risk index batch",
        "risk targets",
    )
    assert [train["id"] for train in score["trains"]] == ["101", "202"]
    assert "data:image/" in user.read("report.html")
    assert fit["slices"] > 100
    assert validation["checks"]
    assert len(causes["accidents"]) == fit["failures"]
    assert "strategic" in user.read("reliability.csv")
    assert len(index["routes"]) == 1
    assert targets["targets"]
    [driver] = user.ask("driver fit batch --out driver.toml")
    assert driver["drivers"] == 4 and "reaction_s" in user.read("driver.toml")
    user.ask("run slip.toml --fast --out slip")
    trace, adjusted, judged = user.ask(
        "risk trace slip", "forecast fit slip --out lab.json", "forecast validate slip"
    )
    assert trace["rows"][-1]["accident"] == "obstacle_collision"
    assert adjusted["accidents"] == judged["observed"] == 1
    debrief, retake, film, rate = user.ask(
        "whatif slip",
        "run --from slip --at 20 --duration 5 --fast --out again",
        "replay slip --video slip.mp4 --until 0.2",
        "risk rate demo --duration 10 --hours 0.02 --jobs 2",
    )
    assert debrief["events"][0]["last_emergency_s"] < debrief["events"][0]["at_s"]
    assert (retake["parent"]["at_s"], retake["simulated_s"]) == (20, 5)
    assert (user.folder / film["video"]).stat().st_size > 10_000
    assert rate["per_hour"] is None and rate["interval"][1] > 0


def study(user):
    user.finish(user.start("study copy feedback copy.toml"))
    (user.folder / "short.toml").write_text(STUDY)
    plan, pilot = user.ask(
        "study plan copy.toml --participants 2",
        "study pilot short.toml --participants 1 --jobs 1 --out pilot",
    )
    assert [each["id"] for each in plan["participants"]] == ["p01", "p02"]
    assert pilot["sessions"] == 2
    visit = user.start("study run short.toml --participant p01 --sessions 1 --out results --json")
    user.see(visit, "cab")
    user.press_until(lambda: visit.process.poll() is not None, "cab", "Return")
    assert user.finish(visit).result["sessions"][0]["finished"]
    user.ask("export results --csv tables", "export pilot --bids bids")
    _, power = user.ask(
        "export pilot --parquet typed --no-free-text",
        "study power copy.toml --measure energy_kwh --effect 1 --sd 1",
    )
    [gone] = user.ask("study withdraw pilot --participant p01")
    assert (power["participants"], gone["order"]) == (10, 1)
    user.finish(user.start("study words copy.toml words.toml"))
    assert "p01" in user.read("tables/measures.csv")
    assert json.loads(user.read("bids/dataset_description.json"))["Name"]


def drive(user):
    """In real time, where railsim starts its own programs."""
    run = user.start("run demo --out live --json")
    for title in ("view", "panel", "dispatcher"):
        user.see(run, title)
    wait_for(lambda: recorded_s(user.folder / "live") > 0)
    run.process.send_signal(signal.SIGINT)
    user.finish(run)
    [verdict] = user.ask("replay live --verify")
    assert verdict["identical"]


def host(user):
    """Every kind of workstation joins, and the console starts the session."""
    address = free_address()
    where = f"--join {address} --key {KEY}"
    session = user.start(
        f"host demo --listen {address} --key {KEY} --wait --duration 6 --speed 3 --out hosted"
    )
    train = user.start(f"train {where}")
    train.wait_to_say("Joined the session")
    cab = user.start(f"cab {where}")
    assert f"{address} answers in" in str(user.finish(user.start(f"doctor {where} --json")).result)
    user.see(cab, "cab")
    cab.process.send_signal(signal.SIGINT)  # A train has only one panel.
    user.finish(cab)
    displays = {title: user.start(f"{name} {where}") for name, title in DISPLAYS.items()}
    for title, display in displays.items():
        user.see(display, title)
    user.press_until(lambda: "Running." in train.said, "console", "F5")
    for program in (session, train, *displays.values()):
        user.finish(program)
    [verdict] = user.ask("replay hosted --verify")
    assert verdict["identical"] and verdict["status"] == "complete"
