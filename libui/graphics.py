"""Getting an OpenGL context, or a plain account of why there is none."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyglet
from pyglet import gl

from libfiles.errors import InputError
from libui.desktop import desktop

_LINUX_REMEDY = (
    "Install Mesa (Debian, Ubuntu: sudo apt install libgl1 libegl1 libgl1-mesa-dri; "
    "Fedora: sudo dnf install mesa-libGL mesa-libEGL mesa-dri-drivers)."
)
GRAPHICS_REMEDY = (
    _LINUX_REMEDY if sys.platform == "linux" else "Install the graphics card's own driver."
)
SCREEN_REMEDY = "Run railsim from a desktop, or without windows: railsim run --headless."
_SOFTWARE = ("llvmpipe", "softpipe", "swrast", "software", "basic render")


def open_context(**window_options: object) -> Any:
    """A pyglet window with OpenGL 3.3 and a depth buffer, made current."""
    try:
        desktop()
        config = gl.Config(
            major_version=3, minor_version=3, depth_size=24, stencil_size=8, double_buffer=True
        )
        window = pyglet.window.Window(config=config, **window_options)
        window.switch_to()
    except Exception as error:  # Each platform and missing library raises a kind of its own.
        reason = str(error) or type(error).__name__
        raise InputError(
            "graphics",
            f"OpenGL 3.3 is not available ({reason}). {GRAPHICS_REMEDY}",
        ) from error
    return window


def renderer_name() -> str:
    return str(gl.current_context.get_info().get_renderer())


def is_software() -> bool:
    """Whether the current context draws with the processor."""
    return any(word in renderer_name().lower() for word in _SOFTWARE)


def spread_renderer() -> None:
    """Give each of Mesa's drawing threads a core of its own.

    They are woken together, and Linux now and then leaves two on one core for a whole frame.
    """
    if sys.platform != "linux":
        return
    cores = sorted(os.sched_getaffinity(0))
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):  # It has ended meanwhile, or may not be moved.
            if named := re.fullmatch(r"llvmpipe-(\d+)\n", (thread / "comm").read_text("latin-1")):
                os.sched_setaffinity(int(thread.name), {cores[int(named[1]) % len(cores)]})
