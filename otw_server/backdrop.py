"""The sky behind everything, kept as a picture and painted again only as the eye turns.

Painting it is a fifth of a processor's work on a frame, and copying it next to none. It is kept in
bands, so that a curve costs each frame a part of that work and none the whole.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyglet import gl

from libui.display import Viewport
from libui.layer import Layer
from otw_server import sky
from otw_server.camera import Camera
from otw_server.looks import Look
from otw_server.mesh import Material
from otw_server.resources import Buffer, Program, Texture, Uniforms, set_state

_EDGES = (0.0, 0.17, 0.34, 0.51, 1.0)  # From the top. Most of the last band is below the horizon.
_SLACK_PX = 2.5  # How far a band may lag while it waits for its turn.


class Shot(NamedTuple):
    """How one frame is taken."""

    viewport: Viewport
    camera: Camera
    look: Look
    smooth: bool
    uniforms: Uniforms


class _Band:
    def __init__(self, top: float, foot: float) -> None:
        self.layer = Layer()
        self.painted: Shot | None = None
        self._top, self._foot = top, foot

    def place(self, viewport: Viewport) -> Viewport:
        return viewport.part(0, self._top, 1, self._foot)

    def lag_px(self, now: Shot) -> float:
        then = self.painted
        if then is None or _framing(then) != _framing(now):
            return math.inf
        turn_rad = float(np.abs(now.camera.axes - then.camera.axes).max())
        return turn_rad * now.camera.focal_px(now.viewport.width)


class Backdrop:
    def __init__(self) -> None:
        self._bands = [_Band(top, foot) for top, foot in pairwise(_EDGES)]
        self._program, self._drum = Program(Material.SKY, headlights=False), Buffer(Material.SKY)
        self._panorama = Texture(1)
        self._look: Look | None = None

    def show(self, shot: Shot) -> None:
        """Fill the viewport. A smooth shot allows no lag."""
        for band in self._bands:
            if band.lag_px(shot) > (0.0 if shot.smooth else _SLACK_PX):
                self._paint(band, shot)
        for band in self._bands:
            band.layer.copy(band.place(shot.viewport))
        # Painted for the next frame, by cores that would idle while this one is handed over.
        oldest = max(self._bands, key=lambda band: band.lag_px(shot))
        if oldest.lag_px(shot) > _SLACK_PX / 2:
            self._paint(oldest, shot)
            gl.glFlush()

    def _paint(self, band: _Band, shot: Shot) -> None:
        band.painted = shot
        viewport, _, look, smooth, uniforms = shot
        if look != self._look:
            self._look = look
            self._drum.fill(None if look.wire_frame else sky.drum(look))
            self._panorama.fill(sky.panorama(look))
        place = band.place(viewport)
        with band.layer.target(place.width, place.height):
            set_state(Material.SKY, smooth)
            gl.glViewport(0, viewport.y - place.y, viewport.width, viewport.height)
            gl.glClearColor(*look.haze, 1.0)
            gl.glClear(gl.GL_COLOR_BUFFER_BIT)
            self._panorama.bind(smooth)
            self._program.use(uniforms)
            self._drum.draw()


def _framing(shot: Shot) -> object:
    return shot.viewport, shot.camera.field_rad, shot.look, shot.smooth
