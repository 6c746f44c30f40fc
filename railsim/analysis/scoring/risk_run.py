"""The risk that a train ran by its safety states, from entering the railway to leaving it."""

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import Plan
from libdb.vocabulary import Accident
from librisk.live import LiveRisk, RiskTable
from railsim.analysis.scoring.results import AccidentScore, RiskScore
from railsim.engine.session.presence import is_admitted


class RiskRun:
    """Takes a train's `safety_state` and `wayside` rows in order."""

    def __init__(self, table: RiskTable) -> None:
        self._live = LiveRisk(table)
        self._peak_p_horizon = None if table.horizon_s is None else 0.0
        self._state: int | None = None
        self._on_railway = False
        self._left_s: float | None = None

    def take(self, row: Row) -> None:
        if row.event == Event.SAFETY_STATE:
            self._state = int(row.value or 0)
        elif is_admitted(row):
            self._on_railway = True
        elif self._on_railway:
            self._on_railway, self._left_s = False, row.time_s
        if self._on_railway and self._state is not None:
            self._enter(row.time_s, self._state)

    def score(self, end_s: float, accidents: list[AccidentScore], plan: Plan | None) -> RiskScore:
        """A figure that the model cannot support is None."""
        known = plan.conditions.accidents if plan else set(Accident)
        unknown_accidents = sum(accident.kind not in known for accident in accidents)
        risk = self._live.reading(end_s if self._left_s is None else self._left_s)
        expected, no_data_s = risk.expected_failures, round(risk.no_data_s, 3)
        # A plan with no forecast is from release 0.1.0, whose scores must stay as they were.
        if plan and plan.forecast:
            if no_data_s and no_data_s >= round(risk.exposure_s, 3):
                return RiskScore(None, None, None, None, None, no_data_s, unknown_accidents)
            if unknown_accidents or (no_data_s and not expected):
                expected = None
        figures = risk.peak, risk.average, risk.cumulative, self._peak_p_horizon, expected
        return RiskScore(*figures, no_data_s, unknown_accidents)

    def _enter(self, time_s: float, state: int) -> None:
        self._live.enter(time_s, state)
        if self._peak_p_horizon is not None and state not in self._live.table.failures:
            self._peak_p_horizon = max(self._peak_p_horizon, self._live.current.p_horizon or 0.0)
