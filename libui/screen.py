"""Whether there is a screen, answered without loading OpenGL."""

import os
import sys


def has_screen() -> bool:
    """Whether there is a desktop to try. Only opening a window proves that it answers."""
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))
