"""DejaVu Sans, drawn at the exact pixel size asked for and packed into one atlas."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

ATLAS_PX = 2048
LARGEST_PX = 600
CAP_HEIGHT = 0.729  # Of the font's size.


def font_file(bold: bool = False) -> Path:
    """matplotlib's copy, as a bare machine has no fonts. Importing matplotlib would be slow."""
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("matplotlib, which holds railsim's font, is not installed")
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name


@lru_cache(maxsize=64)
def font(size_px: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold), size_px, layout_engine=ImageFont.Layout.BASIC)


@cache
def advance_px(letter: str, size_px: int, bold: bool) -> int:
    return round(font(size_px, bold).getlength(letter))


@lru_cache(maxsize=4096)
def width_px(text: str, size_px: int, bold: bool) -> int:
    return sum(advance_px(letter, size_px, bold) for letter in legible(text))


def legible(text: str) -> str:
    """One line, with a space for each control character."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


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
        self._glyphs: dict[tuple[str, int, bool], Glyph] = {}
        self._x = self._y = self._shelf_px = 0

    def glyph(self, letter: str, size_px: int, bold: bool) -> Glyph:
        key = letter, size_px, bold
        if key not in self._glyphs:
            self._glyphs[key] = self._add(letter, font(size_px, bold))
        return self._glyphs[key]

    def _add(self, letter: str, face: ImageFont.FreeTypeFont) -> Glyph:
        left, top, right, bottom = map(int, face.getbbox(letter, anchor="ls"))
        # A clear border keeps neighbours out of turned text, which samples between pixels.
        left, top, width, height = left - 1, top - 1, right - left + 2, bottom - top + 2
        if self._x + width > ATLAS_PX:
            self._x, self._y, self._shelf_px = 0, self._y + self._shelf_px, 0
        if self._y + height > ATLAS_PX:
            raise AtlasFullError
        image = Image.new("L", (width, height))
        ImageDraw.Draw(image).text((-left, -top), letter, 255, face, anchor="ls")
        x, y = self._x, self._y
        self.pixels[y : y + height, x : x + width] = np.asarray(image)
        first, last = self.changed_rows or (y, y)
        self.changed_rows = min(first, y), max(last, y + height)
        self._x, self._shelf_px = x + width, max(self._shelf_px, height)
        return Glyph(left, top, width, height, x, y)
