"""Where each part of the editor's window goes."""

from typing import NamedTuple

from libui.canvas import Box, Canvas
from libui.display import Viewport

_GUTTER = 8.0
_SIDE = 290.0
_FORM = 312.0


class Panes(NamedTuple):
    tools: Box
    plan: Box
    profile: Box
    form: Box
    findings: Box
    status: Box


def canvas_for(viewport: Viewport) -> Canvas:
    return Canvas(viewport, 1200, 675)


def lay_out(canvas: Canvas) -> Panes:
    tools = Box(0, 0, canvas.width, 44)
    status = Box(0, canvas.height - 30, canvas.width, 30)
    width = canvas.width - _SIDE - 2 * _GUTTER
    height = max(0.3 * canvas.height, 210)
    profile = Box(_GUTTER, status.y - height, width - _GUTTER, height)
    plan = Box(0, tools.bottom, width, profile.y - tools.bottom - _GUTTER)
    form = Box(width + _GUTTER, tools.bottom + _GUTTER, _SIDE, _FORM)
    top = form.bottom + _GUTTER
    return Panes(tools, plan, profile, form, Box(form.x, top, _SIDE, status.y - top), status)
