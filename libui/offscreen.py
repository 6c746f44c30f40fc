"""Pictures of a display with no screen: through EGL on Linux, a hidden window elsewhere."""

import ctypes
import io
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyglet
from numpy.typing import NDArray
from PIL import Image
from pyglet import gl

from libfiles.writing import write_atomically
from libui.display import Display
from libui.graphics import open_context
from libui.layer import Layer

Picture = NDArray[np.uint8]


@cache
def _hidden_window() -> Any:
    if sys.platform == "linux" and "pyglet.gl" not in sys.modules:
        pyglet.options.headless = True
    return open_context(width=16, height=16, visible=False)


def ensure_context() -> None:
    """Make sure of an OpenGL context: the open window's if there is one."""
    if "pyglet.gl" not in sys.modules or gl.current_context is None:
        _hidden_window().switch_to()


def render(display: Display, width: int = 1280, height: int = 720) -> Picture:
    """The display as it stands, as rows of red, green and blue from the top."""
    (pixels,) = film(display, width, height, [None])
    return np.ascontiguousarray(pixels[..., :3])


def film(display: Display, width: int, height: int, moments: Iterable[object]) -> Iterator[Picture]:
    """A picture at each of the `moments`. Its pixels have a fourth byte, which means nothing."""
    ensure_context()
    layer = Layer(depth=True)
    for _ in moments:
        pixels = np.empty((height, width, 4), np.uint8)
        with layer.target(width, height) as viewport:
            gl.glClearColor(0, 0, 0, 1)
            gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
            display.draw(viewport)
            address = pixels.ctypes.data_as(ctypes.c_void_p)
            gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, address)
        yield pixels[::-1]
    layer.release()


def save_png(picture: Picture, path: Path | str) -> None:
    content = io.BytesIO()
    Image.fromarray(picture).save(content, "PNG")
    write_atomically(path, content.getvalue())
