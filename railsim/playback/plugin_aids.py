"""Plug-ins' aids as elements of the panel, live and in a replay."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Final, NamedTuple

from dashboard_server.element import Element, PanelContext
from dashboard_server.instrument import card
from dashboard_server.line_ahead import LineAhead
from libdb.plan import Plan
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import Colour
from railsim.engine.plugins.blame import PluginError
from railsim.engine.plugins.drawing import HEIGHT, WIDTH, Drawing, Point, Shape
from railsim.engine.plugins.extensions import PanelAid
from railsim.engine.plugins.plugin import Plugins, Provided
from railsim.engine.plugins.readings import Readings

_TITLE: Final = 24.0
_MARGIN: Final = 10.0


def aid_elements(plan: Plan, plugins: Plugins) -> dict[str, Callable[[PanelContext], Element]]:
    """One whose plug-in is absent keeps its place, so the rest stands as the driver saw it."""
    loaded = plugins.of_kind(PanelAid)
    recorded = {name: record.digest for record in plan.plugins for name in record.aids}
    names = plan.settings.cab.plugin_aids
    for name in names:
        if name in loaded and loaded[name].source.digest != recorded.get(name):
            fact = "it has changed since the session, so its aid may not look as it did"
            warnings.warn(f"{loaded[name].source.home}: {fact}", stacklevel=1)
    return {f"plug-in {name}": partial(AidElement, name, loaded.get(name)) for name in names}


class AidCard(NamedTuple):
    title: str
    shapes: tuple[Shape, ...]

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box, self.title)
        room = Box(box.x, box.y + _TITLE, box.width, box.height - _TITLE - _MARGIN)
        scale = min((room.width - 2 * _MARGIN) / WIDTH, room.height / HEIGHT)
        face = Box(*room.centre, 0, 0).inset(-scale * WIDTH / 2, -scale * HEIGHT / 2)
        with canvas.clipped(face):
            for shape in self.shapes:
                _paint(canvas, face, scale, shape)


class AidElement(Element):
    """An aid that fails is reported once, and the drive goes on without it."""

    area = "aids"

    def __init__(self, name: str, aid: Provided[PanelAid] | None, context: PanelContext) -> None:
        super().__init__(context)
        self._aid = aid
        self._title = aid.extension.title if aid else name.replace("_", " ")
        self._excuse = "To see it, give --plugin"
        self._function: Callable[..., Any] | None = None
        self._line: LineAhead | None = None

    def read(self, state: TrainState) -> AidCard:
        if self._aid:
            try:
                return self._drawn(self._aid, state)
            except PluginError as error:
                self._aid, self._excuse = None, "Out of order"
                self.context.link.send(error.notice)
                warnings.warn(str(error), stacklevel=1)
        excuse = Drawing()
        excuse.text(self._excuse, WIDTH / 2, HEIGHT / 2, 14, "faint", "centre")
        return AidCard(self._title, tuple(excuse.shapes))

    def recall(self, states: Iterable[TrainState]) -> None:
        self._function = None  # What an aid remembers is of another moment.

    def _drawn(self, aid: Provided[PanelAid], state: TrainState) -> AidCard:
        wayside, units = self.context.link.picture.wayside, self.plan.settings.cab.units

        def line() -> LineAhead:
            if self._line is None or not self._line.serves(state, wayside):
                self._line = LineAhead(self.inputs, state, wayside)
            return self._line

        drawing = Drawing()
        with aid.blamed():
            if self._function is None:
                self._function = aid.extension.started(
                    aid.extension.stream(self.plan.seed, state.train)
                )
            self._function(Readings(state, wayside, units, line), drawing)
        return AidCard(self._title, tuple(drawing.shapes))


def _paint(canvas: Canvas, face: Box, scale: float, shape: Shape) -> None:
    def at(point: Point) -> Point:
        return face.x + scale * point[0], face.y + scale * point[1]

    call, name, *arguments = shape
    ink = Colour(*bytes.fromhex(name[1:])) if name[0] == "#" else getattr(palette, name.upper())
    match call, *arguments:
        case "text", words, point, size, align:
            canvas.text(words, at(point), scale * size, ink, align)
        case "rectangle", corner, width, height:
            canvas.rectangle(Box(*at(corner), scale * width, scale * height), ink)
        case "circle", centre, radius:
            canvas.disc(at(centre), scale * radius, ink)
        case "line", points, width:
            canvas.polyline([at(point) for point in points], ink, scale * width)
        case "polygon", points:
            canvas.polygon([at(point) for point in points], ink)
