"""What a display is: something that draws into a viewport and may answer keys and the mouse."""

from enum import Enum
from typing import NamedTuple, Protocol


class Viewport(NamedTuple):
    """Part of the current OpenGL target, in its own pixels, from the bottom left."""

    x: int
    y: int
    width: int
    height: int

    def part(self, left: float, top: float, right: float, bottom: float) -> "Viewport":
        """The part between these shares of the width and height, counted from the top left."""
        x0, x1 = round(self.width * left), round(self.width * right)
        y0, y1 = round(self.height * (1 - bottom)), round(self.height * (1 - top))
        return Viewport(self.x + x0, self.y + y0, max(x1 - x0, 1), max(y1 - y0, 1))

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x < self.x + self.width and self.y <= y < self.y + self.height


class Key(NamedTuple):
    """A key going down or up. Names are lower case: "a", "1", "up", "space", "enter", "f1"."""

    name: str
    pressed: bool = True
    shift: bool = False
    control: bool = False  # Or Command, on macOS.
    at_s: float = 0.0
    alias: str = ""  # If the key is not used, it is offered again under this name.


class Gesture(Enum):
    MOVE = "move"
    PRESS = "press"
    DRAG = "drag"
    RELEASE = "release"
    SCROLL = "scroll"


class Pointer(NamedTuple):
    """The mouse, in the same pixels as a viewport. `Canvas.locate` gives logical units."""

    gesture: Gesture
    x: float
    y: float
    button: str = "left"  # Or "middle", "right".
    dx: float = 0.0
    dy: float = 0.0  # Upwards: pixels when moving, notches when scrolling.
    shift: bool = False
    at_s: float = 0.0


class Display(Protocol):
    """Serves a live window, a part of one and an off-screen picture alike.

    Subclass it to inherit the defaults. Times are those of `time.perf_counter`. Only `draw` and
    `prepare` are sure to have an OpenGL context.
    """

    def draw(self, viewport: Viewport) -> None:
        """Paint the whole viewport and nothing else. Leave the same framebuffer bound."""

    def update(self, now_s: float) -> bool:
        """Catch up with the time, and say whether the picture has changed since it was drawn."""
        return True

    def prepare(self) -> bool:
        """Spend a spare millisecond or two on what later frames need. Say whether more is left."""
        return False

    def shown(self, now_s: float) -> None:
        """What was last drawn has just reached the screen."""
        return

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        """Where it draws each of its named parts, for eye tracking."""
        return {}

    def on_key(self, key: Key) -> bool:
        """Say whether the key was used, as the other handlers do."""
        return False

    def on_text(self, text: str) -> bool:
        return False

    def on_pointer(self, pointer: Pointer) -> bool:
        return False
