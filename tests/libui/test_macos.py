"""pyglet's own Cocoa event loop, run over a made-up Cocoa, since no Mac is at hand."""

import re
import signal
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pyglet
import pytest

from libfiles.interruptions import counting_interruptions
from libui.desktop import macos
from libui.desktop.base import Area
from libui.keyboard import BY_MAC_CODE

PYGLET = Path(pyglet.__file__).parent


class Cocoa:
    """Quitting asks the application's delegate, if that has the method, and then exits at once."""

    def __init__(self):
        self.methods, self.exited, self.windows = {}, False, []
        self.library = MagicMock(PyObjectEncoding=b"")
        self.library.ObjCSubclass().method = lambda encoding: self._add_method
        self.library.cocoapy.NSPoint = lambda x, y: (x, y)
        self.application = self.library.cocoapy.ObjCClass().sharedApplication()
        self.application.isRunning.return_value = False
        self.application.terminate_ = self.quit

    def quit(self, sender=None):
        ask = self.methods.get("applicationShouldTerminate_")
        self.exited = ask is None or ask(None, sender) != 0

    def import_module(self, name):
        if name == "pyglet.app":
            spec = spec_from_file_location("cocoa", PYGLET / "app" / "cocoa.py")
            self._module = module_from_spec(spec)
            spec.loader.exec_module(self._module)
            loop = self._module.CocoaPlatformEventLoop()
            return SimpleNamespace(platform_event_loop=loop, windows=self.windows)
        return self._module if name == "pyglet.app.cocoa" else self.library.cocoapy

    def _add_method(self, function):
        self.methods[function.__name__] = function
        return function


@pytest.fixture
def cocoa(monkeypatch):
    cocoa = Cocoa()
    monkeypatch.setitem(sys.modules, "pyglet.libs.darwin", cocoa.library)
    monkeypatch.setattr(macos, "import_module", cocoa.import_module)
    return cocoa


def test_pyglet_alone_exits_at_once_on_a_signal(cocoa):
    with counting_interruptions() as interruptions:
        cocoa.import_module("pyglet.app")
        signal.raise_signal(signal.SIGTERM)
    assert (cocoa.exited, interruptions.count) == (True, 0)


def test_a_signal_is_counted_and_cmd_q_closes_the_window(cocoa):
    with counting_interruptions() as interruptions:
        macos.MacOS()
        signal.raise_signal(signal.SIGTERM)
    cocoa.windows.append(window := MagicMock())
    cocoa.quit()
    window.dispatch_event.assert_called_once_with("on_close")
    assert (cocoa.exited, interruptions.count) == (False, 1)


def test_places_count_down_from_the_top_of_the_main_screen(cocoa):
    system, window = macos.MacOS(), MagicMock()
    system.screens = lambda: [Area(0, 0, 1440, 900), Area(1440, 0, 1920, 1080)]
    content = window._nswindow.contentRectForFrameRect_()
    content.origin, content.size = SimpleNamespace(x=1500, y=-100), Area(0, 0, 400, 300)
    assert system.area_of(window) == (1500, 700, 400, 300)
    system.move(window, 1440, 0)
    window._nswindow.setFrameOrigin_.assert_called_once_with((1440, 600))


def test_the_key_codes_are_those_in_pyglets_table():
    source = (PYGLET / "libs" / "darwin" / "quartzkey.py").read_text(encoding="utf-8")
    codes = {int(code, 16): name for name, code in re.findall(r"QZ_([a-z0-9]) = (\w+)", source)}
    assert len(codes) == 36
    assert codes == {code: name for code, name in BY_MAC_CODE.items() if len(name) == 1}
