import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ctc.display import Dispatcher, wording
from ctc.display.detail import detail_of
from ctc.display.indications import Indications
from ctc.display.map_view import MapView
from libdb.vocabulary import Action, GaugeLevel
from libnet.messages import Command
from librail.network import DOWN, UP, Place, signal_name
from libui import palette
from libui.display import Gesture
from libui.offscreen import render
from tests.ctc.display.worked import WorkedLink
from tests.pointing import HEIGHT, Hand, RealHand
from tests.waiting import wait_for

SCALE = HEIGHT / 600


class Panel(Hand):
    def __init__(self, works=True, forecast_leads=True, view="panel"):
        self.link = WorkedLink(forecast_leads)
        self.network = self.link.inputs.network
        super().__init__(Dispatcher(self.link, works), SCALE)
        if view == "map":
            self.key("tab")
        self.look()

    def look(self):
        return render(self.display)

    def middle(self, block_name, direction=UP):
        block = next(block for block in self.network.blocks if block.name == block_name)
        return Place(block.road, 0.6 * block.start_m + 0.4 * block.end_m, direction)

    def track(self, block_name):
        return self.display.sheet.point(self.middle(block_name))

    def signal(self, name):
        sites = self.display.sites.signals
        return next(site.point for site in sites if signal_name(self.network, site.number) == name)

    def switch(self, name):
        sites = self.display.sites.switches
        return next(s.point for s in sites if self.network.connections[s.number].name == name)

    def count(self, colour):
        return int((self.look() == colour[:3]).all(axis=2).sum())


@pytest.fixture(params=["panel", pytest.param("map", marks=pytest.mark.slow)])
def panel(request):
    return Panel(view=request.param)


@pytest.fixture
def plan():
    return Panel(view="map")


def test_free_route_set_and_occupied_are_three_colours(panel):
    panel.link.send(Command(Action.FAIL_DETECTION, target="second 6"))
    panel.link.send(Command(Action.HOLD_SIGNAL, target="main 11 up"))
    picture = panel.look()
    assert panel.colour(picture, panel.track("main 11")) == palette.GREEN[:3]
    assert panel.colour(picture, panel.track("main 12")) == palette.FAINT[:3]
    assert panel.colour(picture, panel.track("second 8")) == palette.FAINT[:3]
    assert panel.colour(picture, panel.track("second 6")) == palette.RED[:3]


def test_signals_step_down_through_the_aspects_to_a_held_one(panel):
    panel.link.send(Command(Action.HOLD_SIGNAL, target="main 11 up"))
    picture = panel.look()
    colours = [panel.colour(picture, panel.signal(f"main {n} up")) for n in (7, 9, 10, 11)]
    expected = (palette.GREEN, palette.YELLOW, palette.ORANGE, palette.RED)
    assert colours == [colour[:3] for colour in expected]


def test_tab_and_a_button_change_between_the_panel_and_the_map():
    panel = Panel()
    first = panel.look()
    panel.key("tab")
    assert isinstance(panel.display.view, MapView) and (panel.look() != first).any()
    panel.click(panel.button("view"))
    panel.point(Gesture.MOVE, 0j)
    assert (panel.look() == first).all()


def test_close_up_each_direction_has_its_own_line_on_the_map(plan):
    sheet, place = plan.display.sheet, plan.middle("main 8")
    sheet.centre_on(place, 0.2)
    picture, right = plan.look(), 2.7j * sheet.heading(place)
    assert plan.colour(picture, sheet.point(place) + right) == palette.GREEN[:3]
    assert plan.colour(picture, sheet.point(place) - right) == palette.FAINT[:3]


def test_a_train_is_drawn_where_it_is_in_a_block_shown_occupied(plan):
    plan.link.run(150)
    [train], sheet = plan.link.picture.railway.trains, plan.display.sheet
    sheet.centre_on(train.front, 0.3)
    picture = plan.look()
    shown = [
        plan.colour(picture, sheet.point(train.front._replace(offset_m=train.front.offset_m + m)))
        for m in (-20, -180, -260, 60)
    ]
    assert shown == [palette.WHITE[:3]] * 2 + [palette.RED[:3]] * 2


def test_a_click_holds_a_signal_and_another_releases_it(panel):
    for _ in range(2):
        panel.click(panel.signal("main 9 up"))
        panel.look()
    assert panel.link.sent == ["hold_signal main 9 up: done", "release_signal main 9 up: done"]


def test_a_block_gives_its_detail_and_its_signals_answer_keys_and_buttons(panel):
    panel.click(panel.track("second 6"))
    panel.key("d")
    panel.look()
    inputs, state = panel.link.inputs, panel.link.picture.railway
    detail = detail_of(inputs.plan, Indications(inputs, state), panel.display.selection.chosen)
    assert detail.title == "Block second 6"
    assert [line.text for line in detail.lines] == [
        "14.1–16.7 · 300 km/h", "clear, no route set", "clear 300", "stop, held",
    ]  # fmt: skip
    panel.click(panel.button("Release down"))
    assert panel.link.sent[1] == "release_signal second 6 down: done"


def test_a_free_switch_is_thrown_but_a_right_click_only_looks(panel):
    panel.click(panel.switch("H1"), button="right")
    assert (panel.link.sent, panel.display.selection.chosen.kind) == ([], "switch")
    panel.click(panel.switch("H1"))
    assert panel.link.sent == ["throw_switch H1: done"]


def test_a_refusal_shows_its_reason_for_a_while(panel):
    calm = panel.count(palette.ORANGE)
    panel.click(panel.switch("A2"))
    refusal = wording.refusal(panel.link.picture.railway, 1.0)
    assert refusal == "Refused: Switch A2 is locked for train 101"
    assert panel.count(palette.ORANGE) > calm + 5000
    panel.link.run(10)
    assert panel.count(palette.ORANGE) < calm + 1000


def test_a_click_among_crowded_switches_zooms_in_and_throws_none(plan):
    scale = plan.display.sheet.camera.scale
    plan.click(plan.switch("Y1"))
    assert plan.link.sent == []
    assert plan.display.sheet.camera.scale > 3 * scale


def test_a_stuck_vehicle_raises_an_alarm(panel):
    calm = panel.count(palette.RED)
    panel.link.send(Command(Action.STICK_VEHICLE, target="Ferry Road"))
    panel.link.run(1)
    assert panel.count(palette.RED) > calm + 4000


@pytest.mark.parametrize("why", ["stale", "replay"])
def test_nothing_is_asked_of_a_railway_that_is_not_live(why):
    panel = Panel(works=why != "replay")
    panel.link.picture.stale = why == "stale"
    panel.click(panel.switch("H1"))
    panel.point(Gesture.MOVE, panel.track("main 9"))
    panel.key("escape")
    panel.key("u")
    assert panel.link.sent == []


def test_a_followed_train_is_kept_in_sight(plan):
    plan.click(plan.button("row 101"))
    plan.link.run(240)
    plan.look()
    sheet, [train] = plan.display.sheet, plan.link.picture.railway.trains
    assert sheet.close and sheet.visible([train.front]) == [0]
    assert sheet.visible([plan.middle("main 2", DOWN)]) == []


@pytest.mark.parametrize(
    ("leads", "figures"),
    [(False, {"p_horizon": 0.6}), (True, {"p_accident": 0.6, "level": GaugeLevel.DANGER})],
)
def test_a_high_risk_stands_out_on_the_plan_and_in_the_list(leads, figures):
    panel = Panel(forecast_leads=leads)
    calm, state = panel.count(palette.RED), panel.link.picture.railway
    risky = state.trains[0]._replace(lateness_s=75.0, **figures)
    panel.link.picture.railway = state._replace(trains=(risky,))
    assert (wording.risk(risky, leads).text, wording.lateness(risky).text) == ("60%", "+1:15")
    assert panel.count(palette.RED) > calm + 1000


@pytest.mark.parametrize(
    ("leads", "figures"),
    [(False, {"p_horizon": 0.4}), (True, {"p_accident": 0.02, "level": GaugeLevel.RAISED})],
)
def test_in_a_crowd_a_train_at_risk_keeps_its_full_tag(leads, figures):
    panel = Panel(forecast_leads=leads, view="map")
    state = panel.link.picture.railway
    crowd = [state.trains[0]._replace(train=str(n), p_horizon=0.0) for n in range(199)]
    risky = state.trains[0]._replace(train="last", **figures)
    panel.link.picture.railway = state._replace(trains=(*crowd, risky))
    panel.look()
    tags = {name: box for name, (box, _) in panel.display.buttons.named.items() if "tag" in name}
    assert [name for name, box in tags.items() if box.height > 30] == ["tag last"]


@pytest.mark.parametrize("size", [(320, 180), (640, 1048), (3840, 2160)])
def test_it_draws_at_any_size_and_before_any_state_has_come(panel, size):
    panel.link.picture.railway = None
    picture = render(panel.display, *size)
    assert not (picture == palette.GREEN[:3]).all(axis=2)[: size[1] // 2].any()
    assert len(np.unique(picture[::3, ::3, 0])) > 20


def test_real_clicks_and_keys_work_the_railway(xvfb, tmp_path):
    panel, log = Panel(), tmp_path / "log"
    command = [sys.executable, "-m", "tests.ctc.display.worked", log]
    with subprocess.Popen(command, env=xvfb, cwd=Path(__file__).parents[3]) as window:
        try:
            wait_for(log.exists)
            hand = RealHand(xvfb, "railsim dispatcher", SCALE)
            hand.click(panel.signal("main 12 up"))
            hand.click(panel.switch("A2"))
            hand.click(panel.track("second 6"))
            hand.key("d")
            target = panel.switch("H2")
            hand.click(target, button=4)  # The wheel.
            panel.point(Gesture.SCROLL, target, dy=1)
            hand.click(panel.switch("H1"))
            sent = wait_for(lambda: (lines := log.read_text().splitlines())[4:] and lines[1:])
        finally:
            window.kill()
    assert sent == [
        "hold_signal main 12 up: done",
        "throw_switch A2: Switch A2 is locked for train 101",
        "hold_signal second 6 down: done",
        "throw_switch H1: done",
    ]
