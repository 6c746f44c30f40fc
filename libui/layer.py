"""A picture kept by OpenGL, so that what has not changed need not be drawn again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pyglet import gl

from libui.display import Viewport


class Layer:
    """An opaque off-screen target. It takes no OpenGL resources until it is first drawn into."""

    def __init__(self, depth: bool = False, samples: int = 0) -> None:
        """With `samples` for each pixel it smooths edges, and can be copied only to a layer."""
        self._depth, self._samples = depth, samples
        self._size = (0, 0)
        self._framebuffer = 0
        self._buffers: list[int] = []
        self._key: object = None

    def show(self, viewport: Viewport, key: object, paint: Callable[[Viewport], None]) -> None:
        """Copy the picture to the viewport, painting it first if the key or size has changed."""
        if key != self._key or not self.fits(viewport):
            with self.target(viewport.width, viewport.height) as whole:
                paint(whole)
            self._key = key
        self.copy(viewport)

    def fits(self, viewport: Viewport) -> bool:
        return self._size == (viewport.width, viewport.height)

    @contextmanager
    def target(self, width: int, height: int) -> Iterator[Viewport]:
        """Draw into the layer. It keeps what it held unless the size is new."""
        outer = _bound(gl.GL_DRAW_FRAMEBUFFER_BINDING)
        if self._size != (width, height):
            self._allocate(width, height)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, self._framebuffer)
        try:
            yield Viewport(0, 0, width, height)
        finally:
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, outer)

    def copy(self, to: Viewport, part: Viewport | None = None) -> None:
        """Copy the layer, or a part of it, to the current target, stretched if the sizes differ."""
        x, y, width, height = part or (0, 0, *self._size)
        outer = _bound(gl.GL_READ_FRAMEBUFFER_BINDING)
        gl.glDisable(gl.GL_SCISSOR_TEST)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._framebuffer)
        gl.glBlitFramebuffer(
            x, y, x + width, y + height, to.x, to.y, to.x + to.width, to.y + to.height,
            gl.GL_COLOR_BUFFER_BIT,
            gl.GL_NEAREST if (width, height) == (to.width, to.height) else gl.GL_LINEAR,
        )  # fmt: skip
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, outer)

    def release(self) -> None:
        if self._framebuffer:
            gl.glDeleteFramebuffers(1, gl.GLuint(self._framebuffer))
            for buffer in self._buffers:
                gl.glDeleteRenderbuffers(1, gl.GLuint(buffer))
        self._size, self._framebuffer, self._buffers = (0, 0), 0, []

    def _allocate(self, width: int, height: int) -> None:
        self.release()
        name = gl.GLuint()
        gl.glGenFramebuffers(1, name)
        self._size, self._framebuffer = (width, height), name.value
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
        attachments = {gl.GL_COLOR_ATTACHMENT0: gl.GL_RGBA8}
        if self._depth:
            attachments[gl.GL_DEPTH_ATTACHMENT] = gl.GL_DEPTH_COMPONENT24
        for attachment, storage in attachments.items():
            gl.glGenRenderbuffers(1, name)
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, name)
            gl.glRenderbufferStorageMultisample(
                gl.GL_RENDERBUFFER, self._samples, storage, width, height
            )
            gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, name)
            self._buffers.append(name.value)


def _bound(binding: int) -> int:
    name = gl.GLint()
    gl.glGetIntegerv(binding, name)
    return int(name.value)
