"""Draws a frame's meshes, material by material."""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from pyglet import gl

from libdb.centreline import Floats
from libui.display import Viewport
from otw_server import atlas, sky, textures
from otw_server.camera import Camera
from otw_server.looks import Look
from otw_server.mesh import ATTRIBUTES, Material, Quads
from otw_server.resources import Buffer, Program, Texture, index_buffer

_BLENDED = (Material.SIGN, Material.STROKE, Material.LAMP, Material.BEACON)
_ONE_SIDED = (Material.SOLID, Material.WALL, Material.GROUND, Material.LAND)
_NOTHING = np.zeros((1, 4, sum(ATTRIBUTES)), np.float32)


class Batch(NamedTuple):
    """A finished mesh, with the atlas's cells as its sprites expect them."""

    origin_m: Floats
    quads: Mapping[Material, Quads]
    cells: Mapping[atlas.Subject, int]


class Painter:
    """The shaders, buffers and textures of one OpenGL context."""

    def __init__(self) -> None:
        self._programs: dict[tuple[Material, bool], Program] = {}
        triangles, outlines = (
            index_buffer((0, 1, 2, 0, 2, 3)),
            index_buffer((0, 1, 1, 2, 2, 3, 3, 0)),
        )
        self._still, self._moving = (
            {
                material: Buffer(outlines if material is Material.WIRE else triangles)
                for material in Material
            }
            for _ in range(2)
        )
        side = atlas.CELLS * atlas.CELL_PX
        self._atlas, self._sky = Texture(atlas.LEVELS), Texture(1)
        self._atlas.fill(np.zeros((side, side, 4), np.uint8))
        self._tufts = Texture(10)
        self._tufts.fill(textures.tufts())
        self._sky_look: Look | None = None
        self._cells: dict[int, atlas.Subject] = {}
        self._loaded: Batch | None = None

    def paint(
        self, viewport: Viewport, camera: Camera, look: Look, still: Batch, moving: Batch,
        blur_m: float, smooth: bool,
    ) -> None:  # fmt: skip
        gl.glActiveTexture(gl.GL_TEXTURE0)
        if still is not self._loaded:
            self._load(still)
        _begin(viewport, look)
        values = _uniforms(viewport, camera, look, blur_m)
        values["ground_origin"] = tuple(still.origin_m[:2] % textures.TUFTS_M)
        for material in Material:
            _set_state(material, smooth)
            self._bind_picture(material, look, smooth)
            self._moving[material].fill(moving.quads.get(material))
            program = self._program(material, look.darkness > 0)
            for batch, buffer in ((still, self._still[material]), (moving, self._moving[material])):
                if buffer.count:
                    program.use(values | {"shift": tuple(batch.origin_m - camera.eye_m)})
                    buffer.draw(material)
        _end()

    def _bind_picture(self, material: Material, look: Look, smooth: bool) -> None:
        if material is Material.SKY:
            if look != self._sky_look:
                self._sky_look = look
                self._sky.fill(sky.panorama(look))
            self._sky.bind(smooth)
        elif material is Material.GROUND:
            self._tufts.bind(smooth)
        elif material in (Material.PLANT, Material.SIGN):
            self._atlas.bind(smooth or material is Material.SIGN)

    def _program(self, material: Material, headlights: bool) -> Program:
        if (material, headlights) not in self._programs:
            program = self._programs[material, headlights] = Program(material, headlights)
            # Drivers finish compiling at the first use, which must not be a stimulus's frame.
            program.use({})
            blank = Buffer(self._moving[material].indices)
            blank.fill(_NOTHING)
            blank.draw(material)
        return self._programs[material, headlights]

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


def _uniforms(viewport: Viewport, camera: Camera, look: Look, blur_m: float) -> dict[str, object]:
    return look._asdict() | {
        "axes": tuple(camera.axes.T.ravel().tolist()),
        "half_size": (viewport.width / 2, viewport.height / 2),
        "focal": camera.focal_px(viewport.width),
        "reach": look.reach_m,
        "blur": blur_m,
    }


def _begin(viewport: Viewport, look: Look) -> None:
    gl.glViewport(*viewport)
    gl.glEnable(gl.GL_SCISSOR_TEST)
    gl.glScissor(*viewport)
    gl.glClearColor(*look.haze, 1.0)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
    gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)


def _set_state(material: Material, smooth: bool) -> None:
    switches = {
        gl.GL_BLEND: material in _BLENDED,
        gl.GL_DEPTH_TEST: material not in (Material.SKY, Material.BEACON),
        gl.GL_SAMPLE_ALPHA_TO_COVERAGE: smooth and material is Material.PLANT,
        gl.GL_CULL_FACE: material in _ONE_SIDED,
    }
    for switch, on in switches.items():
        (gl.glEnable if on else gl.glDisable)(switch)
    gl.glDepthMask(material not in (Material.STROKE, Material.LAMP))


def _end() -> None:
    gl.glBindVertexArray(0)
    gl.glUseProgram(0)
    gl.glDisable(gl.GL_BLEND)
    gl.glDisable(gl.GL_SCISSOR_TEST)


_painters: WeakKeyDictionary[object, Painter] = WeakKeyDictionary()


def painter() -> Painter:
    """The current context's, made on first use."""
    if gl.current_context not in _painters:
        _painters[gl.current_context] = Painter()
    return _painters[gl.current_context]
