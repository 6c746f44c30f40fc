"""Drawing a study's own words, in its own font and script."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont, features

from libdb.words import Phrasebook
from libui import palette
from libui.canvas import Canvas
from libui.display import Display
from libui.fonts import pieces_of, standard_font, why_unreadable
from libui.language import Verbatim, speaking
from libui.offscreen import render

BOOK = Phrasebook({
    "manual": "von Hand",
    "Penalty brake": "Zwangsbremse",
    "overspeed": "zu schnell",
    "Next stop in {distance}": "Noch {distance}",
    "{number} km": "{number} Kilometer",
    "Question {number} of {count}": "Von {count} Fragen die {number}.",
})  # fmt: skip
STIX = standard_font().with_name("STIXGeneral.ttf")
ONLY_IN_STIX = "\U0001d4d0"


@pytest.mark.parametrize(
    ("english", "own"),
    [
        ("MANUAL", "VON HAND"),
        ("Manual", "Von Hand"),
        ("Question 2 of 3", "Von 3 Fragen die 2."),
        ("Next stop in 1.5 km, due 08:10:00", "Noch 1.5 Kilometer, due 08:10:00"),
        ("Penalty brake: overspeed. Wait.   manual", "Zwangsbremse: zu schnell. Wait.   von Hand"),
        ("Something else, 3.5.", "Something else, 3.5."),
    ],
)
def test_a_phrase_is_replaced_in_any_case_and_inside_what_is_put_together(english, own):
    assert BOOK.translate(english) == own


class Line(Display):
    def __init__(self, text):
        self.text = text

    def draw(self, viewport):
        with Canvas(viewport, 400, 80) as canvas:
            canvas.clear(palette.BACKGROUND)
            canvas.text(self.text, (10, 40), 32, palette.WHITE)


def ink(picture):
    """The bright pixels, cut to where there are any."""
    bright = np.asarray(picture).reshape(80, 400, -1).max(axis=2) > 128
    rows, columns = np.nonzero(bright)
    return bright[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def drawn(text):
    return ink(render(Line(text), 400, 80))


def by_pillow(text, font):
    picture = Image.new("L", (400, 80))
    ImageDraw.Draw(picture).text((10, 10), text, 255, ImageFont.truetype(font, 32))
    return ink(picture)


def are_alike(one, other):
    if np.abs(np.subtract(one.shape, other.shape)).max() > 2:
        return False
    rows, columns = np.minimum(one.shape, other.shape)
    return (one[:rows, :columns] != other[:rows, :columns]).sum() < 0.4 * one.sum()


def test_what_is_drawn_is_translated_unless_a_person_typed_it():
    english, german = drawn("Break"), drawn("Pause")
    with speaking({"Break": "Pause"}, None):
        assert np.array_equal(drawn("Break"), german)
        assert np.array_equal(drawn(Verbatim("Break")), english)


def test_a_letter_that_the_usual_font_lacks_comes_from_the_studys_own():
    expected = by_pillow(ONLY_IN_STIX, STIX)
    assert "lacks" in why_unreadable(ONLY_IN_STIX, None)
    assert not are_alike(drawn(ONLY_IN_STIX), expected)
    with speaking({}, STIX):
        assert not why_unreadable(ONLY_IN_STIX, STIX) and are_alike(drawn(ONLY_IN_STIX), expected)


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow has not found FriBiDi")
@pytest.mark.parametrize("text", ["السرعة 120 كم", "מהירות LED גבוהה"])
def test_a_script_that_joins_or_runs_leftwards_looks_as_a_text_shaper_sets_it(text):
    assert are_alike(drawn(text), by_pillow(text, standard_font()))


def test_latin_words_keep_their_own_order_in_a_line_that_runs_leftwards():
    assert "".join(pieces_of("אב NO ATP גד")) == "גד NO ATP אב"
