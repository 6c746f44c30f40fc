"""Letters, drawn at the exact pixel size asked for and packed into one atlas."""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from libui.fonts import face_for, pieces_of

ATLAS_PX = 2048
LARGEST_PX = 600
CAP_HEIGHT = 0.729  # Of the font's size.
_JOINERS = "\u200c\u200d"  # They are part of the spelling of Persian and of Indian scripts.


class Lettering(NamedTuple):
    size_px: int
    bold: bool
    font: Path | None  # A study's own.


@cache
def advance_px(piece: str, lettering: Lettering) -> int:
    return round(face_for(piece, *lettering).getlength(piece))


@lru_cache(maxsize=4096)
def width_px(text: str, lettering: Lettering) -> int:
    return sum(advance_px(piece, lettering) for piece in pieces_of(legible(text)))


def legible(text: str) -> str:
    """One line, with a space for each control character."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)


class Glyph(NamedTuple):
    left: int
    top: int  # From the baseline, downwards.
    width: int
    height: int
    atlas_x: int
    atlas_y: int


class AtlasFullError(Exception):
    """There is no room for another glyph until the atlas is cleared."""


class Atlas:
    """Glyphs on shelves. `changed_rows` says what the texture has yet to be told."""

    def __init__(self) -> None:
        self.pixels = np.zeros((ATLAS_PX, ATLAS_PX), np.uint8)
        self.changed_rows: tuple[int, int] | None = None
        self.clear()

    def clear(self) -> None:
        self._glyphs: dict[tuple[str, Lettering], Glyph] = {}
        self._x = self._y = self._shelf_px = 0

    def glyph(self, piece: str, lettering: Lettering) -> Glyph:
        key = piece, lettering
        if key not in self._glyphs:
            self._glyphs[key] = self._add(piece, face_for(piece, *lettering))
        return self._glyphs[key]

    def _add(self, piece: str, face: ImageFont.FreeTypeFont) -> Glyph:
        left, top, right, bottom = map(int, face.getbbox(piece, anchor="ls"))
        # A clear border keeps neighbours out of turned text, which samples between pixels.
        left, top, width, height = left - 1, top - 1, right - left + 2, bottom - top + 2
        width = min(width, ATLAS_PX)
        if self._x + width > ATLAS_PX:
            self._x, self._y, self._shelf_px = 0, self._y + self._shelf_px, 0
        if self._y + height > ATLAS_PX:
            raise AtlasFullError
        image = Image.new("L", (width, height))
        ImageDraw.Draw(image).text((-left, -top), piece, 255, face, anchor="ls")
        x, y = self._x, self._y
        self.pixels[y : y + height, x : x + width] = np.asarray(image)
        first, last = self.changed_rows or (y, y)
        self.changed_rows = min(first, y), max(last, y + height)
        self._x, self._shelf_px = x + width, max(self._shelf_px, height)
        return Glyph(left, top, width, height, x, y)
