"""Follows a train's forecast for its log and its displays, and keeps the record of near misses."""

from typing import Final

from libdb.forecast_model import load_forecast
from libdb.plan import Plan
from libdb.vocabulary import GaugeLevel
from libnet.messages import Forecast
from libnet.state_fields import StateFields
from librail.forking import Stateful
from librail.units import TICKS_PER_S
from sim.forecast.forecaster import FittedFunction, Forecaster, Reading
from sim.forecast.margins import Encounter
from sim.forecast.near_misses import NearMisses
from sim.trainset import Trainset

REVIEW_TICKS: Final = 2 * TICKS_PER_S  # It is reviewed with each sample, and at least this often.
NEWS_CHANCE: Final = 0.1


class ForecastMonitor(Stateful):
    """A plan of release 0.1.0 has no forecast, so its states have none either."""

    def __init__(self, plan: Plan, trainset: Trainset) -> None:
        cab = plan.settings.cab
        self._plan = plan
        self._trainset = trainset
        self._is_kept = plan.forecast is not None
        self._forecaster: Forecaster | None = None
        self._near_misses = NearMisses(trainset)
        self._has_foresight = cab.risk_foresight
        self._has_tone = plan.forecast_leads and cab.risk_display == "gauge_and_tone"
        self._tone_above: float = cab.risk_tone_above
        self._true = self._shown = self._sampled_true = Reading(0.0)
        self._sampled_level = GaugeLevel.LOW
        self.review_at_tick = 0 if self._is_kept else 1 << 40

    def forecaster(self) -> Forecaster:
        """It is made when it is first needed. An unwatched train may never need one."""
        if self._forecaster is None:
            model = self._plan.forecast or load_forecast()
            self._forecaster = Forecaster(self._plan, self._trainset, FittedFunction(model))
        return self._forecaster

    def update(self) -> list[Encounter]:
        """Brings both readings up to date, and gives the true encounters."""
        if not self._is_kept:
            return []
        forecaster = self.forecaster()
        encounters = forecaster.margins.encounters(True)
        self._true = forecaster.read(encounters, True)
        self._shown = forecaster.shown(self._true, encounters)
        return encounters

    def has_news(self) -> bool:
        """Whether a level has changed since the last sample, or the true chance has moved far."""
        true, sampled = self._true, self._sampled_true
        is_regraded = (
            true.level is not sampled.level or self._shown.level is not self._sampled_level
        )
        return is_regraded or abs(true.chance - sampled.chance) > NEWS_CHANCE

    def note_sample(self) -> None:
        self._sampled_true, self._sampled_level = self._true, self._shown.level

    def forecast(self) -> Forecast:
        """By the shipped forecast, if the plan has none."""
        forecaster = self.forecaster()
        encounters = forecaster.margins.encounters(True)
        true = forecaster.read(encounters, True)
        shown = forecaster.shown(true, encounters)
        return Forecast(
            true.chance, shown.chance, true.hazard, true.danger, true.margin_s, true.level
        )

    def review(self, encounters: list[Encounter]) -> None:
        """Only for an observer, and at moments that follow from the train's inputs alone."""
        if self._is_kept:
            is_close = self._near_misses.review(encounters)
            self.review_at_tick = self._trainset.tick + (1 if is_close else REVIEW_TICKS)

    def is_idle(self) -> bool:
        """For a train that is off the railway: whether reviews would find nothing."""
        self.update()
        return self._near_misses.is_idle() and not self.has_news()

    def skip_reviews(self, tick: int) -> None:
        """Those up to a tick, while it is idle."""
        if self.review_at_tick <= tick:
            self.review_at_tick += REVIEW_TICKS * ((tick - self.review_at_tick) // REVIEW_TICKS + 1)

    def end(self) -> None:
        self._near_misses.end()

    def tone_sounds(self) -> bool:
        if not self._has_tone:
            return False
        forecaster, all_knowing = self.forecaster(), self._has_foresight
        reading = forecaster.read(forecaster.margins.encounters(all_knowing), all_knowing)
        return reading.alarm >= self._tone_above

    def describe(self, fields: StateFields) -> None:
        """As of the last update."""
        true, shown = self._true, self._shown
        fields.other("p_accident", true.chance if self._is_kept else None)
        fields.other("hazard", true.hazard)
        fields.other("danger", true.danger)
        fields.other("margin_s", true.margin_s)
        fields.other("level", true.level)
        fields.other("p_shown", shown.chance if self._is_kept else None)
        fields.other("shown_hazard", shown.hazard)
        fields.other("shown_danger", shown.danger)
        fields.other("shown_margin_s", shown.margin_s)
        fields.other("shown_level", shown.level)
        fields.other("risk_tone", self._has_tone and shown.alarm >= self._tone_above)
