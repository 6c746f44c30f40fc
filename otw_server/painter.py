"""Hands meshes to OpenGL."""

import ctypes
from collections.abc import Mapping
from itertools import accumulate
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyglet
from pyglet import gl

from libdb.centreline import Floats
from libui.display import Viewport
from otw_server import atlas, textures
from otw_server.camera import Camera
from otw_server.looks import Look
from otw_server.mesh import ATTRIBUTES, Material, Quads
from otw_server.shaders import sources

_MOST_QUADS = 100_000
_SAMPLERS = ("grain", "fields", "atlas")
_BLENDED = (Material.SPRITE, Material.STROKE, Material.LAMP, Material.BEACON)
_NOTHING = np.zeros((1, 4, sum(ATTRIBUTES)), np.float32)


class Batch(NamedTuple):
    """A finished mesh, with the atlas's cells as its sprites expect them."""

    origin_m: Floats
    quads: Mapping[Material, Quads]
    cells: Mapping[atlas.Subject, int]


class Painter:
    """The shaders, buffers and textures of one OpenGL context."""

    def __init__(self) -> None:
        self._programs: dict[tuple[Material, bool], _Program] = {}
        triangles, outlines = _indices((0, 1, 2, 0, 2, 3)), _indices((0, 1, 1, 2, 2, 3, 3, 0))
        self._still, self._moving = (
            {
                material: _Buffer(outlines if material is Material.WIRE else triangles)
                for material in Material
            }
            for _ in range(2)
        )
        side = atlas.CELLS * atlas.CELL_PX
        self._textures = [
            _texture(textures.grain(), 10),
            _texture(textures.fields(), 11),
            _texture(np.zeros((side, side, 4), np.uint8), atlas.LEVELS),
        ]
        self._cells: dict[int, atlas.Subject] = {}
        self._loaded: Batch | None = None

    def paint(
        self, viewport: Viewport, camera: Camera, look: Look, still: Batch, moving: Batch,
        blur_m: float,
    ) -> None:  # fmt: skip
        for unit, texture in enumerate(self._textures):
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            gl.glBindTexture(gl.GL_TEXTURE_2D, texture)
        if still is not self._loaded:
            self._load(still)
        _begin(viewport, look)
        values = _uniforms(viewport, camera, look, blur_m)
        values["ground_origin"] = tuple(still.origin_m[:2] % textures.FIELDS_M)
        for material in Material:
            _set_state(material)
            self._moving[material].fill(moving.quads.get(material))
            program = self._program(material, look.darkness > 0)
            for batch, buffer in ((still, self._still[material]), (moving, self._moving[material])):
                if buffer.count:
                    program.use(values | {"shift": tuple(batch.origin_m - camera.eye_m)})
                    buffer.draw(material)
        _end()

    def _program(self, material: Material, headlights: bool) -> "_Program":
        if (material, headlights) not in self._programs:
            program = self._programs[material, headlights] = _Program(material, headlights)
            # Drivers finish compiling at the first use, which must not be a stimulus's frame.
            program.use({})
            blank = _Buffer(self._moving[material].indices)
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
                    side = len(pixels)
                    gl.glTexSubImage2D(
                        gl.GL_TEXTURE_2D, level, column * side, row * side, side, side,
                        gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data,
                    )  # fmt: skip


class _Program:
    def __init__(self, material: Material, headlights: bool) -> None:
        shader = pyglet.graphics.shader
        vertex, fragment = sources(material, headlights)
        self._program = shader.ShaderProgram(
            shader.Shader(vertex, "vertex"), shader.Shader(fragment, "fragment")
        )
        self._values: dict[str, object] = dict.fromkeys(self._program.uniforms)
        self.use({name: unit for unit, name in enumerate(_SAMPLERS)})

    def use(self, values: Mapping[str, object]) -> None:
        self._program.use()
        for name, held in self._values.items():
            if (value := values.get(name, held)) != held:
                self._program[name] = self._values[name] = value


class _Buffer:
    def __init__(self, indices: Any) -> None:
        self.indices, self.count = indices, 0
        self._array, self._vertices = gl.GLuint(), gl.GLuint()
        gl.glGenVertexArrays(1, self._array)
        gl.glBindVertexArray(self._array)
        gl.glGenBuffers(1, self._vertices)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._vertices)
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, indices)
        starts = accumulate(ATTRIBUTES, initial=0)
        for location, (size, start) in enumerate(zip(ATTRIBUTES, starts, strict=False)):
            gl.glEnableVertexAttribArray(location)
            stride = 4 * sum(ATTRIBUTES)
            gl.glVertexAttribPointer(location, size, gl.GL_FLOAT, False, stride, 4 * start)
        gl.glBindVertexArray(0)

    def fill(self, quads: Quads | None) -> None:
        self.count = 0 if quads is None else min(len(quads), _MOST_QUADS)
        if quads is not None:
            gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._vertices)
            gl.glBufferData(gl.GL_ARRAY_BUFFER, quads.nbytes, quads.ctypes.data, gl.GL_STREAM_DRAW)

    def draw(self, material: Material) -> None:
        gl.glBindVertexArray(self._array)
        kind, each = (gl.GL_LINES, 8) if material is Material.WIRE else (gl.GL_TRIANGLES, 6)
        gl.glDrawElements(kind, each * self.count, gl.GL_UNSIGNED_INT, 0)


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


def _set_state(material: Material) -> None:
    switches = {
        gl.GL_BLEND: material in _BLENDED,
        gl.GL_DEPTH_TEST: material is not Material.BEACON,
        gl.GL_CULL_FACE: material in (Material.SOLID, Material.WALL, Material.GROUND),
    }
    for switch, on in switches.items():
        (gl.glEnable if on else gl.glDisable)(switch)
    gl.glDepthMask(material not in (Material.SKY, Material.STROKE, Material.LAMP))


def _end() -> None:
    gl.glBindVertexArray(0)
    gl.glUseProgram(0)
    gl.glActiveTexture(gl.GL_TEXTURE0)
    gl.glDisable(gl.GL_BLEND)
    gl.glDisable(gl.GL_SCISSOR_TEST)


def _indices(pattern: tuple[int, ...]) -> Any:
    indices = (4 * np.arange(_MOST_QUADS)[:, None] + pattern).astype(np.uint32)
    name = gl.GLuint()
    gl.glGenBuffers(1, name)
    gl.glBindBuffer(gl.GL_ARRAY_BUFFER, name)
    gl.glBufferData(gl.GL_ARRAY_BUFFER, indices.nbytes, indices.ctypes.data, gl.GL_STATIC_DRAW)
    return name


def _texture(pixels: textures.Pixels, levels: int) -> Any:
    name = gl.GLuint()
    gl.glGenTextures(1, name)
    gl.glBindTexture(gl.GL_TEXTURE_2D, name)
    gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MAX_LEVEL, levels - 1)
    gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MIN_FILTER, gl.GL_LINEAR_MIPMAP_NEAREST)
    gl.glTexImage2D(
        gl.GL_TEXTURE_2D, 0, gl.GL_RGBA8, len(pixels), len(pixels), 0,
        gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data_as(ctypes.c_void_p),
    )  # fmt: skip
    gl.glGenerateMipmap(gl.GL_TEXTURE_2D)
    return name


_painters: WeakKeyDictionary[object, Painter] = WeakKeyDictionary()


def painter() -> Painter:
    """The current context's, made on first use."""
    if gl.current_context not in _painters:
        _painters[gl.current_context] = Painter()
    return _painters[gl.current_context]
