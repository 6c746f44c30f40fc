"""The forecast over a drive, and its near misses. A session with no forecast has none of these."""

from collections.abc import Callable

from libdb.vocabulary import FORECAST_HORIZON_S
from railsim.analysis.scoring.drive import ScoredDrive, by_name
from railsim.analysis.scoring.results import ForecastScore
from railsim.engine.plugins.extensions import Score


def _of_forecast(
    figure: Callable[[ForecastScore], float | None],
) -> Callable[[ScoredDrive], float | None]:
    return lambda drive: figure(drive.train.forecast) if drive.train.forecast else None


SCORES = by_name(
    Score(
        "near_misses",
        lambda drive: len(drive.train.near_misses) if drive.train.forecast else None,
        label="Near misses",
        description="Spells that came within the scenario's near_miss bounds of an accident.",
        is_count=True,
    ),
    Score(
        "forecast_expected_accidents",
        _of_forecast(lambda forecast: forecast.expected_accidents),
        label="Expected accidents, by the forecast",
        description="p_accident integrated over the time outside accidents, divided by "
        f"{FORECAST_HORIZON_S:g} s.",
    ),
    Score(
        "forecast_peak_p_accident",
        _of_forecast(lambda forecast: forecast.peak_p_accident),
        label="Peak forecast",
        description=f"The greatest true chance of any accident within {FORECAST_HORIZON_S:g} s.",
        main=False,
    ),
    Score(
        "forecast_peak_p_shown",
        _of_forecast(lambda forecast: forecast.peak_p_shown),
        label="Peak forecast in the cab",
        description="The greatest chance by what could be known in the cab.",
        main=False,
    ),
    Score(
        "least_margin_s",
        _of_forecast(lambda forecast: forecast.least_margin_s),
        label="Least margin",
        unit="s",
        description="The least time that was left to use the emergency brake. Zero or less if it "
        "was ever too late.",
        main=False,
    ),
    Score(
        "forecast_raised_s",
        _of_forecast(lambda forecast: forecast.raised_s),
        label="Time at raised risk",
        unit="s",
        description="Time with the true forecast above its lowest level.",
        main=False,
    ),
)
