"""Run at the start of each Windows Python, because a window under Wine is black in a screenshot.

When the file `TITLE.wanted` appears in the folder that FRAMES names, the window with that title
saves its next frame as `TITLE.png`. Nothing is imported early, which could hide a hanging import.
"""

import os
import sys
import threading
import time
from pathlib import Path


def watch(folder):
    while not (window_class := getattr(sys.modules.get("pyglet.window.win32"), "Win32Window", 0)):
        time.sleep(0.1)
    flip = window_class.flip

    def save_and_flip(window):
        if (wanted := folder / f"{window.caption}.wanted").exists():
            from PIL import Image
            from pyglet import gl

            width, height = size = window.get_framebuffer_size()
            pixels = (gl.GLubyte * (4 * width * height))()
            gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
            picture = Image.frombytes("RGB", size, bytes(pixels), "raw", "RGBX", 0, -1)
            picture.save(wanted.with_suffix(".png"))
            wanted.unlink()
        flip(window)

    window_class.flip = save_and_flip


if "FRAMES" in os.environ:
    threading.Thread(target=watch, args=[Path(os.environ["FRAMES"])], daemon=True).start()
