"""The instrument panel: reads the train's state, and repaints the instruments that changed."""

from collections.abc import Iterable
from concurrent.futures import Executor

from dashboard_server import lever_gauge, systems, target
from dashboard_server.aids import Aids
from dashboard_server.cab_signal import read_cab_signal
from dashboard_server.instrument import Instrument
from dashboard_server.journey_line import read_journey
from dashboard_server.lamps import Lamps, read_modes, read_warnings
from dashboard_server.layout import Layout, Slot, lay_out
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
from libui.units import UNITS
from libui.witness import Witness

_ANSWERS = {
    Slot.BRAKE: Control.BACKUP_PUMP,
    Slot.MOTORS: Control.RESET_BREAKER,
    Slot.BEARING: Control.BEARING_COOLING,
    Slot.SUPPLY: Control.OTHER_PANTOGRAPH,
}
_RANGE_STEPS = {Control.PREVIEW_NEARER: -1, Control.PREVIEW_FURTHER: 1}


class Panel(Display):
    """Without a desk it can only be watched. Without a planner, drawing waits for the advisor."""

    def __init__(self, link: Link, desk: Desk | None = None, planner: Executor | None = None):
        self.equipment = Equipment()
        self._link, self._desk = link, desk
        self._cab = cab = link.inputs.plan.settings.cab
        shown = {Slot.PREVIEW: cab.aid is not Aid.BASIC, Slot.RISK: cab.risk_display != "none"}
        self._optional = [slot for slot in shown if shown[slot]]
        self._aids = Aids(link.inputs, planner)
        self._history = RiskHistory(link.inputs.plan)
        self._witness = Witness(link)
        self._layer = Layer()
        self._viewport = Viewport(0, 0, 1, 1)
        self._instruments: dict[Slot, Instrument] = {}
        self._painted: dict[Slot, Instrument] = {}
        self._read_from: tuple[object, ...] = ()
        self._failures: list[str] = []
        self._holding_lever = False

    def recall(self, states: Iterable[TrainState]) -> None:
        """Fill the risk history from the states that led up to the present one."""
        self._history = RiskHistory(self._link.inputs.plan)
        for state in states:
            self._history.record(state)
        self._read_from = ()

    def layout(self, viewport: Viewport) -> Layout:
        return lay_out(viewport, self._optional)

    def instruments(self) -> dict[Slot, Instrument]:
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
        self._witness.drew(self._failures)

    def shown(self, now_s: float) -> None:
        self._witness.shown(now_s)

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
        self._holding_lever = dragged or (pressed and slot is Slot.LEVER)
        if self._holding_lever and self._desk is not None:
            position = lever_gauge.position_at(layout.boxes[Slot.LEVER], y)
            self._desk.drag_lever(position, pointer.at_s)
        elif pointer.gesture is Gesture.SCROLL and slot is Slot.PREVIEW and pointer.dy:
            nearer = pointer.dy > 0
            self.work(Control.PREVIEW_NEARER if nearer else Control.PREVIEW_FURTHER, pointer.at_s)
        elif pressed and slot is not None:
            for control, box in self.buttons(slot, layout.boxes[slot]):
                if box.holds(x, y):
                    self.work(control, pointer.at_s)
        return False

    def buttons(self, slot: Slot, box: Box) -> list[tuple[Control, Box]]:
        instrument = self._painted.get(slot)
        if isinstance(instrument, Lamps):
            return [(lamp.control, cell) for lamp, cell in instrument.placed(box)]
        if slot is Slot.PREVIEW:
            return list(zip(_RANGE_STEPS, range_buttons(box), strict=True))
        return [(_ANSWERS[slot], systems.answer_button(box))] if slot in _ANSWERS else []

    def _present_failures(self) -> list[str]:
        state = self._link.picture.train
        return [name for name in state.stimuli if name.startswith("failure:")] if state else []

    def _read(self, state: TrainState) -> dict[Slot, Instrument]:
        inputs, picture, cab = self._link.inputs, self._link.picture, self._cab
        plan, units = inputs.plan, UNITS[cab.units]
        stock = plan.train(state.train).stock
        if picture.stale:
            state = state._replace(
                aspect=0, next_aspect=0, gauge_risk_per_s=None, gauge_p_horizon=None
            )
        if not target.is_near(state, stock):
            state = state._replace(target_m=None)
        instruments: dict[Slot, Instrument] = {
            Slot.JOURNEY: read_journey(state, inputs, units),
            Slot.BRAKE: systems.read_brake(state),
            Slot.MOTORS: systems.read_motors(state),
            Slot.BEARING: systems.read_bearing(state),
            Slot.SUPPLY: systems.read_supply(state, stock),
            Slot.SIGNALS: read_cab_signal(state, plan.signalling, units),
            Slot.LEVER: lever_gauge.read_lever(state),
            Slot.SPEEDOMETER: read_speedometer(state, stock, units),
            Slot.MODES: read_modes(state, cab),
            Slot.WARNINGS: read_warnings(state),
            Slot.MESSAGE: read_message(state, cab, self.equipment),
        }
        if Slot.PREVIEW in self._optional:
            instruments[Slot.PREVIEW] = self._aids.read(state, picture.wayside)
        if Slot.RISK in self._optional:
            self._history.record(state)
            instruments[Slot.RISK] = read_risk(state, plan, self._history)
        return instruments
