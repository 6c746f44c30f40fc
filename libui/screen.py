"""Whether there is a screen, answered without loading OpenGL."""

import ctypes
import os
import sys
from functools import cache


def has_screen() -> bool:
    name = os.environ.get("DISPLAY")
    return sys.platform != "linux" or bool(name and _answers(name))


@cache
def _answers(name: str) -> bool:
    """The connection is left open, since an X server restarts when its last client leaves."""
    try:
        xlib = ctypes.CDLL("libX11.so.6")
    except OSError:
        return True  # Opening a window will say what is missing.
    xlib.XInitThreads()
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    return xlib.XOpenDisplay(os.fsencode(name)) is not None


def why_no_screen() -> str:
    name = os.environ.get("DISPLAY")
    return f"DISPLAY is {name}, which does not answer" if name else "DISPLAY is not set"
