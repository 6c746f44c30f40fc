"""The banner that keeps stale data from passing for live."""

from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Viewport


def draw_banner(viewport: Viewport, text: str) -> None:
    """Dim all that is drawn, and say why across it. Lines after the first are the detail."""
    headline, _, detail = text.partition("\n")
    with Canvas(viewport, 800, 400) as canvas:
        canvas.rectangle(canvas.box, palette.BACKGROUND.faded(0.72))
        x, y = canvas.box.centre
        lines = canvas.wrapped(detail, 15, canvas.width - 60)
        height = 56 + 22 * len(lines)
        band = Box(0, y - height / 2, canvas.width, height)
        canvas.rectangle(band, palette.RAISED)
        for edge in (band.y, band.bottom - 2):
            canvas.rectangle(Box(0, edge, canvas.width, 2), palette.ORANGE)
        canvas.text(headline, (x, band.y + 28), 22, palette.WHITE, "centre", True, band.width - 40)
        for row, line in enumerate(lines):
            canvas.text(line, (x, band.y + 56 + 22 * row), 15, palette.GREY, "centre")
