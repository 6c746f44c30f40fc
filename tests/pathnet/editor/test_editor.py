import json
import signal
import subprocess
import sys

import pytest

from libui import palette
from libui.display import Gesture
from libui.offscreen import render
from pathnet.editor.editor import Editor
from pathnet.editor.things import RoutePart
from pathnet.sources import read_layout
from tests.pathnet.editor.test_draft import INLINE, comments, draft_of, first
from tests.pointing import HEIGHT, Hand, RealHand, xdotool
from tests.waiting import wait_for

SCALE = HEIGHT / 675


class User(Hand):
    def __init__(self, draft):
        super().__init__(Editor(draft), SCALE)
        self.draft, self.bench = draft, self.display.bench
        self.look()

    def look(self):
        return render(self.display)

    def press(self, name):
        self.look()
        self.click(self.button(name))

    def type(self, text):
        for letter in text:
            self.display.on_text(letter)
        self.key("enter")

    def track(self, at_m):
        return self.display.plan.point("main", at_m)


@pytest.fixture
def user(tmp_path):
    return User(draft_of(tmp_path))


@pytest.mark.parametrize(
    ("tool", "part"),
    [
        *((part.capitalize(), part) for part in ("segment", "gradient", "limit", "signal")),
        *((part.capitalize(), part) for part in ("station", "crossing", "object")),
        ("Branch", "switch"),
        ("Loop", "switch"),
        ("Bridge", "structure"),
    ],
)
def test_each_tool_adds_its_thing_where_the_track_is_clicked(user, tool, part):
    user.press(tool)
    user.click(user.track(2500))
    thing = user.bench.chosen
    assert thing.part == part
    assert abs(user.display.plan.handle(thing) - user.track(2500)) < 12
    user.press("Undo")
    assert user.draft.text == INLINE


def test_a_limit_is_added_in_the_profile_typed_and_dragged(user):
    user.press("Limit")
    user.click(user.display.profile.handle(first(user.draft, RoutePart.SEGMENT)))
    user.type("60")
    handle = user.display.profile.handle(user.bench.chosen)
    assert user.colour(user.look(), handle) == palette.BLUE[:3]
    assert handle.imag > user.display.profile.handle(first(user.draft, RoutePart.LIMIT)).imag
    user.drag(handle, handle + 1000 / user.display.profile.metres_per_unit)
    assert user.draft.data["tracks"][0]["limits"][1] == {"from_m": 3000, "speed_kmh": 60}


def test_the_checks_follow_each_edit_and_lead_to_the_place(user):
    def flagged():
        return (user.look()[60:450, :900] == palette.ORANGE[:3]).all(axis=2).any()

    user.click(user.track(4750))
    user.press("radius_m")
    assert not flagged()
    user.type("200")
    assert [finding.kind for finding in user.draft.findings] == ["tight_curve"]
    assert flagged()
    user.press("finding 0")
    assert user.track(4000) == pytest.approx(complex(*user.display.plan.sheet.camera.box.centre))
    user.key("z", control=True)
    assert not flagged()


def test_a_wrong_value_is_refused_in_words_and_stays_to_be_put_right(user):
    user.click(user.track(500))
    user.press("at_m")
    user.type("99999")
    assert user.bench.refusal.startswith("stations[1].at_m: 99999 m is off track")
    assert tuple(user.look()[HEIGHT - 16, -40]) == palette.ORANGE[:3]
    for _ in range(2):
        user.key("backspace")
    user.key("enter")
    assert (user.draft.layout.route.stations[0].at_m, user.bench.refusal) == (999, "")


def test_a_station_is_dragged_along_the_plan_and_deleted(user):
    user.click(user.track(8000))
    user.drag(user.track(8000), user.track(7000) + 30j)
    assert user.draft.layout.route.stations[1].at_m == pytest.approx(7000, abs=200)
    user.key("delete")
    assert [station.name for station in user.draft.layout.route.stations] == ["Ash"]


def test_a_signals_lamp_chooses_its_block_end(user):
    end_m = user.draft.layout.block_ends_m["main"][2]
    user.point(Gesture.SCROLL, user.track(end_m), dy=3)
    user.click(
        user.track(end_m - 50)
        + 14j * user.display.plan.sheet.heading(user.draft.layout.place("main", end_m))
    )
    assert (user.bench.chosen.part, user.bench.chosen.at_m) == (RoutePart.SIGNAL, end_m)


def test_a_route_is_edited_with_real_clicks_undone_saved_and_driven(user, xvfb, cli, tmp_path):
    out, route = tmp_path / "mine.toml", user.draft.path
    command = [sys.executable, "-m", "railsim", "route", "edit", route, "--out", out]
    with subprocess.Popen(command, env=xvfb, stderr=subprocess.PIPE, text=True) as window:
        try:
            hand = RealHand(xvfb, "railsim route editor", SCALE)
            wait_for(lambda: hand.click(user.button("Save")) or out.exists())
            for tool, at_m, keys in (
                ("Station", 4000, "E l m Return"),
                ("Limit", 6000, "6 0 Return"),
            ):
                hand.click(user.button(tool))
                hand.click(user.track(at_m))
                hand.key(*keys.split())
            hand.click(user.button("Crossing"))
            hand.click(user.track(2000))
            hand.key("ctrl+z")
            hand.click(user.button("Save"))
            wait_for(lambda: "speed_kmh = 60" in out.read_text())
            saved = out.read_text()
            hand.key("ctrl+y", "ctrl+s")
            wait_for(lambda: "[[crossings]]" in out.read_text())
            out.write_text(saved)
            window.send_signal(signal.SIGINT)
            assert "Traceback" not in window.communicate(timeout=60)[1]
        finally:
            window.kill()
    edited = read_layout(out).route
    assert (edited.crossings, comments(saved), route.read_text()) == ([], comments(INLINE), INLINE)
    run = [
        "run",
        "--route",
        out,
        "--driver",
        "autopilot",
        "--fast",
        "--json",
        "--out",
        tmp_path / "run",
    ]
    [train] = json.loads(cli(*run).stdout)["trains"]
    assert [stop["station"] for stop in train["stops"]] == ["Elm", "Birch"]
    assert all(abs(stop["error_m"]) < 1 for stop in train["stops"])


def test_edits_that_were_not_saved_are_kept_beside_the_route(user, tmp_path, monkeypatch):
    from typer.testing import CliRunner

    from libui import window
    from railsim.cli.route import commands

    def edit_and_close(editor, title):
        editor.bench.choose(("stations", 1))
        editor.bench.delete()

    monkeypatch.setattr(window, "run_window", edit_and_close)
    done = CliRunner().invoke(commands, ["edit", str(user.draft.path)])
    assert "line.unsaved.toml" in done.stderr
    assert len(read_layout(tmp_path / "line.unsaved.toml").route.stations) == 1
    assert user.draft.path.read_text() == INLINE


def undo_what_was_saved(user, environment):
    """In a real window, leaves the first text unsaved, and a crossing in the file."""
    hand = RealHand(environment, "railsim route editor", SCALE)

    def add_and_save():
        hand.click(user.button("Crossing"))
        hand.click(user.track(2000))
        hand.key("ctrl+s")
        return "[[crossings]]" in user.draft.path.read_text()

    wait_for(add_and_save)
    hand.key(*["ctrl+z"] * 20)
    return hand


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_keeps_the_edits_that_were_not_saved(user, xvfb, tmp_path, ending):
    command = [sys.executable, "-m", "railsim", "route", "edit", user.draft.path]
    with subprocess.Popen(command, env=xvfb) as window:
        try:
            undo_what_was_saved(user, xvfb).key("F11")  # Its effect shows that all keys are read.
            shape = ["search", "--name", "railsim route editor", "getwindowgeometry"]
            wait_for(lambda: "1920x1080" in xdotool(xvfb, *shape))
            window.send_signal(ending)
            assert window.wait(60) == 0
        finally:
            window.kill()
    assert (tmp_path / "line.unsaved.toml").read_text() == INLINE
