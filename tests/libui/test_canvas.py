import math

import pytest

from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Pointer, Viewport
from libui.offscreen import render
from tests.cabs import pixels_like

INK = palette.Colour(255, 255, 255)
GAP = math.nan, math.nan


def painted(paint, scale=1):
    class Sketch(Display):
        def draw(self, viewport):
            with Canvas(viewport, 200, 100) as canvas:
                paint(canvas)

    return render(Sketch(), 200 * scale, 100 * scale)


@pytest.mark.parametrize("scale", [1, 4])
@pytest.mark.parametrize(
    ("paint", "area"),
    [
        (lambda c: c.rectangle(Box(10, 20, 60, 30), INK), 1800),
        (lambda c: c.disc((50.3, 50.6), 30, INK), math.pi * 900),
        (lambda c: c.arc((100, 50), 40, INK, 6, -45, 45), 20 * math.pi * 6),
        (lambda c: c.line((10, 10), (90, 70), INK, 3), 300),
        (lambda c: c.polyline([(10, 10), (110, 10), (110, 60)], INK, 4), 600),
        (lambda c: c.polyline([GAP, (10, 10), (90, 70), GAP, GAP, (99, 9), (99, 59)], INK, 4), 600),
        (lambda c: c.polygon([(10, 10), (90, 10), (10, 70)], INK), 2400),
        (lambda c: c.outline(Box(10, 10, 100, 50), INK, 2), 584),
    ],
)
def test_shape_covers_its_true_area(paint, area, scale):
    assert painted(paint, scale)[..., 0].sum() / 255 / scale**2 == pytest.approx(area, rel=0.015)


def test_clip_keeps_drawing_inside_its_box():
    def paint(canvas):
        with canvas.clipped(Box(20, 30, 40, 10)):
            canvas.disc((40, 40), 90, INK)

    columns, rows = pixels_like(painted(paint), INK)
    assert (columns.min(), columns.max(), rows.min(), rows.max()) == (20, 59, 30, 39)


def test_text_is_centred_on_its_point_and_cut_to_fit():
    columns, rows = pixels_like(painted(lambda c: c.text("HOH", (100, 50), 30, INK, "centre")), INK)
    assert (columns.mean(), rows.mean()) == pytest.approx((99.5, 49.5), abs=1.5)
    long = painted(lambda c: c.text("Zürich\n" * 30, (10, 50), 20, INK, fit=100))
    assert 85 < pixels_like(long, INK, 120)[0].max() <= 110


def test_lettering_survives_a_full_atlas():
    def paint(canvas):
        canvas.text("88", (20, 50), 40, INK)

    before = painted(paint)
    painted(lambda c: [c.text("WMQ@%&GD", (0, 500), size, INK) for size in range(400, 412)])
    assert (painted(paint) == before).all()


def test_pointer_is_located_in_logical_units():
    canvas = Canvas(Viewport(100, 50, 400, 200), 200, 100)
    assert canvas.locate(Pointer(Gesture.PRESS, 140, 230)) == (20, 10)


def test_aspects_differ_in_shape_as_well_as_colour():
    looks = palette.ASPECT_LOOKS.values()
    assert len({look.shape for look in looks}) == len({look.colour for look in looks}) == len(looks)
