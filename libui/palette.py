"""The colours of every display.

Grey is normal; colour asks for attention. The hues are told apart by lightness too, and nothing
may rest on hue alone: an aspect has a shape, a lamp a word.
"""

from enum import Enum
from typing import NamedTuple


class Colour(NamedTuple):
    red: int
    green: int
    blue: int
    alpha: int = 255

    def faded(self, opacity: float) -> "Colour":
        return Colour(self.red, self.green, self.blue, round(self.alpha * opacity))

    def mixed(self, other: "Colour", share: float) -> "Colour":
        """This colour moved `share` of the way to the other."""
        return Colour(*(round(a + (b - a) * share) for a, b in zip(self, other, strict=True)))

    @property
    def unit(self) -> tuple[float, float, float, float]:
        """The channels from 0 to 1, as OpenGL takes them."""
        return self.red / 255, self.green / 255, self.blue / 255, self.alpha / 255


BACKGROUND = Colour(7, 11, 18)
SURFACE = Colour(17, 25, 37)
RAISED = Colour(30, 41, 57)
RULE = Colour(54, 68, 88)
FAINT = Colour(104, 119, 140)
MUTED = Colour(156, 169, 186)
GREY = Colour(200, 208, 218)
WHITE = Colour(243, 246, 250)

BLUE = Colour(92, 176, 255)  # Chosen by a person or by automation: set speed, selection.
VIOLET = Colour(204, 160, 255)  # Advice.
GREEN = Colour(38, 208, 160)  # Proceed. Bluish, as in railway signals, to stay apart from red.
YELLOW = Colour(250, 226, 66)  # Braking needed; caution.
ORANGE = Colour(255, 148, 38)  # Overspeed; act now.
RED = Colour(238, 54, 62)  # Intervention; stop.


def ink_on(fill: Colour) -> Colour:
    """The colour of text that reads best on a fill."""
    lightness = 0.299 * fill.red + 0.587 * fill.green + 0.114 * fill.blue
    return BACKGROUND if lightness > 130 else WHITE


class Shape(Enum):
    DISC = "disc"
    RING = "ring"
    DIAMOND = "diamond"
    TRIANGLE = "triangle"
    SQUARE = "square"


class AspectLook(NamedTuple):
    colour: Colour
    shape: Shape


ASPECT_LOOKS = {  # By the colour that the signalling system gives an aspect.
    "red": AspectLook(RED, Shape.SQUARE),
    "orange": AspectLook(ORANGE, Shape.TRIANGLE),
    "yellow": AspectLook(YELLOW, Shape.DIAMOND),
    "white": AspectLook(WHITE, Shape.RING),
    "green": AspectLook(GREEN, Shape.DISC),
}
