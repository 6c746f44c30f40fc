"""The instrument panel: reads the train's state, and repaints the instruments that changed."""

from collections.abc import Iterable
from concurrent.futures import Executor

from dashboard_server import lever_gauge, systems, target
from dashboard_server.aids import Aids
from dashboard_server.cab_signal import read_cab_signal
from dashboard_server.instrument import Instrument
from dashboard_server.journey_line import read_journey
from dashboard_server.lamps import Lamps, read_modes, read_warnings
from dashboard_server.layout import PanelLayout, PanelSlot, lay_out
from dashboard_server.message_line import Equipment, read_message
from dashboard_server.preview import range_buttons
from dashboard_server.risk_gauge import RiskHistory, read_risk
from dashboard_server.speedometer import read_speedometer
from libdb.settings import Aid
from libnet.link import Link
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.controls import Control
from libui.desk import Desk
from libui.display import Display, Gesture, Pointer, Viewport
from libui.layer import Layer
from libui.stimulus_timing import StimulusTimer
from libui.units import UNITS

_ANSWERS = {
    PanelSlot.BRAKE: Control.BACKUP_PUMP,
    PanelSlot.MOTORS: Control.RESET_BREAKER,
    PanelSlot.BEARING: Control.BEARING_COOLING,
    PanelSlot.SUPPLY: Control.OTHER_PANTOGRAPH,
}
_RANGE_STEPS = {Control.PREVIEW_NEARER: -1, Control.PREVIEW_FURTHER: 1}


class Panel(Display):
    """Without a desk it can only be watched. Without a planner, drawing waits for the advisor."""

    def __init__(self, link: Link, desk: Desk | None = None, planner: Executor | None = None):
        self.equipment = Equipment()
        self._link, self._desk = link, desk
        self._cab = cab = link.inputs.plan.settings.cab
        shown = {
            PanelSlot.PREVIEW: cab.aid is not Aid.BASIC,
            PanelSlot.RISK: cab.risk_display != "none",
        }
        self._optional = [slot for slot in shown if shown[slot]]
        self._aids = Aids(link.inputs, planner)
        self._history = RiskHistory(link.inputs.plan)
        self._stimulus_timer = StimulusTimer(link)
        self._layer = Layer()
        self._viewport = Viewport(0, 0, 1, 1)
        self._instruments: dict[PanelSlot, Instrument] = {}
        self._painted: dict[PanelSlot, Instrument] = {}
        self._read_from: tuple[object, ...] = ()
        self._failures: list[str] = []
        self._holding_lever = False

    def recall(self, states: Iterable[TrainState]) -> None:
        """Fill the risk history from the states that led up to the present one."""
        self._history = RiskHistory(self._link.inputs.plan)
        for state in states:
            self._history.record(state)
        self._read_from = ()

    def layout(self, viewport: Viewport) -> PanelLayout:
        return lay_out(viewport, self._optional)

    def instruments(self) -> dict[PanelSlot, Instrument]:
        """What the panel shows now."""
        picture = self._link.picture
        source = picture.train, picture.wayside, picture.stale, self.equipment
        if source != self._read_from:
            self._read_from = source
            self._instruments = self._read(picture.train) if picture.train else {}
        return self._instruments

    def update(self, now_s: float) -> bool:
        return self.instruments() != self._painted or self._failures != self._present_failures()

    def draw(self, viewport: Viewport) -> None:
        instruments, layout = self.instruments(), self.layout(viewport)
        afresh = not self._layer.fits(viewport) or instruments.keys() != self._painted.keys()
        with self._layer.target(viewport.width, viewport.height) as whole:
            canvas = Canvas(whole, *layout.least_size)
            if afresh:
                canvas.clear(palette.BACKGROUND)
            for slot, instrument in instruments.items():
                if afresh or instrument != self._painted[slot]:
                    with canvas.clipped(layout.boxes[slot].inset(-2)):
                        canvas.clear(palette.BACKGROUND)
                        instrument.paint(canvas, layout.boxes[slot])
        self._layer.copy(viewport)
        self._viewport, self._painted = viewport, instruments
        self._failures = self._present_failures()
        self._stimulus_timer.drew(self._failures)

    def shown(self, now_s: float) -> None:
        self._stimulus_timer.shown(now_s)

    def work(self, control: Control, at_s: float) -> None:
        if control in _RANGE_STEPS:
            self._aids.change_range(_RANGE_STEPS[control])
            self._read_from = ()
        elif self._desk is not None:
            self._desk.click(control, at_s)

    def on_pointer(self, pointer: Pointer) -> bool:
        layout = self.layout(self._viewport)
        x, y = Canvas(self._viewport, *layout.least_size).locate(pointer)
        slot = layout.slot_at(x, y)
        pressed = pointer.gesture is Gesture.PRESS and pointer.button == "left"
        dragged = pointer.gesture is Gesture.DRAG and self._holding_lever
        self._holding_lever = dragged or (pressed and slot is PanelSlot.LEVER)
        if self._holding_lever and self._desk is not None:
            position = lever_gauge.position_at(layout.boxes[PanelSlot.LEVER], y)
            self._desk.drag_lever(position, pointer.at_s)
        elif pointer.gesture is Gesture.SCROLL and slot is PanelSlot.PREVIEW and pointer.dy:
            nearer = pointer.dy > 0
            self.work(Control.PREVIEW_NEARER if nearer else Control.PREVIEW_FURTHER, pointer.at_s)
        elif pressed and slot is not None:
            for control, box in self.buttons(slot, layout.boxes[slot]):
                if box.holds(x, y):
                    self.work(control, pointer.at_s)
        return False

    def buttons(self, slot: PanelSlot, box: Box) -> list[tuple[Control, Box]]:
        instrument = self._painted.get(slot)
        if isinstance(instrument, Lamps):
            return [(lamp.control, cell) for lamp, cell in instrument.placed(box)]
        if slot is PanelSlot.PREVIEW:
            return list(zip(_RANGE_STEPS, range_buttons(box), strict=True))
        return [(_ANSWERS[slot], systems.answer_button(box))] if slot in _ANSWERS else []

    def _present_failures(self) -> list[str]:
        state = self._link.picture.train
        return [name for name in state.stimuli if name.startswith("failure:")] if state else []

    def _read(self, state: TrainState) -> dict[PanelSlot, Instrument]:
        inputs, picture, cab = self._link.inputs, self._link.picture, self._cab
        plan, units = inputs.plan, UNITS[cab.units]
        stock = plan.train(state.train).stock
        if picture.stale:
            state = state._replace(
                aspect=0, next_aspect=0, gauge_risk_per_s=None, gauge_p_horizon=None
            )
        if not target.is_near(state, stock):
            state = state._replace(target_m=None)
        instruments: dict[PanelSlot, Instrument] = {
            PanelSlot.JOURNEY: read_journey(state, inputs, units),
            PanelSlot.BRAKE: systems.read_brake(state),
            PanelSlot.MOTORS: systems.read_motors(state),
            PanelSlot.BEARING: systems.read_bearing(state),
            PanelSlot.SUPPLY: systems.read_supply(state, stock),
            PanelSlot.SIGNALS: read_cab_signal(state, plan.signalling, units),
            PanelSlot.LEVER: lever_gauge.read_lever(state),
            PanelSlot.SPEEDOMETER: read_speedometer(state, stock, units),
            PanelSlot.MODES: read_modes(state, cab),
            PanelSlot.WARNINGS: read_warnings(state),
            PanelSlot.MESSAGE: read_message(state, cab, self.equipment),
        }
        if PanelSlot.PREVIEW in self._optional:
            instruments[PanelSlot.PREVIEW] = self._aids.read(state, picture.wayside)
        if PanelSlot.RISK in self._optional:
            self._history.record(state)
            instruments[PanelSlot.RISK] = read_risk(state, plan, self._history)
        return instruments
