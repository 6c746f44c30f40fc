"""How the view and the panel share a window."""

from libui.display import Viewport

_PANEL_SHAPE = 2.98  # Its width over its height, where the window is tall enough.


def split(viewport: Viewport) -> tuple[Viewport, Viewport]:
    """The view's part of a window, and the panel's."""
    edge = 1 - min(viewport.width / _PANEL_SHAPE / viewport.height, 0.47)
    return viewport.part(0, 0, 1, edge), viewport.part(0, edge, 1, 1)
