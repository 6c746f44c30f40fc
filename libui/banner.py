"""The banner that keeps stale data from passing for live."""

from libnet.link import Phase, Picture
from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Viewport

_HEADLINES = {Phase.WAITING: "Waiting to start", Phase.PAUSED: "Paused", Phase.ENDED: "Ended"}


def link_banner(picture: Picture) -> str | None:
    """What to say across a display whose picture is not live."""
    if picture.stale and picture.phase is not Phase.ENDED:
        return "Link lost: this picture is not live\nCheck the network, and the other workstations."
    if picture.phase is Phase.RUNNING:
        return None
    return f"{_HEADLINES[picture.phase]}\n{picture.reason}"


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
