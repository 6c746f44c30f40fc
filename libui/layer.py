"""A picture kept by OpenGL, so that what has not changed need not be drawn again."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from pyglet import gl

from libui.display import Viewport
from libui.graphics import is_software

_FLIP_Y = 0x8BBB  # GL_FRAMEBUFFER_FLIP_Y_MESA, which pyglet does not name.


class Layer:
    """An opaque off-screen target. It takes no OpenGL resources until it is first drawn into."""

    def __init__(self, depth: bool = False, samples: int = 0) -> None:
        """With `samples` for each pixel it smooths edges, and can be copied only to a layer."""
        self._depth, self._samples = depth, samples
        self._size = (0, 0)
        self._framebuffer = 0
        self._images: list[int] = []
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

    def copy(self, to: Viewport) -> None:
        """Copy the layer to a viewport of its own size, in the current target."""
        outer = _bound(gl.GL_READ_FRAMEBUFFER_BINDING)
        gl.glDisable(gl.GL_SCISSOR_TEST)
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self._framebuffer)
        gl.glBlitFramebuffer(
            0, 0, *self._size, to.x, to.y, to.x + to.width, to.y + to.height,
            gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST,
        )  # fmt: skip
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, outer)

    def release(self) -> None:
        if self._framebuffer:
            gl.glDeleteFramebuffers(1, gl.GLuint(self._framebuffer))
            gl.glDeleteTextures(len(self._images), (gl.GLuint * len(self._images))(*self._images))
        self._size, self._framebuffer, self._images = (0, 0), 0, []

    def _allocate(self, width: int, height: int) -> None:
        """As a window is, top row and blue first, which Mesa copies some 30 times faster."""
        self.release()
        name = gl.GLuint()
        gl.glGenFramebuffers(1, name)
        self._size, self._framebuffer = (width, height), name.value
        _allocated[self] = gl.current_context
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
        if is_software() and gl.gl_info.have_extension("GL_MESA_framebuffer_flip_y"):
            gl.glFramebufferParameteri(gl.GL_FRAMEBUFFER, _FLIP_Y, True)
        self._attach(gl.GL_COLOR_ATTACHMENT0, gl.GL_RGBA, gl.GL_BGRA, gl.GL_UNSIGNED_BYTE)
        if self._depth:
            self._attach(
                gl.GL_DEPTH_STENCIL_ATTACHMENT,
                gl.GL_DEPTH24_STENCIL8,
                gl.GL_DEPTH_STENCIL,
                gl.GL_UNSIGNED_INT_24_8,
            )

    def _attach(self, attachment: int, storage: int, order: int, number: int) -> None:
        name = gl.GLuint()
        gl.glGenTextures(1, name)
        self._images.append(name.value)
        kind = gl.GL_TEXTURE_2D_MULTISAMPLE if self._samples else gl.GL_TEXTURE_2D
        gl.glBindTexture(kind, name)
        if self._samples:
            gl.glTexImage2DMultisample(kind, self._samples, storage, *self._size, True)
        else:
            gl.glTexParameteri(kind, gl.GL_TEXTURE_MIN_FILTER, gl.GL_NEAREST)
            gl.glTexImage2D(kind, 0, storage, *self._size, 0, order, number, None)
        gl.glFramebufferTexture2D(gl.GL_FRAMEBUFFER, attachment, kind, name, 0)


_allocated: WeakKeyDictionary[Layer, object] = WeakKeyDictionary()  # Each with its context.


def release_layers() -> None:
    """All of the current context's. One that is still in use is painted afresh."""
    for layer, context in list(_allocated.items()):
        if context is gl.current_context:
            layer.release()


def _bound(binding: int) -> int:
    name = gl.GLint()
    gl.glGetIntegerv(binding, name)
    return int(name.value)
