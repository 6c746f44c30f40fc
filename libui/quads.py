"""The one shader behind the canvas, and the batch of quadrilaterals that it draws.

A vertex holds its place in pixels, its place within its shape, the shape's half width, half height
and corner radius, and a colour. Coverage is worked out from the distance to the shape's edge, so
smooth edges need no multisampling. A negative radius marks a glyph, read from the atlas.
"""

import ctypes
import struct
from weakref import WeakKeyDictionary

import numpy as np
import pyglet
from pyglet import gl

from libui.display import Viewport
from libui.glyphs import ATLAS_PX, Atlas

VERTEX = np.dtype([("at", "f4", 2), ("within", "f4", 2), ("shape", "f4", 3), ("colour", "u1", 4)])
QUAD = struct.Struct("=" + "7f4B" * 4)
GLYPH = -1.0
_MOST_QUADS = 16384

_VERTEX_SHADER = """#version 330 core
layout(location = 0) in vec2 at;
layout(location = 1) in vec2 within;
layout(location = 2) in vec3 shape;
layout(location = 3) in vec4 colour;
uniform vec2 size;
out vec2 place;
flat out vec3 form;
flat out vec4 ink;
void main() {
    gl_Position = vec4(2.0 * at.x / size.x - 1.0, 1.0 - 2.0 * at.y / size.y, 0.0, 1.0);
    place = within;
    form = shape;
    ink = colour;
}"""

_FRAGMENT_SHADER = f"""#version 330 core
in vec2 place;
flat in vec3 form;
flat in vec4 ink;
uniform sampler2D atlas;
out vec4 result;
void main() {{
    float cover;
    if (form.z < 0.0) {{
        cover = textureLod(atlas, place / {ATLAS_PX}.0, 0.0).r;
    }} else {{
        vec2 beyond = abs(place) - form.xy + form.z;
        float outside = length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0) - form.z;
        cover = clamp(0.5 - outside, 0.0, 1.0);
    }}
    result = vec4(ink.rgb, ink.a * cover);
}}"""


class QuadRenderer:
    """The shader, buffers and glyph atlas of one OpenGL context."""

    def __init__(self) -> None:
        shader = pyglet.graphics.shader
        self.atlas = Atlas()
        self.lines_of_text: dict[tuple[object, ...], bytes] = {}
        self._program = shader.ShaderProgram(
            shader.Shader(_VERTEX_SHADER, "vertex"), shader.Shader(_FRAGMENT_SHADER, "fragment")
        )
        self._size = gl.glGetUniformLocation(self._program.id, b"size")
        self._array, self._vertices, indices, self._texture = (gl.GLuint() for _ in range(4))
        gl.glGenVertexArrays(1, self._array)
        gl.glBindVertexArray(self._array)
        gl.glGenBuffers(1, self._vertices)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._vertices)
        for location, (count, offset) in enumerate([(2, 0), (2, 8), (3, 16), (4, 28)]):
            kind = gl.GL_UNSIGNED_BYTE if count == 4 else gl.GL_FLOAT
            gl.glEnableVertexAttribArray(location)
            gl.glVertexAttribPointer(location, count, kind, count == 4, VERTEX.itemsize, offset)
        corners = (4 * np.arange(_MOST_QUADS)[:, None] + [0, 1, 2, 0, 2, 3]).astype("u2").tobytes()
        gl.glGenBuffers(1, indices)
        gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, indices)
        gl.glBufferData(gl.GL_ELEMENT_ARRAY_BUFFER, len(corners), corners, gl.GL_STATIC_DRAW)
        gl.glBindVertexArray(0)
        gl.glGenTextures(1, self._texture)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        gl.glTexImage2D(
            gl.GL_TEXTURE_2D, 0, gl.GL_R8, ATLAS_PX, ATLAS_PX, 0,
            gl.GL_RED, gl.GL_UNSIGNED_BYTE, None,
        )  # fmt: skip
        for setting in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, setting, gl.GL_LINEAR)

    def draw(self, quads: bytes, viewport: Viewport, scissor: Viewport) -> None:
        gl.glViewport(*viewport)
        gl.glEnable(gl.GL_SCISSOR_TEST)
        gl.glScissor(*scissor)
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.glDisable(gl.GL_CULL_FACE)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFuncSeparate(
            gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA
        )
        self._program.use()
        gl.glUniform2f(self._size, viewport.width, viewport.height)
        self._bind_atlas()
        gl.glBindVertexArray(self._array)
        gl.glBindBuffer(gl.GL_ARRAY_BUFFER, self._vertices)
        for start in range(0, len(quads), _MOST_QUADS * QUAD.size):
            batch = quads[start : start + _MOST_QUADS * QUAD.size]
            gl.glBufferData(gl.GL_ARRAY_BUFFER, len(batch), batch, gl.GL_STREAM_DRAW)
            gl.glDrawElements(gl.GL_TRIANGLES, len(batch) // QUAD.size * 6, gl.GL_UNSIGNED_SHORT, 0)
        gl.glBindVertexArray(0)
        self._program.stop()
        gl.glDisable(gl.GL_BLEND)
        gl.glDisable(gl.GL_SCISSOR_TEST)

    def _bind_atlas(self) -> None:
        gl.glActiveTexture(gl.GL_TEXTURE0)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        if self.atlas.changed_rows:
            first, last = self.atlas.changed_rows
            rows = self.atlas.pixels[first:last].ctypes.data_as(ctypes.c_void_p)
            gl.glTexSubImage2D(
                gl.GL_TEXTURE_2D, 0, 0, first, ATLAS_PX, last - first,
                gl.GL_RED, gl.GL_UNSIGNED_BYTE, rows,
            )  # fmt: skip
            self.atlas.changed_rows = None


_renderers: WeakKeyDictionary[object, QuadRenderer] = WeakKeyDictionary()


def renderer() -> QuadRenderer:
    """The current context's renderer, made on first use."""
    if gl.current_context not in _renderers:
        _renderers[gl.current_context] = QuadRenderer()
    return _renderers[gl.current_context]
