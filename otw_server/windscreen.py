"""The cab's own frame round the picture."""

from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Viewport

_BORDER, _CORNER = 5.0, 36.0  # In thousandths of the width.


def draw_frame(viewport: Viewport) -> None:
    with Canvas(viewport, 1000, 1) as canvas:
        pane = canvas.box.inset(_BORDER)
        for edge in (
            Box(0, 0, canvas.width, pane.y),
            Box(0, pane.bottom, canvas.width, pane.y),
            Box(0, 0, pane.x, canvas.height),
            Box(pane.right, 0, pane.x, canvas.height),
        ):
            canvas.rectangle(edge, palette.BACKGROUND)
        radius = min(_CORNER, pane.height / 2)
        x, y, right, bottom = *pane.inset(radius)[:2], pane.right - radius, pane.bottom - radius
        for quarter, centre in enumerate(((right, y), (right, bottom), (x, bottom), (x, y))):
            sweep_deg = 90.0 * quarter, 90.0 * (quarter + 1)
            canvas.arc(centre, 1.22 * radius, palette.BACKGROUND, 0.44 * radius, *sweep_deg)
