"""OpenGL's programs, buffers and textures, as the view uses them."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np
import pyglet
from pyglet import gl

from otw_server.mesh import ATTRIBUTES, Material, Quads
from otw_server.shaders import sources
from otw_server.textures import Pixels

_MOST_QUADS = 60_000  # Of one material. The furthest are left out.


class Program:
    def __init__(self, material: Material, headlights: bool) -> None:
        shader = pyglet.graphics.shader
        vertex, fragment = sources(material, headlights)
        self._program = shader.ShaderProgram(
            shader.Shader(vertex, "vertex"), shader.Shader(fragment, "fragment")
        )
        self._values: dict[str, object] = dict.fromkeys(self._program.uniforms)

    def use(self, values: Mapping[str, object]) -> None:
        self._program.use()
        for name, held in self._values.items():
            if (value := values.get(name, held)) != held:
                self._program[name] = self._values[name] = value


class Buffer:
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


def index_buffer(pattern: tuple[int, ...]) -> Any:
    indices = (4 * np.arange(_MOST_QUADS)[:, None] + pattern).astype(np.uint32)
    name = gl.GLuint()
    gl.glGenBuffers(1, name)
    gl.glBindBuffer(gl.GL_ARRAY_BUFFER, name)
    gl.glBufferData(gl.GL_ARRAY_BUFFER, indices.nbytes, indices.ctypes.data, gl.GL_STATIC_DRAW)
    return name


class Texture:
    def __init__(self, levels: int) -> None:
        self._levels, self._name = levels, gl.GLuint()
        gl.glGenTextures(1, self._name)

    def bind(self, smooth: bool) -> None:
        """Blending between texels takes a processor three times as long as the nearest one."""
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._name)
        enlarged = gl.GL_LINEAR if smooth else gl.GL_NEAREST
        shrunk = gl.GL_LINEAR_MIPMAP_LINEAR if smooth else gl.GL_NEAREST_MIPMAP_NEAREST
        for setting, value in (
            (gl.GL_TEXTURE_MAG_FILTER, enlarged),
            (gl.GL_TEXTURE_MIN_FILTER, shrunk if self._levels > 1 else enlarged),
        ):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, setting, value)

    def fill(self, pixels: Pixels) -> None:
        height, width, _ = pixels.shape
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._name)
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MAX_LEVEL, self._levels - 1)
        gl.glTexImage2D(
            gl.GL_TEXTURE_2D, 0, gl.GL_RGBA8, width, height, 0,
            gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data,
        )  # fmt: skip
        gl.glGenerateMipmap(gl.GL_TEXTURE_2D)

    def patch(self, pixels: Pixels, level: int, x: int, y: int) -> None:
        height, width, _ = pixels.shape
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._name)
        gl.glTexSubImage2D(
            gl.GL_TEXTURE_2D, level, x, y, width, height,
            gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data,
        )  # fmt: skip
