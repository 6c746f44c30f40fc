"""Keeps the preview up to date at the scenario's level of aid."""

from concurrent.futures import Executor

from dashboard_server.advisor import Advisor
from dashboard_server.line_ahead import LineAhead
from dashboard_server.predictor import predict
from dashboard_server.preview import Preview
from libdb.inputs import Inputs
from libdb.settings import Aid
from libnet.messages import TrainState, Wayside
from libui.units import UNITS

_RANGES = {"kmh": (1, 2, 4, 8, 12, 20), "mph": (0.5, 1, 2, 5, 8, 12)}  # In km or miles.
_EVERY_S = 0.1


class Aids:
    def __init__(self, inputs: Inputs, planner: Executor | None) -> None:
        cab = inputs.plan.settings.cab
        self._inputs, self._aid, self._units = inputs, cab.aid, UNITS[cab.units]
        self._ranges_m = [reach * self._units.long_m for reach in _RANGES[cab.units]]
        self._range = 2
        self._advisor = Advisor(inputs, planner)
        self._preview: Preview | None = None
        self._made_for: tuple[object, ...] = ()

    def change_range(self, steps: int) -> None:
        self._range = min(max(self._range + steps, 0), len(self._ranges_m) - 1)

    def read(self, state: TrainState, wayside: Wayside) -> Preview:
        """Made anew ten times a second, and at once when the lever moves."""
        made_for = (state.time_s // _EVERY_S, state.lever, state.emergency, self._range)
        preview = self._preview
        line = preview.line if preview and preview.line.serves(state, wayside) else None
        if preview is None or line is None or made_for != self._made_for:
            preview = self._make(line or LineAhead(self._inputs, state, wayside), state, wayside)
        self._preview, self._made_for = preview, made_for
        return preview

    def _make(self, line: LineAhead, state: TrainState, wayside: Wayside) -> Preview:
        signalling, range_m = self._inputs.plan.signalling, self._ranges_m[self._range]
        here_m, until_m = state.odometer_m, state.odometer_m + range_m
        signal_limits = line.signal_limits(state, signalling.speeds_ms)
        preview = Preview(
            line, signalling, self._units, here_m, state.speed_ms, range_m, signal_limits
        )
        if self._aid is Aid.PREVIEW:
            return preview
        preview = preview._replace(prediction=predict(state, line.stock, line.pieces, until_m))
        if self._aid is Aid.PREDICTOR:
            return preview
        advice = self._advisor.advise(state, wayside)
        if advice is None:
            return preview._replace(advice_words="no advice")
        return preview._replace(advice=advice.curve(here_m, until_m), advice_words="advised")
