from time import perf_counter

import pytest

from libdb.vocabulary import Action
from libnet.link import Phase
from libnet.messages import Prompt, PromptKind
from libui.controls import load_controls
from libui.desk import Desk
from libui.display import Key
from tests.cabs import inputs_for, link_at


def desk_at(units="kmh", **fields):
    link = link_at(inputs_for(cab={"units": units}), 0, **fields)
    return Desk(link, load_controls()), link


def hold(desk, key, seconds):
    desk.on_key(Key(key, at_s=1.0))
    for step in range(round(100 * seconds)):
        desk.poll(1.0 + step / 100)
    desk.on_key(Key(key, pressed=False))
    desk.poll(99.0)


def test_tap_moves_the_lever_one_step_and_holding_stops_at_coast():
    desk, link = desk_at(lever=0.5)
    hold(desk, "down", 0.2)
    assert [(c.action, c.value) for c in link.sent] == [(Action.LEVER_STEP, -0.1)]
    hold(desk, "down", 3.0)
    assert len(link.sent) == 1 + 5


def test_held_acknowledge_key_cannot_keep_the_alerter_quiet():
    desk, link = desk_at()
    hold(desk, "a", 5.0)
    assert [command.action for command in link.sent] == [Action.ACKNOWLEDGE]


def test_set_speed_steps_in_the_panels_units():
    desk, link = desk_at("mph")
    hold(desk, "right", 0.1)
    assert link.sent[0].value == pytest.approx(1.609344)


def test_command_is_stamped_with_when_its_key_went_down():
    desk, link = desk_at()
    pressed_s = perf_counter() - 5.0
    desk.on_key(Key("h", at_s=pressed_s))
    assert link.now_s() - (perf_counter() - pressed_s) <= link.sent[0].at_s <= link.now_s() - 5.0


@pytest.mark.parametrize(
    ("field", "value", "taken"),
    [
        ("phase", Phase.PAUSED, []),
        ("prompt", Prompt("q", PromptKind.TEXT, "Read this"), []),
        ("stale", True, [Action.EMERGENCY]),
    ],
)
def test_keys_are_dead_unless_the_picture_is_live_but_a_brake_is_tried(field, value, taken):
    desk, link = desk_at()
    setattr(link.picture, field, value)
    for key in ("home", "space"):
        hold(desk, key, 0.1)
    assert [command.action for command in link.sent] == taken
