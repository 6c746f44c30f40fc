"""The instrument panel: reads the train's state, and repaints the instruments that changed."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor

from dashboard_server.element import Element, PanelContext
from dashboard_server.instrument import Instrument
from dashboard_server.layout import Area, PanelLayout, lay_out
from libdb.settings import CabSettings
from libdb.vocabulary import TAKEOVER
from libfiles.discovery import gather
from libnet.link import Link
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.controls import Control
from libui.desk import Desk
from libui.display import Display, Gesture, Pointer, Viewport
from libui.layer import Layer
from libui.outlook import from_leading_end
from libui.stimulus_timing import StimulusTimer, stimuli_of

_ELEMENTS: dict[str, type[Element]] = gather("dashboard_server.elements", "ELEMENTS")
_OWNERS = {control: name for name, kind in _ELEMENTS.items() for control in kind.controls}


def shown_areas(cab: CabSettings) -> dict[str, Area]:
    """The built-in elements that a scenario shows, in order, each with its area."""
    ordered = sorted(_ELEMENTS.items(), key=lambda entry: entry[1].order)
    return {name: kind.area for name, kind in ordered if kind.is_shown(cab)}


class Panel(Display):
    """Without a desk it can only be watched. Without a planner, drawing waits for the advisor.

    `added` makes further elements, which come after the built-in ones in their areas.
    """

    def __init__(
        self,
        link: Link,
        desk: Desk | None = None,
        planner: Executor | None = None,
        added: Mapping[str, Callable[[PanelContext], Element]] | None = None,
    ) -> None:
        self.context = PanelContext(link, planner)
        self._link, self._desk = link, desk
        shown = shown_areas(link.inputs.plan.settings.cab)
        self._elements = {name: _ELEMENTS[name](self.context) for name in shown}
        self._elements |= {name: make(self.context) for name, make in (added or {}).items()}
        self._areas = {name: element.area for name, element in self._elements.items()}
        self._stimulus_timer = StimulusTimer(link)
        self._layer = Layer()
        self._viewport = Viewport(0, 0, 1, 1)
        self._instruments: dict[str, Instrument] = {}
        self._painted: dict[str, Instrument] = {}
        self._read_from: tuple[object, ...] = ()
        self._stimuli: list[str] = []
        self._held: str | None = None  # The element in which a drag began.

    def recall(self, states: Iterable[TrainState]) -> None:
        """Tell the elements of the states that led up to the present one."""
        earlier = list(states)
        for element in self._elements.values():
            element.recall(earlier)
        self._read_from = ()

    def layout(self, viewport: Viewport) -> PanelLayout:
        return lay_out(viewport, self._areas)

    def instruments(self) -> dict[str, Instrument]:
        """What the panel shows now."""
        picture = self._link.picture
        source = picture.train, picture.wayside, picture.stale, self.context.equipment
        if source != self._read_from:
            self._read_from = source
            self._instruments = self._read(picture.train) if picture.train else {}
        return self._instruments

    def update(self, now_s: float) -> bool:
        return self.instruments() != self._painted or self._stimuli != self._present_stimuli()

    def draw(self, viewport: Viewport) -> None:
        instruments, layout = self.instruments(), self.layout(viewport)
        afresh = not self._layer.fits(viewport) or instruments.keys() != self._painted.keys()
        with self._layer.target(viewport.width, viewport.height) as whole:
            canvas = Canvas(whole, *layout.least_size)
            if afresh:
                canvas.clear(palette.BACKGROUND)
            for name, instrument in instruments.items():
                if afresh or instrument != self._painted[name]:
                    with canvas.clipped(layout.boxes[name].inset(-2)):
                        canvas.clear(palette.BACKGROUND)
                        instrument.paint(canvas, layout.boxes[name])
        self._layer.copy(viewport)
        self._viewport, self._painted = viewport, instruments
        self._stimuli = self._present_stimuli()
        self._stimulus_timer.drew(self._stimuli)

    def shown(self, now_s: float) -> None:
        self._stimulus_timer.shown(now_s)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        layout = self.layout(viewport)
        canvas = Canvas(viewport, *layout.least_size)
        return {name: canvas.pixels(box) for name, box in layout.boxes.items()}

    def work(self, control: Control, at_s: float) -> None:
        if control in _OWNERS:
            if element := self._elements.get(_OWNERS[control]):
                element.work(control)
                self._read_from = ()
        elif self._desk is not None:
            self._desk.click(control, at_s)

    def on_pointer(self, pointer: Pointer) -> bool:
        layout = self.layout(self._viewport)
        x, y = Canvas(self._viewport, *layout.least_size).locate(pointer)
        pressed = pointer.gesture is Gesture.PRESS and pointer.button == "left"
        dragged = pointer.gesture is Gesture.DRAG
        name = self._held if dragged else layout.element_at(x, y)
        self._held = name if pressed or dragged else None
        if name is None:
            return False
        element, box = self._elements[name], layout.boxes[name]
        position = element.lever_at(box, y) if self._held else None
        if position is not None and self._desk is not None:
            self._desk.drag_lever(position, pointer.at_s)
        elif pointer.gesture is Gesture.SCROLL and element.wheel and pointer.dy:
            self.work(element.wheel[pointer.dy < 0], pointer.at_s)
        elif pressed:
            for control, button in self.buttons(name, box):
                if button.holds(x, y):
                    self.work(control, pointer.at_s)
        return False

    def buttons(self, name: str, box: Box) -> list[tuple[Control, Box]]:
        return self._elements[name].buttons(box)

    def _present_stimuli(self) -> list[str]:
        state = self._link.picture.train
        names = stimuli_of(state) if state else ()
        return [name for name in names if name.startswith(("failure:", TAKEOVER))]

    def _read(self, state: TrainState) -> dict[str, Instrument]:
        if self._link.picture.stale:
            state = state._replace(
                aspect=0, next_aspect=0, gauge_risk_per_s=None, gauge_p_horizon=None, p_shown=None
            )
        if state.frozen_speed_ms is not None:
            state = state._replace(speed_ms=state.frozen_speed_ms)
        state = from_leading_end(self._link.inputs, state, self._link.picture.wayside)
        return {name: element.read(state) for name, element in self._elements.items()}
