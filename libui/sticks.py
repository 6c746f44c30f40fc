"""USB levers and joysticks, through pyglet's devices.

pyglet's own list of joysticks leaves out a lever with one axis, reports no position until the
lever moves, and says nothing when it is unplugged. So the devices are read directly.
"""

import ctypes
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Protocol

import pyglet

from libui.desktop import desktop

EVENT_FOLDER = Path("/dev/input")
_HWND_MESSAGE = -3
_GET_DEVICE_STATE = 9  # Its place among the methods of IDirectInputDevice8.


class Stick(Protocol):
    name: str

    def open(self) -> None:
        """Raises OSError if it cannot be opened."""

    def read(self) -> dict[str, float]:
        """Each axis and button as it stands, by name. Raises OSError once it is unplugged."""

    def close(self) -> None: ...


def find_sticks() -> list[Stick]:
    """Every readable device that has an axis. None if the system cannot list its devices."""
    try:
        return list_sticks()
    except OSError:
        return []


def list_sticks() -> list[Stick]:
    """As `find_sticks`, but it raises OSError if the system cannot list its devices."""
    if sys.platform == "linux" and (pyglet.options.headless or not EVENT_FOLDER.is_dir()):
        return []
    modules = {"linux": "pyglet.input.linux.evdev", "win32": "pyglet.input.win32.directinput"}
    try:
        desktop()
        devices = import_module(modules.get(sys.platform, "pyglet.input")).get_devices()
        axis = pyglet.input.AbsoluteAxis
    except Exception as error:  # Each missing library or function raises a kind of its own.
        raise OSError(str(error) or type(error).__name__) from error
    return [
        _Device(device)
        for device in devices
        if any(isinstance(control, axis) for control in device.get_controls())
    ]


class NewSticks:
    """Finds sticks only if something was plugged in or out, since Linux is slow to list them."""

    def __init__(self) -> None:
        self._changed_ns: int | None = None

    def __call__(self) -> list[Stick]:
        if sys.platform != "linux":
            return find_sticks()
        try:
            nodes = [EVENT_FOLDER, *EVENT_FOLDER.glob("event*")]
            changed_ns = max(node.stat().st_ctime_ns for node in nodes)
        except OSError:
            return []
        before_ns, self._changed_ns = self._changed_ns, changed_ns
        return find_sticks() if changed_ns != before_ns else []


class _Device:
    def __init__(self, device: Any) -> None:
        self.name = str(device.name).strip()
        self._device = device

    def open(self) -> None:
        try:
            self._device.open(_owner())
        except pyglet.input.DeviceException as error:
            raise OSError(str(error)) from error

    def read(self) -> dict[str, float]:
        refresh = {"linux": _refresh_evdev, "win32": _refresh_direct_input}
        refresh.get(sys.platform, _refresh_hid)(self._device)
        controls = self._device.get_controls()
        return {control.raw_name: float(control.value or 0) for control in controls}

    def close(self) -> None:
        self._device.close()


@cache
def _owner() -> object:
    """DirectInput opens a device only for a window. This one is never shown, and never closes."""
    if sys.platform != "win32":
        return None
    create = import_module("pyglet.libs.win32")._user32.CreateWindowExW
    return SimpleNamespace(_hwnd=create(0, "STATIC", "", 0, 0, 0, 0, 0, _HWND_MESSAGE, 0, 0, 0))


def _refresh_evdev(device: Any) -> None:
    while device.is_open and device.connected and device.poll():
        device.select()
    if not (device.is_open and device.connected):
        raise OSError("unplugged")


def _refresh_direct_input(device: Any) -> None:
    """pyglet declares GetDeviceState without its arguments, so it is declared here."""
    values = (ctypes.c_uint32 * len(device.controls))()
    method = import_module("pyglet.libs.win32.com").STDMETHOD(ctypes.c_uint32, ctypes.c_void_p)
    get_state = method.get_com_proxy(_GET_DEVICE_STATE, "GetDeviceState")
    device._device.Poll()
    get_state(device._device, ctypes.sizeof(values), values)
    for control, value in zip(device.controls, values, strict=True):
        control.value = value


def _refresh_hid(device: Any) -> None:
    pyglet.app.platform_event_loop.step(0.0)
    if device.device not in import_module("pyglet.input.macos.darwin_hid")._hid_manager.devices:
        raise OSError("unplugged")
