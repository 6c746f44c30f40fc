"""Keeps the preview up to date at the scenario's level of aid."""

from dashboard_server.advisor import Advisor
from dashboard_server.element import Element, PanelContext
from dashboard_server.line_ahead import LineAhead
from dashboard_server.predictor import predict
from dashboard_server.preview import Preview, range_buttons
from libdb.settings import Aid, CabSettings
from libnet.messages import TrainState, Wayside
from libui.canvas import Box
from libui.controls import Control

_RANGES = {"kmh": (1, 2, 4, 8, 12, 20), "mph": (0.5, 1, 2, 5, 8, 12)}  # In km or miles.
_EVERY_S = 0.1
_RANGE_STEPS = {Control.PREVIEW_NEARER: -1, Control.PREVIEW_FURTHER: 1}


class PreviewElement(Element):
    area = "preview"
    controls = wheel = Control.PREVIEW_NEARER, Control.PREVIEW_FURTHER

    def __init__(self, context: PanelContext) -> None:
        super().__init__(context)
        cab = self.plan.settings.cab
        self._aid = cab.aid
        self._ranges_m = [reach * self.units.long_m for reach in _RANGES[cab.units]]
        self._range = 2
        self._advisor = Advisor(self.inputs, context.planner)
        self._preview: Preview | None = None
        self._made_for: tuple[object, ...] = ()

    @staticmethod
    def is_shown(cab: CabSettings) -> bool:
        return cab.aid is not Aid.BASIC

    def buttons(self, box: Box) -> list[tuple[Control, Box]]:
        return list(zip(_RANGE_STEPS, range_buttons(box), strict=True))

    def work(self, control: Control) -> None:
        self._range = min(max(self._range + _RANGE_STEPS[control], 0), len(self._ranges_m) - 1)

    def read(self, state: TrainState) -> Preview:
        """Made anew ten times a second, and at once when the lever moves."""
        wayside = self.context.link.picture.wayside
        made_for = (state.time_s // _EVERY_S, state.lever, state.emergency, self._range)
        preview, line = self._preview, self.context.line_ahead(state)
        if preview is None or line is not preview.line or made_for != self._made_for:
            preview = self._make(line, state, wayside)
        self._preview, self._made_for = preview, made_for
        return preview

    def _make(self, line: LineAhead, state: TrainState, wayside: Wayside) -> Preview:
        signalling, range_m = self.plan.signalling, self._ranges_m[self._range]
        here_m, until_m = state.odometer_m, state.odometer_m + range_m
        signal_limits = line.signal_limits(state, signalling.speeds_ms)
        preview = Preview(
            line, signalling, self.units, here_m, state.speed_ms, range_m, signal_limits
        )
        if self._aid is Aid.PREVIEW:
            return preview
        preview = preview._replace(prediction=predict(state, line.stock, line.pieces, until_m))
        if self._aid is Aid.PREDICTOR:
            return preview
        advice = None if state.reversing else self._advisor.advise(state, wayside)
        if advice is None:
            return preview._replace(advice_words="no advice")
        curve = line.within_bounds(advice.curve(here_m, until_m), state, signal_limits)
        return preview._replace(advice=curve, advice_words="advised")


ELEMENTS = {"preview": PreviewElement}
