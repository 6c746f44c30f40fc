"""The out-the-window view.

The still world ahead is built as a scene about a nearby origin, a little at a time between frames,
and is replaced every hundred metres. What moves or shines is built anew for each frame.
"""

from otw_server.view import View

__all__ = ["View"]
