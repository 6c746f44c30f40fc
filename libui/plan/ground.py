"""What lies under and around a plan: a square grid, the scale bar and the north arrow."""

import math

import numpy as np

from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.camera import PlanCamera
from libui.plan.sheet import xy

_GRID = palette.BACKGROUND.mixed(palette.RAISED, 0.5)
_LEAST_CELL = 60.0


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that is at least so large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * each for each in (1, 2, 5, 10) if power * each >= least)


def distance_text(distance_m: float) -> str:
    return f"{distance_m / 1000:g} km" if distance_m >= 1000 else f"{distance_m:g} m"


def draw_grid(canvas: Canvas, camera: PlanCamera) -> None:
    box, cell = camera.box, round_step(_LEAST_CELL / camera.scale) * camera.scale
    origin = complex(camera.to_canvas(np.zeros(1, np.complex128))[0])
    for x in np.arange(box.x + (origin.real - box.x) % cell, box.right, cell):
        canvas.rectangle(Box(float(x), box.y, 0, box.height), _GRID)
    for y in np.arange(box.y + (origin.imag - box.y) % cell, box.bottom, cell):
        canvas.rectangle(Box(box.x, float(y), box.width, 0), _GRID)


def draw_scale(canvas: Canvas, camera: PlanCamera) -> Box:
    """The scale bar and the north arrow, in the bottom left corner. Gives the room they take."""
    cell_m = round_step(_LEAST_CELL / camera.scale)
    length, x, y = cell_m * camera.scale, camera.box.x + 52, camera.box.bottom - 16
    canvas.rectangle(Box(x, y, length, 1.5), palette.MUTED)
    for end in (x, x + length - 1.5):
        canvas.rectangle(Box(end, y - 5, 1.5, 6), palette.MUTED)
    canvas.text(distance_text(cell_m), (x + length / 2, y - 10), 12, palette.MUTED, "centre")
    centre, north = complex(x - 26, y - 8), (1j * camera.turn).conjugate()
    canvas.arc(xy(centre), 10, palette.FAINT, 1.2)
    canvas.polygon([xy(centre + north * z) for z in (18, 9.5 + 4.5j, 9.5 - 4.5j)], palette.MUTED)
    canvas.text("N", xy(centre), 11, palette.MUTED, "centre", True)
    return Box(camera.box.x, y - 28, length + 58, 44)
