"""Pointing at a display's canvas: with made-up events, or with real ones through xdotool."""

import subprocess

from libui.display import Gesture, Key, Pointer
from tests.waiting import wait_for

WIDTH, HEIGHT = 1280, 720


def xdotool(environment, *words, check=False):
    command = ["xdotool", *map(str, words)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=check)
    return done.stdout.strip()


class Hand:
    """Works a display in this process. Points are complex, in the canvas's units."""

    def __init__(self, display, scale):
        self.display, self.scale = display, scale

    def point(self, gesture, point, **more):
        x, y = point.real * self.scale, HEIGHT - point.imag * self.scale
        self.display.on_pointer(Pointer(gesture, x, y, **more))

    def click(self, point, **more):
        self.point(Gesture.PRESS, point, **more)
        self.point(Gesture.RELEASE, point, **more)

    def drag(self, start, end):
        self.point(Gesture.PRESS, start)
        self.point(Gesture.DRAG, end)
        self.point(Gesture.RELEASE, end)

    def button(self, name):
        return complex(*self.display.buttons.named[name][0].centre)

    def key(self, name, **more):
        self.display.on_key(Key(name, **more))

    def colour(self, picture, point):
        return tuple(picture[int(point.imag * self.scale), int(point.real * self.scale)])


class RealHand:
    """Works the window of another process on an X server."""

    def __init__(self, environment, title, scale):
        self._environment, self._scale = environment, scale
        self._window = wait_for(lambda: self._run("search", "--onlyvisible", "--name", title))

    def move(self, point):
        x, y = round(point.real * self._scale), round(point.imag * self._scale)
        self._run("mousemove", "--window", self._window, x, y)

    def click(self, point, button=1):
        self.move(point)
        self._run("click", button)

    def key(self, *names):
        self._run("windowfocus", self._window, "key", *names)

    def _run(self, *arguments):
        return xdotool(self._environment, *arguments)
