"""USB levers and joysticks, through pyglet's devices.

pyglet's own list of joysticks leaves out a lever with one axis, reports no position until the
lever moves, and says nothing when it is unplugged. So the devices are read directly.
"""

import ctypes
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

import pyglet

EVENT_FOLDER = Path("/dev/input")


class Stick(Protocol):
    name: str

    def open(self) -> None:
        """Raises OSError if it cannot be opened."""

    def read(self) -> dict[str, float]:
        """Each axis and button as it stands, by name. Raises OSError once it is unplugged."""

    def close(self) -> None: ...


def find_sticks() -> list[Stick]:
    """Every readable device that has an axis."""
    if sys.platform == "linux":
        if pyglet.options.headless or not EVENT_FOLDER.is_dir():
            return []
        devices = import_module("pyglet.input.linux.evdev").get_devices()
    elif sys.platform == "win32":
        devices = import_module("pyglet.input.win32.directinput").get_devices()
    else:
        devices = pyglet.input.get_devices()
    axis = pyglet.input.AbsoluteAxis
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
            self._device.open()
        except pyglet.input.DeviceException as error:
            raise OSError(str(error)) from error

    def read(self) -> dict[str, float]:
        refresh = {"linux": _refresh_evdev, "win32": _refresh_direct_input}
        refresh.get(sys.platform, _refresh_hid)(self._device)
        controls = self._device.get_controls()
        return {control.raw_name: float(control.value or 0) for control in controls}

    def close(self) -> None:
        self._device.close()


def _refresh_evdev(device: Any) -> None:
    while device.is_open and device.connected and device.poll():
        device.select()
    if not (device.is_open and device.connected):
        raise OSError("unplugged")


def _refresh_direct_input(device: Any) -> None:
    values = (ctypes.c_uint32 * len(device.controls))()
    device._device.GetDeviceState(ctypes.sizeof(values), values)
    for control, value in zip(device.controls, values, strict=True):
        control.value = value


def _refresh_hid(device: Any) -> None:
    pyglet.app.platform_event_loop.step(0.0)
    if device.device not in import_module("pyglet.input.macos.darwin_hid")._hid_manager.devices:
        raise OSError("unplugged")
