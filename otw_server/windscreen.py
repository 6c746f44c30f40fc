"""The cab's own frame round the picture."""

from libui import palette
from libui.canvas import Canvas
from libui.display import Viewport

PILLAR = 0.035  # The most of the width that each pillar hides.
_FRAME = palette.BACKGROUND
_SEAL = palette.RAISED


def draw_windscreen(viewport: Viewport) -> None:
    with Canvas(viewport, 1000, 1) as canvas:
        width, height = canvas.width, canvas.height
        for edge, inwards in ((0.0, 1), (width, -1)):
            top, foot = edge + inwards * PILLAR * width, edge + inwards * 8
            outside = edge - inwards * 4
            for grown, ink in ((3, _SEAL), (0, _FRAME)):
                x = inwards * (grown - 3)
                pillar = [
                    (outside, -4),
                    (top + x, -4),
                    (foot + x, height + 4),
                    (outside, height + 4),
                ]
                canvas.polygon(pillar, ink)
        sill = [(width * n / 24, height - 4 - 14 * (n / 12 - 1) ** 4) for n in range(25)]
        canvas.area(sill, height + 1, _FRAME)
        canvas.polyline(sill, _SEAL, 3)
