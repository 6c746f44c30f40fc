"""Keys as pyglet gives them on Windows and macOS, by its source. test_desktop.py has X11's."""

from time import perf_counter

import pytest
from pyglet.window import key

from libnet.link import Picture
from libnet.messages import Prompt, PromptKind
from libui.controls import Control, load_controls
from libui.desk import Desk
from libui.display import Display
from libui.events import Events
from libui.keyboard import BY_MAC_CODE, BY_SCAN_CODE, key_names
from libui.prompt import PromptDisplay
from railsim.live.cab import Cab
from tests.cabs import inputs_for, link_at
from tests.still_link import StillLink


@pytest.mark.parametrize(
    ("symbol", "position", "names"),
    [
        (key._1, BY_SCAN_CODE[2], ("1", "")),
        (key.user_key(0xDB), BY_SCAN_CODE[26], ("bracketleft", "")),
        (key.A, BY_SCAN_CODE[16], ("a", "")),
        (key.AMPERSAND, BY_MAC_CODE[0x12], ("1", "ampersand")),
        (None, BY_MAC_CODE[0x13], ("2", "")),
        (None, BY_MAC_CODE[0x04], ("h", "")),
        (None, "", ("", "")),
        (key.COMMA, "m", ("comma", "")),
        (key.NUM_ENTER, "", ("enter", "")),
    ],
    ids=[
        *("Windows digit", "Windows Cyrillic", "Windows French A", "Mac French 1", "Mac Czech 2"),
        *("Mac Cyrillic", "Mac unknown", "French comma", "number pad"),
    ],
)
def test_a_key_is_named_by_its_print_or_else_by_its_place(symbol, position, names):
    assert key_names(symbol, position) == names


class Keys(Display):
    def __init__(self):
        self.keys = []

    def on_key(self, key):
        self.keys.append(key)
        return True


def test_alt_gr_on_windows_is_no_shortcut():
    display = Keys()
    events = Events(display)
    events.on_key_press(key.S, key.MOD_CTRL | key.MOD_ALT)
    events.on_key_press(key.Z, key.MOD_ACCEL)
    assert [(each.name, each.control) for each in display.keys] == [("s", False), ("z", True)]


def test_a_key_with_two_names_works_one_control():
    link, controls = link_at(inputs_for(), 0), load_controls()
    controls.keys[Control.HORN].extend(["plus", "minus"])
    cab = Cab(Desk(link, controls), None, None)
    Events(cab, lambda: "1").on_key_press(key.PLUS, 0)
    Events(cab, lambda: "6").on_key_press(key.MINUS, 0)
    assert [command.action for command in link.sent] == ["mode", "horn"]


@pytest.mark.parametrize(
    ("prompt", "typed", "answer"),
    [
        (Prompt("n", PromptKind.NUMBER, "Speed", high=400), {"6": "-", "0": "à"}, 60),
        (Prompt("n", PromptKind.NUMBER, "Cold", low=-99, high=9), {"6": "-", "2": "é"}, -2),
        (Prompt("c", PromptKind.CHOICE, "Mode", choices=("A", "B")), {"2": "ě"}, 1),
    ],
)
def test_the_top_row_answers_a_question_without_shift(prompt, typed, answer):
    sent = []
    display = PromptDisplay(StillLink(None, Picture(prompt=prompt), on_command=sent.append))
    display.page._opened_s = perf_counter() - 1.0
    for position, text in typed.items():
        Events(display, lambda position=position: position).on_text(text)
    Events(display).on_key_press(key.RETURN, 0)
    assert [command.value for command in sent] == [answer]
