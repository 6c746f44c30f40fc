"""A bare window that prints its keys, or for Space the size that it draws.

Run it as `desktop_window.py SCREEN [fullscreen]`.
"""

import sys

from libui.display import Display
from libui.screens import showing_on
from libui.window import run_window


class Echo(Display):
    def update(self, now_s):
        return False

    def draw(self, viewport):
        self.size = viewport.width, viewport.height

    def on_key(self, key):
        if key.pressed:
            print(self.size if key.name == "space" else key.name, flush=True)
        return False


def main(screen, fullscreen=""):
    def announce(frame):
        print("frame", file=sys.stderr, flush=True)

    try:
        with showing_on(int(screen), bool(fullscreen)):
            run_window(Echo(), "echo", place=(400, 300), on_frame=announce)
    finally:
        print("finally")


if __name__ == "__main__":
    main(*sys.argv[1:])
