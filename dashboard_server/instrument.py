"""What all instruments share. Each is a value: what it shows, and how to paint that."""

from typing import Protocol

from libui import palette
from libui.canvas import Box, Canvas


class Instrument(Protocol):
    """Equal instruments look the same, so one is painted again only when it has changed."""

    def paint(self, canvas: Canvas, box: Box) -> None: ...


def card(canvas: Canvas, box: Box, title: str = "") -> None:
    canvas.rectangle(box, palette.SURFACE, 8)
    if title:
        caption(canvas, title, box.x + 10, box.y + 14, box.width - 20)


def caption(canvas: Canvas, text: str, x: float, y: float, fit: float | None = None) -> float:
    return canvas.text(text.upper(), (x, y), 11, palette.MUTED, bold=True, fit=fit)


def cells(box: Box, columns: int, rows: int = 1, gap: float = 6.0) -> list[Box]:
    """Equal parts of a box, row by row."""
    width, height = (box.width + gap) / columns, (box.height + gap) / rows
    return [
        Box(box.x + column * width, box.y + row * height, width - gap, height - gap)
        for row in range(rows)
        for column in range(columns)
    ]


def clamp(value: float, low: float = 0.0, high: float = 1.0) -> float:
    return min(max(value, low), high)
