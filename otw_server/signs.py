"""Pictures of the boards beside the line."""

from enum import Enum
from typing import NamedTuple

from PIL import Image, ImageDraw

from libui.fonts import face_for
from libui.glyphs import legible
from libui.language import own_font, translated

_WIDTH_PX = 256
_WHITE, _BLACK, _YELLOW = "#f4f4f0", "#111214", "#ffd21f"


class Board(Enum):
    """Width and height in metres, and the colours of its face, its border and its lettering."""

    SIGNAL = (1.1, 1.5, _BLACK, _WHITE, _WHITE)
    BACK = (1.1, 1.5, "#4b4f54", "#4b4f54", _WHITE)
    PLATE = (2.1, 0.6, _WHITE, _BLACK, _BLACK)
    ROUTE = (1.5, 1.1, _BLACK, _BLACK, _WHITE)
    POST = (1.5, 0.9, _WHITE, _WHITE, _BLACK)
    LIMIT = (1.4, 1.4, _WHITE, "#d02a30", _BLACK)
    WARNING = (1.9, 1.7, _WHITE, "#f0a500", _BLACK)  # Of a lower limit. It stands on its point.
    TEMPORARY = (1.4, 1.1, _YELLOW, _BLACK, _BLACK)
    TEMPORARY_WARNING = (1.9, 1.7, _YELLOW, _BLACK, _BLACK)
    PROTECTION = (1.7, 0.9, "#1c3f7c", _WHITE, _WHITE)
    STOP = (1.3, 0.8, _BLACK, _WHITE, _WHITE)
    STATION = (3.6, 0.7, "#1c3f7c", _WHITE, _WHITE)
    SWITCH = (0.7, 0.7, _BLACK, _BLACK, _WHITE)
    BUFFERS = (2.4, 0.6, "#c4262c", _WHITE, _WHITE)

    @property
    def size_m(self) -> tuple[float, float]:
        return self.value[:2]


class Sign(NamedTuple):
    board: Board
    text: str = ""

    def paint(self) -> Image.Image:
        width_m, height_m, face, border, ink = self.board.value
        scale = _WIDTH_PX / max(width_m, height_m)
        width, height = round(scale * width_m), round(scale * height_m)
        image = Image.new("RGBA", (width, height))
        pen = ImageDraw.Draw(image)
        least = min(width, height)
        disc = self.board is Board.LIMIT
        rounding = least // (2 if disc else 3 if self.board in (Board.SIGNAL, Board.BACK) else 10)
        rim = least // (9 if disc else 20)
        middle, room_px = height / 2, (0.68 if disc else 0.86) * width
        text, size_px = legible(translated(self.text))[:40], round(0.72 * height)
        if self.board in (Board.WARNING, Board.TEMPORARY_WARNING):
            corners = [(2, 2), (width - 3, 2), (width / 2, height - 3)]
            pen.polygon(corners, face, border, least // 14)
            middle, room_px, size_px = 0.3 * height, 0.52 * width, round(0.42 * height)
        else:
            pen.rounded_rectangle((2, 2, width - 3, height - 3), rounding, face, border, rim)
        length_px = face_for(text, 100, True, own_font()).getlength(text)
        size_px = max(min(size_px, int(room_px * 100 / max(length_px, 1))), 6)
        font = face_for(text, size_px, True, own_font())
        pen.text((width / 2, middle), text, ink, font, anchor="mm")
        return image.convert("RGBa")
