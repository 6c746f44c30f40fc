"""One texture holds every tree and sign, a cell for each. Signs give up their cells in turn."""

from functools import lru_cache

import numpy as np
from PIL import Image

from otw_server.foliage import Plant
from otw_server.signs import Sign
from otw_server.textures import Pixels

CELL_PX = 256
CELLS = 8  # Along a side.
LEVELS = 6  # Of ever smaller copies, which keep distant pictures from sparkling.

Subject = Plant | Sign


class PictureAtlas:
    def __init__(self) -> None:
        self.cells: dict[Subject, int] = {}  # The one asked for longest ago comes first.

    def place(self, subject: Subject) -> tuple[float, float, float, float]:
        """Its left, foot, right and top in the texture."""
        cells = self.cells
        if subject in cells:
            cell = cells.pop(subject)
        else:
            cell = len(cells) if len(cells) < CELLS**2 else cells.pop(next(iter(cells)))
        cells[subject] = cell
        (width, height), _ = painted(subject)
        row, column = divmod(cell, CELLS)
        left, top = column + (1 - width) / 2, row + (1 - height) / 2
        return left / CELLS, (top + height) / CELLS, (left + width) / CELLS, top / CELLS


@lru_cache(maxsize=CELLS**2 + 8)
def painted(subject: Subject) -> tuple[tuple[float, float], list[Pixels]]:
    """The share of a cell that a picture takes each way, and the cell's pixels at each level."""
    picture = subject.paint()
    # A clear margin keeps the neighbours out of the smaller copies.
    width, height = (round(side * 7 / 8 / 2) * 2 for side in picture.size)
    cell = Image.new("RGBa", (CELL_PX, CELL_PX))
    corner = (CELL_PX - width) // 2, (CELL_PX - height) // 2
    cell.paste(picture.resize((width, height), Image.Resampling.BILINEAR), corner)
    levels = []
    for _ in range(LEVELS):
        levels.append(np.frombuffer(cell.tobytes(), np.uint8).reshape(cell.height, cell.width, 4))
        cell = cell.reduce(2)
    return (width / CELL_PX, height / CELL_PX), levels
