"""Panning and zooming, by the same keys and gestures in every drawing."""

from abc import ABC, abstractmethod

from libui.canvas import Box
from libui.display import Gesture, Key

ZOOM_STEP = 1.5
_PAN_STEP = 90.0
_CLICK_SLACK = 4.0
_PANS = {"left": 1, "right": -1, "up": 1j, "down": -1j}
_ZOOMS = {"plus": 1, "equal": 1, "minus": -1}


class Steered(ABC):
    _pressed: complex | None = None
    _dragged = False

    @property
    @abstractmethod
    def box(self) -> Box: ...

    @abstractmethod
    def show_all(self) -> None: ...

    @abstractmethod
    def pan(self, step: complex) -> None: ...

    @abstractmethod
    def zoom(self, steps: float, about: complex | None = None) -> None: ...

    def steer(self, key: Key) -> bool:
        """Arrows pan, + and − zoom, and Home shows all. Says whether the key was one of them."""
        if key.name in _PANS:
            self.pan(_PANS[key.name] * _PAN_STEP)
        elif key.name in _ZOOMS:
            self.zoom(_ZOOMS[key.name])
        elif key.name == "home":
            self.show_all()
        else:
            return False
        return True

    def handle(self, gesture: Gesture, point: complex, notches: float = 0.0) -> bool:
        """Dragging pans and the wheel zooms. Says whether the gesture completed a plain click."""
        inside = self.box.holds(point.real, point.imag)
        if gesture is Gesture.SCROLL and inside:
            self.zoom(notches, point)
        elif gesture is Gesture.PRESS:
            self._pressed, self._dragged = point if inside else None, False
        elif gesture is Gesture.DRAG and self._pressed is not None:
            if self._dragged or abs(point - self._pressed) > _CLICK_SLACK:
                self.pan(point - self._pressed)
                self._pressed, self._dragged = point, True
        elif gesture is Gesture.RELEASE and self._pressed is not None:
            self._pressed = None
            return not self._dragged
        return False
