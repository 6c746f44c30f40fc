"""What every window shares: frame loop, palette, text, sound, cab input and the plan map."""

import pyglet

from libui.screen import has_screen

# pyglet reads these once, when its OpenGL module is first used.
pyglet.options.shadow_window = False
pyglet.options.debug_gl = False
pyglet.options.win32_disable_xinput = True  # DirectInput alone then finds every lever.
if not has_screen():
    pyglet.options.headless = True
