"""What differs between X11, Windows and macOS, beyond what pyglet evens out."""

import sys
from functools import cache

from libui.desktop.base import Desktop


@cache
def desktop() -> Desktop:
    """Call it before pyglet's windows, sound or devices are first used."""
    if sys.platform == "win32":
        from libui.desktop.windows import Windows as System
    elif sys.platform == "darwin":
        from libui.desktop.macos import MacOS as System
    else:
        from libui.desktop.x11 import X11 as System
    return System()
