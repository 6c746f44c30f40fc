"""An X server of the benchmark's own, with a hand on its keys and an eye on its pixels."""

import ctypes
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import POINTER, c_char_p, c_int, c_uint, c_ulong, c_void_p
from time import sleep

_ALL_PLANES, _Z_PIXMAP = 0xFFFFFFFF, 2


class _Image(ctypes.Structure):
    _fields_ = (("shape", c_int * 4), ("data", c_void_p))


class Screen:
    def __init__(self, name: str) -> None:
        self.environment = {**os.environ, "DISPLAY": name}
        self._x, self._test = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
        self._x.XOpenDisplay.restype = c_void_p
        self._x.XGetImage.restype = POINTER(_Image)
        self._x.XDefaultRootWindow.restype = self._x.XStringToKeysym.restype = c_ulong
        self._display = c_void_p(self._x.XOpenDisplay(c_char_p(name.encode())))
        self._root = c_ulong(self._x.XDefaultRootWindow(self._display))

    def focus(self, title: str) -> tuple[int, ...]:
        """Waits for a window, and gives its left, top, width and height."""
        window = self._xdotool("search", "--sync", "--onlyvisible", "--name", title)
        sleep(0.5)
        shape = self._xdotool("windowfocus", window, "getwindowgeometry", "--shell", window)
        return tuple(int(line.partition("=")[2]) for line in shape.split()[1:5])

    def press(self, key: str) -> None:
        symbol = c_ulong(self._x.XStringToKeysym(key.encode()))
        code = c_uint(self._x.XKeysymToKeycode(self._display, symbol) & 0xFF)
        for down in (1, 0):
            self._test.XTestFakeKeyEvent(self._display, code, down, c_ulong(0))
        self._x.XFlush(self._display)

    def click(self, x: int, y: int) -> None:
        self._test.XTestFakeMotionEvent(self._display, -1, x, y, c_ulong(0))
        for down in (1, 0):
            self._test.XTestFakeButtonEvent(self._display, 1, down, c_ulong(0))
        self._x.XFlush(self._display)

    def row(self, x: int, y: int, width: int) -> bytes:
        planes = c_ulong(_ALL_PLANES)
        image = self._x.XGetImage(self._display, self._root, x, y, width, 1, planes, _Z_PIXMAP)
        pixels = ctypes.string_at(image.contents.data, 4 * width)
        self._x.XDestroyImage(image)
        return pixels

    def close(self) -> None:
        self._x.XCloseDisplay(self._display)

    def _xdotool(self, *words: str) -> str:
        command = ["xdotool", *words]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=90).strip()


@contextmanager
def own_screen(size: str) -> Iterator[Screen]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        screen = Screen(f":{int(server.stdout.readline())}")
        try:
            yield screen
        finally:
            screen.close()
            server.terminate()
