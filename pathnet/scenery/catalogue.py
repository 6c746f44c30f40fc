"""The plants and buildings that come ready made."""

from typing import Final

from libdb.objects import Figure, Finish
from pathnet.scenery.shapes import (
    Point,
    ShapeModel,
    Solid,
    closed,
    column,
    cube,
    moved,
    pyramid,
    roof,
)

CONCRETE: Final = "#b3b0a7"
_BARK: Final = "#54432f"
_FOOTING_M: Final = 2.0  # Walls go on below the ground, which may slope.


def _walls(size_m: Point, colour: str, finish: Finish = Finish.WINDOWS) -> Solid:
    length_m, width_m, height_m = size_m
    return moved(
        cube((length_m, width_m, height_m + _FOOTING_M), colour, finish), (0, 0, -_FOOTING_M)
    )


def gabled(size_m: Point, colour: str, tiles: str, finish: Finish = Finish.WINDOWS) -> ShapeModel:
    length_m, width_m, height_m = size_m
    top = roof((length_m, width_m + 0.6, width_m * 0.4), tiles, colour)
    return ShapeModel(_walls(size_m, colour, finish)[:4] + moved(top, (0, 0, height_m)))


def _plant(
    figure: Figure, width_m: float, height_m: float, trunk_m: float, colour: str
) -> ShapeModel:
    trunk = cube((0.5, 0.5, trunk_m), _BARK)[:4] if trunk_m else ()
    crown_m = (width_m, width_m, height_m - trunk_m)
    crown = column(crown_m, colour) if figure is Figure.BROADLEAF else pyramid(crown_m, colour)
    return ShapeModel(trunk + moved(crown, (0, 0, trunk_m)), figure)


TREE: Final = _plant(Figure.BROADLEAF, 11, 14, 4, "#587a38")
CONIFER: Final = _plant(Figure.CONIFER, 8, 18, 2, "#38583a")
BUSH: Final = _plant(Figure.BUSH, 6, 3.5, 0, "#5c7a3a")
COPSE: Final = _plant(Figure.COPSE, 72, 20, 0, "#486a38")

HOUSES: Final = (
    gabled((12, 8, 6), "#e6dfcf", "#9c4f38"),
    gabled((9, 8, 6), "#dcc9a0", "#55565c"),
    gabled((15, 9, 3), "#ece9e2", "#86422f"),
    gabled((12, 9, 6), "#b9866a", "#4b4a4e"),
)
BARN: Final = gabled((22, 11, 5), "#8a6a4e", "#6b6d70", Finish.PLAIN)
BLOCKS: Final = (
    ShapeModel(_walls((27, 12, 15), "#d8d2c4")),
    gabled((27, 12, 12), "#d9c7a6", "#7d4635"),
    ShapeModel(_walls((18, 15, 24), "#b9bec4")),
    gabled((24, 12, 9), "#a8705a", "#4b4a4e"),
)
CHURCH: Final = ShapeModel(
    gabled((20, 10, 9), "#d9d2bf", "#7d4635", Finish.PLAIN).faces
    + moved(_walls((6, 6, 22), "#d9d2bf", Finish.PLAIN)[:4], (12, 0, 0))
    + moved(pyramid((6.6, 6.6, 13), "#4c5a5c"), (12, 0, 22))
)
FOOTBRIDGE: Final = ShapeModel(
    moved(closed(cube((3, 28, 1.6), "#5d7486")), (0, 0, 8.6))
    + moved(_walls((4, 4, 12), CONCRETE, Finish.PLAIN), (0, 14, 0))
    + moved(_walls((4, 4, 12), CONCRETE, Finish.PLAIN), (0, -14, 0))
)

READY: Final = {
    "tree": TREE,
    "conifer": CONIFER,
    "bush": BUSH,
    "house": HOUSES[0],
    "barn": BARN,
    "block": BLOCKS[0],
    "church": CHURCH,
    "footbridge": FOOTBRIDGE,
}
