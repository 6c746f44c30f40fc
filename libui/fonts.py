"""Which font draws a text, and in which pieces: letters, or whole words in a script that joins."""

import re
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Final

from PIL import ImageFont, features

from libfiles.errors import InputError

# Combining accents, Hebrew, Arabic, and the scripts of South and South-East Asia.
_SHAPED: Final = re.compile("[\u0300-\u036f\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufeff]")
_WORD: Final = re.compile(r" |[^ ]{1,40}")
_MIRRORED: Final = str.maketrans("()[]<>", ")(][><")


def standard_font(bold: bool = False) -> Path:
    """matplotlib's DejaVu Sans, as a bare machine has no fonts. Importing matplotlib is slow."""
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("matplotlib, which holds railsim's font, is not installed")
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name


@cache
def letters_in(font: Path) -> frozenset[str]:
    from fontTools.ttLib import TTFont

    try:
        ImageFont.truetype(font)
        with TTFont(font, fontNumber=0, lazy=True) as opened:
            return frozenset(map(chr, opened.getBestCmap()))
    except Exception:  # A damaged table raises whatever reading it ran into.
        raise InputError(font, "expected a TrueType or OpenType font") from None


def why_unreadable(text: str, font: Path | None) -> str:
    """What keeps this machine from drawing a text, if anything."""
    if text.isascii():
        return ""
    known = letters_in(standard_font()) | (letters_in(font) if font else frozenset())
    lacking = dict.fromkeys(c for c in text if c not in known and c.isprintable())
    if lacking:
        whose = f"neither {font.name} nor railsim's font has" if font else "railsim's font lacks"
        return f"{whose} {' '.join(list(lacking)[:5])}. Name a font for this script in a words file"
    if is_shaped(text) and not features.check("raqm"):
        return "its script needs the FriBiDi library, which Pillow has not found. Install that"
    return ""


def face_for(piece: str, size_px: int, bold: bool, own: Path | None) -> ImageFont.FreeTypeFont:
    """The study's `own` font, unless it lacks some of the piece."""
    path = own if own and letters_in(own).issuperset(piece) else standard_font(bold)
    return _face(path, size_px, is_shaped(piece) and bool(features.check("raqm")))


def is_shaped(text: str) -> bool:
    return not text.isascii() and _SHAPED.search(text) is not None


def runs_leftwards(text: str) -> bool:
    """By its first letter that has a direction."""
    return _direction(text) == "R"


def pieces_of(text: str) -> str | list[str]:
    """From left to right."""
    if not is_shaped(text):
        return text
    words: list[str] = _WORD.findall(text)
    base = "R" if runs_leftwards(text) else "L"
    ways = [_direction(word) or "L" * any(map(str.isdigit, word)) for word in words]
    runs = []
    for way, indexes in groupby(range(len(words)), lambda index: _way_of(ways, index, base)):
        run = [words[index] for index in indexes]
        runs.append([_turned(word) for word in reversed(run)] if way == "R" else run)
    return [word for run in (reversed(runs) if base == "R" else runs) for word in run]


def _direction(text: str) -> str:
    kinds = (unicodedata.bidirectional(letter) for letter in text)
    return next((kind[0].replace("A", "R") for kind in kinds if kind in ("L", "R", "AL")), "")


def _way_of(ways: list[str], index: int, base: str) -> str:
    """A space or a sign goes with the words on both its sides, or else with the line."""
    before = next(filter(None, reversed(ways[: index + 1])), base)
    return before if before == next(filter(None, ways[index:]), base) else base


def _turned(word: str) -> str:
    """The shaper turns a word that has letters of its script. Bare signs are turned here."""
    return word if _direction(word) else word[::-1].translate(_MIRRORED)


@lru_cache(maxsize=128)
def _face(path: Path, size_px: int, shapes: bool) -> ImageFont.FreeTypeFont:
    engine = ImageFont.Layout.RAQM if shapes else ImageFont.Layout.BASIC
    return ImageFont.truetype(path, size_px, layout_engine=engine)
