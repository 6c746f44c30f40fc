"""What every window shares: frame loop, palette, text, sound, cab input and the plan map."""

import os
import sys

import pyglet

# pyglet reads these once, when its OpenGL module is first used.
pyglet.options.shadow_window = False
pyglet.options.debug_gl = False
if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    pyglet.options.headless = True
