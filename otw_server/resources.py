"""OpenGL's programs, buffers and textures, as the view uses them."""

from collections.abc import Mapping
from itertools import accumulate

import numpy as np
import pyglet
from pyglet import gl

from otw_server.mesh import ATTRIBUTES, Material, Quads
from otw_server.shaders import sources
from otw_server.textures import Pixels

Uniforms = Mapping[str, tuple[float, ...]]

_TRIANGLES, _OUTLINE = (0, 1, 2, 0, 2, 3), (0, 1, 1, 2, 2, 3, 3, 0)
_BLENDED = (Material.SIGN, Material.STROKE, Material.LAMP, Material.BEACON)
_ONE_SIDED = (Material.SOLID, Material.WALL, Material.GROUND, Material.LAND)


def set_state(material: Material, smooth: bool) -> None:
    switches = {
        gl.GL_BLEND: material in _BLENDED,
        gl.GL_DEPTH_TEST: material not in (Material.SKY, Material.BEACON),
        gl.GL_SAMPLE_ALPHA_TO_COVERAGE: smooth and material is Material.PLANT,
        gl.GL_CULL_FACE: material in _ONE_SIDED,
    }
    for switch, on in switches.items():
        (gl.glEnable if on else gl.glDisable)(switch)
    gl.glDepthMask(material not in (Material.STROKE, Material.LAMP))


class Program:
    def __init__(self, material: Material, headlights: bool) -> None:
        shader = pyglet.graphics.shader
        vertex, fragment = sources(material, headlights)
        self._program = shader.ShaderProgram(
            shader.Shader(vertex, "vertex"), shader.Shader(fragment, "fragment")
        )
        self._places = {
            name: gl.glGetUniformLocation(self._program.id, name.encode())
            for name in self._program.uniforms
        }
        self._held: dict[str, tuple[float, ...]] = {}

    def use(self, uniforms: Uniforms) -> None:
        gl.glUseProgram(self._program.id)
        for name, place in self._places.items():
            if (value := uniforms.get(name)) and value != self._held.get(name):
                self._held[name] = value
                if len(value) == 9:
                    gl.glUniformMatrix3fv(place, 1, False, (gl.GLfloat * 9)(*value))
                else:
                    getattr(gl, f"glUniform{len(value)}f")(place, *value)


class Buffer:
    """The quadrilaterals of one material."""

    def __init__(self, material: Material) -> None:
        self.count = self._room = 0
        outlined = material is Material.WIRE
        self._kind = gl.GL_LINES if outlined else gl.GL_TRIANGLES
        self._pattern = _OUTLINE if outlined else _TRIANGLES
        self._array, self._vertices, indices = gl.GLuint(), gl.GLuint(), gl.GLuint()
        gl.glGenVertexArrays(1, self._array)
        gl.glBindVertexArray(self._array)
        for name, use in (
            (self._vertices, gl.GL_ARRAY_BUFFER),
            (indices, gl.GL_ELEMENT_ARRAY_BUFFER),
        ):
            gl.glGenBuffers(1, name)
            gl.glBindBuffer(use, name)
        starts = accumulate(ATTRIBUTES, initial=0)
        for location, (size, start) in enumerate(zip(ATTRIBUTES, starts, strict=False)):
            gl.glEnableVertexAttribArray(location)
            stride = 4 * sum(ATTRIBUTES)
            gl.glVertexAttribPointer(location, size, gl.GL_FLOAT, False, stride, 4 * start)
        gl.glBindVertexArray(0)

    def fill(self, quads: Quads | None) -> None:
        self.count = 0 if quads is None else len(quads)
        if quads is not None:
            gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._vertices)
            gl.glBufferData(gl.GL_ARRAY_BUFFER, quads.nbytes, quads.ctypes.data, gl.GL_STREAM_DRAW)
        if self.count > self._room:
            self._room = 2 * self.count
            indices = (4 * np.arange(self._room)[:, None] + self._pattern).astype(np.uint32)
            gl.glBindVertexArray(self._array)
            gl.glBufferData(
                gl.GL_ELEMENT_ARRAY_BUFFER, indices.nbytes, indices.ctypes.data, gl.GL_STATIC_DRAW
            )

    def draw(self) -> None:
        gl.glBindVertexArray(self._array)
        gl.glDrawElements(self._kind, len(self._pattern) * self.count, gl.GL_UNSIGNED_INT, 0)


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
