import pytest

from libfiles.errors import InputError
from libnet.protocol import Role
from libui import screens
from railsim.cli.run import _without_hidden_map
from railsim.cli.screens import with_screens
from railsim.live.hosting.setup import Setup

VIEW, PANEL, CAB, MAP = Role.DRIVING_VIEW, Role.DASHBOARD, Role.CAB, Role.DISPATCHER


@pytest.fixture(autouse=True)
def _any_screen(monkeypatch):
    monkeypatch.setattr(screens, "screen_numbered", lambda number: None)


@pytest.mark.parametrize(
    ("numbers", "fullscreen", "windows"),
    [
        (None, False, {VIEW: 1, PANEL: 1, MAP: 1}),
        ([3, 2], False, {VIEW: 3, PANEL: 2, MAP: 2}),
        (None, True, {CAB: 1}),
        ([2, 1], True, {VIEW: 2, PANEL: 1}),
        ([2, 2, 1], True, {CAB: 2, MAP: 1}),
        ([1, 2, 3], True, {VIEW: 1, PANEL: 2, MAP: 3}),
    ],
)
def test_no_window_of_run_hides_another(numbers, fullscreen, windows):
    setup = _without_hidden_map(with_screens(Setup(), numbers, fullscreen))
    assert {role: setup.screen_of(role) for role in setup.window_roles} == windows
    assert {setup.fills_screen(role) for role in windows} == {fullscreen}


def test_a_console_on_the_cabs_screen_stays_a_window():
    setup = with_screens(Setup(roles=(Role.TRAIN, Role.CONSOLE, CAB)), None, True)
    assert [setup.fills_screen(role) for role in setup.window_roles] == [False, True]


@pytest.mark.parametrize(
    ("setup", "numbers", "words"),
    [
        (Setup(windows=False), [1], "--screen: no window opens"),
        (Setup(roles=()), None, "--fullscreen: no window opens"),
        (Setup(), [1, 1, 1, 1], "more than the windows"),
    ],
)
def test_screens_without_windows_are_refused(setup, numbers, words):
    with pytest.raises(InputError, match=words):
        with_screens(setup, numbers, True)
