"""Draws a frame's meshes, material by material."""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from pyglet import gl

from librail.centreline import Floats
from libui.display import Viewport
from otw_server import atlas, textures
from otw_server.backdrop import Backdrop, Shot
from otw_server.camera import Camera
from otw_server.looks import Look
from otw_server.mesh import ATTRIBUTES, Material, Quads
from otw_server.resources import Buffer, Program, Texture, set_state

_WORLDLY: list[Material] = [material for material in Material if material is not Material.SKY]
_NOTHING = np.zeros((1, 4, sum(ATTRIBUTES)), np.float32)


class Batch(NamedTuple):
    """A finished mesh, with the atlas's cells as its sprites expect them."""

    origin_m: Floats
    quads: Mapping[Material, Quads]
    cells: Mapping[atlas.Subject, int]


class Painter:
    """The shaders, buffers and textures of one OpenGL context."""

    def __init__(self) -> None:
        self.backdrop = Backdrop()
        self._programs: dict[bool, dict[Material, Program]] = {}  # With headlights, and without.
        self._still, self._moving = ({each: Buffer(each) for each in _WORLDLY} for _ in range(2))
        side = atlas.CELLS * atlas.CELL_PX
        self._atlas, self._tufts = Texture(atlas.LEVELS), Texture(1)
        self._atlas.fill(np.zeros((side, side, 4), np.uint8))
        self._tufts.fill(textures.tufts())
        self._cells: dict[int, atlas.Subject] = {}
        self._loaded: Batch | None = None

    def paint(
        self, viewport: Viewport, camera: Camera, look: Look, still: Batch, moving: Batch,
        blur_m: float, smooth: bool,
    ) -> None:  # fmt: skip
        gl.glActiveTexture(gl.GL_TEXTURE0)
        if still is not self._loaded:
            self._load(still)
        uniforms = _uniforms(viewport, camera, look, blur_m)
        self.backdrop.show(Shot(viewport, camera, look, smooth, uniforms))
        gl.glViewport(*viewport)
        gl.glDepthMask(True)
        gl.glClear(gl.GL_DEPTH_BUFFER_BIT | gl.GL_STENCIL_BUFFER_BIT)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)
        programs = self._programs_for(look.darkness > 0, smooth)
        for material, buffer in self._moving.items():
            buffer.fill(moving.quads.get(material))
        layers = [
            (buffers, uniforms | _placing(batch, camera))
            for batch, buffers in ((still, self._still), (moving, self._moving))
        ]
        for material in _WORLDLY:
            for buffers, placed in layers:
                if buffers[material].count:
                    self._ready(material, smooth)
                    programs[material].use(placed)
                    buffers[material].draw()
        gl.glBindVertexArray(0)
        gl.glUseProgram(0)
        gl.glDisable(gl.GL_BLEND)

    def _ready(self, material: Material, smooth: bool) -> None:
        set_state(material, smooth)
        if material is Material.GROUND:
            self._tufts.bind(smooth)
        elif material in (Material.PLANT, Material.SIGN):
            self._atlas.bind(smooth or material is Material.SIGN)

    def _programs_for(self, headlights: bool, smooth: bool) -> dict[Material, Program]:
        if headlights not in self._programs:
            self._programs[headlights] = {each: Program(each, headlights) for each in _WORLDLY}
            # Drivers finish compiling at the first use, which must not be a stimulus's frame.
            for material, program in self._programs[headlights].items():
                self._ready(material, smooth)
                program.use({})
                self._moving[material].fill(_NOTHING)
                self._moving[material].draw()
        return self._programs[headlights]

    def _load(self, batch: Batch) -> None:
        self._loaded = batch
        for material, buffer in self._still.items():
            buffer.fill(batch.quads.get(material))
        for subject, cell in batch.cells.items():
            if self._cells.get(cell) != subject:
                self._cells[cell] = subject
                row, column = divmod(cell, atlas.CELLS)
                for level, pixels in enumerate(atlas.painted(subject)[1]):
                    self._atlas.patch(pixels, level, column * len(pixels), row * len(pixels))


def _uniforms(
    viewport: Viewport, camera: Camera, look: Look, blur_m: float
) -> dict[str, tuple[float, ...]]:
    return {
        "axes": tuple(camera.axes.T.ravel().tolist()),
        "half_size": (viewport.width / 2, viewport.height / 2),
        "focal": (camera.focal_px(viewport.width),),
        "haze": look.haze,
        "daylight": look.daylight,
        "haze_per_m": (look.haze_per_m,),
        "reach": (look.reach_m,),
        "darkness": (look.darkness,),
        "snow": (look.snow,),
        "blur": (blur_m,),
    }


def _placing(batch: Batch, camera: Camera) -> dict[str, tuple[float, ...]]:
    return {
        "shift": tuple((batch.origin_m - camera.eye_m).tolist()),
        "ground_origin": tuple((batch.origin_m[:2] % textures.TUFTS_M).tolist()),
    }


_painters: WeakKeyDictionary[object, Painter] = WeakKeyDictionary()


def painter() -> Painter:
    """The current context's, made on first use."""
    if gl.current_context not in _painters:
        _painters[gl.current_context] = Painter()
    return _painters[gl.current_context]
