"""What the cab, the map and the console show and send when things go wrong."""

import numpy as np
import pytest

from ctc.display import Dispatcher
from ctc.display.alarm_list import in_order
from dashboard_server import Panel
from dashboard_server.alarms import noises_for
from dashboard_server.elements.cab_signal import NoCabSignal
from libdb.vocabulary import Action, HazardKind
from librail.network import signal_name
from libui.controls import load_controls
from libui.desk import Desk
from libui.display import Key
from libui.offscreen import render
from libui.outlook import course_round
from libui.sound import Noise, Speaker, waveform
from libui.units import UNITS
from otw_server import View
from otw_server.boards import limit_boards
from otw_server.signs import Board, Sign
from railsim import Command, Simulation
from railsim.live.cab import Cab
from railsim.live.console.display import Console
from tests.still_link import StillLink

CALLS = ["Aldermoor", "Brookfield", "Castleton"]


class Scene:
    """A simulation, with a link whose commands reach it."""

    def __init__(self, start_m, speed_kmh=0, events=(), train="101", **changes):
        own = {
            "id": "101",
            "driver": "human",
            "calls": CALLS,
            "start_m": start_m,
            "start_kmh": speed_kmh,
        }
        changes |= {"trains": [own], "events": list(events), "simulated_dispatcher": False}
        self.simulation, self.refusals = Simulation(changes=changes, driver="none"), []
        self.link = StillLink(self.simulation._inputs, None, on_command=self._send)
        self.link.roster, self.link.take_refusals = (), list
        self._train = train
        self.advance(0.2)

    def advance(self, seconds):
        simulation = self.simulation
        simulation.advance(seconds)
        self.link.picture, self.link.time_s = simulation.picture("101"), simulation.time_s
        self.link.picture.railway = simulation._world.railway.state()

    def instruments(self):
        return Panel(self.link).instruments()

    def view(self):
        return render(View(self.link), 640, 320).astype(int)

    def _send(self, command):
        about = None if command.action is Action.RADIO else command.train or None
        if refusal := self.simulation.send(self._train or about, command):
            self.refusals.append(refusal)
        self.advance(0.2)


def press(display, *names):
    for name in names:
        display.on_key(Key(name))
        if len(name) == 1:
            display.on_text(name)
        display.on_key(Key(name, pressed=False))


def click(display, *names):
    for name in names:
        render(display, 640, 720)
        display.buttons.named[name][1]()


def changed_pixels(one, other):
    return int((np.abs(one.view() - other.view()).max(axis=2) > 30).sum())


def test_the_cab_signal_shows_no_more_than_the_line_allows():
    signal = Scene(0).instruments()["signals"]
    assert (signal.this_block.name, signal.this_block.speed, signal.next_block.speed) == (
        "clear",
        70,
        70,
    )
    assert Scene(6000).instruments()["signals"].next_block.speed == 300


@pytest.mark.parametrize(
    "changes",
    [
        {"cab": {"signals": False, "aid": "preview"}},
        {"events": [{"action": "fail", "target": "cab_signal"}]},
    ],
)
def test_with_no_cab_signals_the_panel_gives_no_aspect_away(changes):
    shown = Scene(3000, **changes).instruments()
    assert isinstance(shown["signals"], NoCabSignal)
    assert (shown["speedometer"].permitted, shown["preview"].signal_limits) == (None, [])


@pytest.mark.parametrize(
    ("action", "value", "bars"),
    [("lever", 0, (5, 0)), ("lever", -1, (3.5, 2.7)), ("emergency", 0, (0, 3.8))],
)
def test_the_brake_pipe_falls_as_the_cylinders_fill(action, value, bars):
    scene = Scene(7000, 100)
    scene.link.send(Command(Action(action), value))
    scene.advance(4)
    assert scene.instruments()["brakes"] == bars


@pytest.mark.parametrize(
    ("event", "stop_m"),
    [
        ({"action": "hold_signal", "target": "main 6 up"}, 8850 - 20),
        ({"action": "obstruct", "place_m": 8500}, 8500 - 20),
    ],
)
def test_the_advised_curve_stops_short_of_a_red_signal_or_an_obstruction_in_sight(event, stop_m):
    advice = Scene(7000, 100, [event], cab={"aid": "advisor"}).instruments()["preview"].advice
    assert advice[-1] == pytest.approx((stop_m - 7000, 0), abs=0.01)
    assert all(ms**2 <= 2 * 0.5 * (advice[-1][0] - at_m) + 0.01 for at_m, ms in advice)


def test_a_lower_limit_is_warned_of_at_braking_distance():
    events = [{"action": "restrict_speed", "from_m": 36_000, "to_m": 36_500, "speed_kmh": 60}]
    link = Scene(34_000, events=events).link
    course = course_round(link.inputs.network, link.picture.train, link.picture.wayside, 500, 8000)
    boards = limit_boards(
        course, link.picture.wayside, link.inputs.plan.trains[0].stock, UNITS["kmh"]
    )
    at_m = {sign: position_m + 34_000 for position_m, sign in boards}
    line_ms = 160 / 3.6
    for warning, board, kmh in (
        (Board.WARNING, Board.LIMIT, 100),
        (Board.TEMPORARY_WARNING, Board.TEMPORARY, 60),
    ):
        needed_m = (line_ms**2 - (kmh / 3.6) ** 2) / (2 * 0.5) + 5 * line_ms
        assert at_m[Sign(board, f"{kmh}")] - at_m[Sign(warning, f"{kmh}")] == pytest.approx(
            needed_m
        )


def test_a_signal_s_plate_bears_the_dispatcher_s_name_for_it():
    view = View(link := Scene(6255).link)
    render(view, 320, 160)
    plates = {
        sign.text
        for sign in view._stage._atlas.cells
        if getattr(sign, "board", None) is Board.PLATE
    }
    assert plates == {"main 5 up", "second 2 up"}
    names = [
        signal_name(link.inputs.network, n) for n in range(2 * len(link.inputs.network.blocks))
    ]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize(
    ("start_m", "changes"),
    [
        *(
            (34_000, {"events": [{"action": "obstruct", "place_m": 34_060, "target": what}]})
            for what in ("tree", "landslip", "vehicle", "cube")
        ),
        (6255, {"events": [{"action": "fail_signal", "target": "second 2 up", "shows": "dark"}]}),
        (6255, {"view": {"signals": False}}),
        (1165, {"events": [{"action": "throw_switch", "target": "A2"}]}),
    ],
)
def test_it_can_be_seen_from_the_cab(start_m, changes):
    assert changed_pixels(Scene(start_m, **changes), Scene(start_m)) > 25


def test_a_cube_with_less_contrast_stands_out_less():
    def redness(contrast):
        cube = {"action": "obstruct", "place_m": 34_030, "target": "cube", "contrast": contrast}
        picture = Scene(34_000, events=[cube]).view()
        return np.maximum(picture[..., 0] - picture[..., 2], 0).sum()

    assert redness(0.0) < redness(0.4) < redness(1.0)


def test_the_keys_work_sand_the_reverser_and_the_radio():
    scene = Scene(7000, events=[{"action": "message", "text": "Call me"}])
    cab = Cab(Desk(scene.link, load_controls()), None, Panel(scene.link))
    assert scene.instruments()["radio"][::2] == ("Call me", True)
    press(cab, "s", "v", "b", "r", "6", "r", "9", "s", "v", "x", "backspace", "enter")
    state = scene.link.picture.train
    assert (state.sanding, state.reversing, state.read_back_due) == (True, True, False)
    said = [message.text for message in scene.link.picture.railway.messages[1:]]
    assert said == ["Received: Call me", "The rail is slippery here", "sv"]
    press(cab, "s", "v", "f9")
    state = scene.link.picture.train
    assert (state.sanding, state.reversing, state.braking_code) == (False, False, "emergency_call")


def test_the_train_s_noises_follow_its_speed_and_its_brakes():
    events = [{"action": "low_adhesion", "from_m": 6500, "to_m": 9000, "adhesion": 0.03}]
    slow, fast = Scene(7000, 40), Scene(7000, 200, events)
    fast.link.send(Command(Action.EMERGENCY))
    fast.advance(2)
    stock = slow.link.inputs.plan.trains[0].stock
    quiet, loud = (noises_for(scene.link.picture.train, stock) for scene in (slow, fast))
    assert all(np.less(quiet[Noise.RUNNING], loud[Noise.RUNNING]))
    assert loud.keys() - quiet.keys() == {Noise.BRAKES, Noise.SLIDE}
    speaker = Speaker()
    speaker.silent = False  # With no device, pyglet's silent driver takes the same calls.
    for levels in (quiet, loud, {}):
        speaker.play(frozenset(), levels)
    assert not speaker.silent


@pytest.mark.parametrize("noise", Noise, ids=lambda noise: noise.name)
def test_a_noise_joins_its_own_start_with_no_greater_step_than_it_has_anywhere(noise):
    wave = waveform(noise).astype(int)
    assert abs(wave[0] - wave[-1]) <= np.abs(np.diff(wave)).max()


def test_the_dispatcher_is_alarmed_and_can_answer():
    scene = Scene(3600, 90, train=None)
    desk = Dispatcher(scene.link)
    render(desk)
    press(desk, "t")
    scene.link.send(Command(Action.REPLACE_SIGNAL, target="main 4 up"))
    scene.advance(30)
    link = scene.link
    alarms = in_order(link.picture.railway)
    assert [alarm.text for alarm in alarms] == [
        "Train 101 passed signal main 4 up at stop",
        "Train 101 needs authority to go on",
    ]
    click(desk, "authorise going on")
    assert link.picture.train.authorised
    press(desk, "m", "t", "u", "enter")
    assert (link.picture.train.radio_text, scene.refusals) == ("tu", [])


def test_the_console_can_cause_every_kind_of_hazard_and_clear_them():
    scene = Scene(400, train=None)
    console = Console(scene.link)
    click(console, "page Line", "ahead 600", "restriction", "unfitted", "poor rail", "landslip")
    click(console, "page Faults", "signal dark", "block clear", "switch stuck", "crossing open")
    click(console, "page Cab", "radio fault", "speedometer normal")
    hazards, state = scene.link.picture.railway.hazards, scene.link.picture.train
    assert [hazard.kind for hazard in hazards] == [
        kind for kind in HazardKind if kind is not HazardKind.TRACK_BLOCKED
    ]
    assert (hazards[0].from_m, hazards[0].to_m) == (1000, 2500)
    assert (state.equipment_faults, state.frozen_speed_ms, scene.refusals) == (("radio",), 0, [])
    render(Dispatcher(scene.link, works=False))
    click(console, "page Faults", "clear all")
    assert (scene.link.picture.railway.hazards, scene.link.picture.train.equipment_faults) == (
        (),
        (),
    )
