"""How the train stopped at its stations."""

from railsim.analysis.scoring.drive import by_name, mean
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "stop_error_m",
        lambda drive: mean(
            abs(stop.error_m) for stop in drive.train.stops if stop.error_m is not None
        ),
        label="Stopping error",
        unit="m",
        description="Mean distance from the mark, on either side.",
    ),
    Score(
        "delay_s",
        lambda drive: mean(stop.delay_s for stop in drive.train.stops),
        label="Delay at stations",
        unit="s",
        description="Mean lateness on arrival; early is negative.",
    ),
    Score(
        "stops",
        lambda drive: len(drive.train.stops),
        label="Station calls",
        description="Stations stopped at or run through.",
        main=False,
        is_count=True,
    ),
    Score(
        "stops_missed",
        lambda drive: sum(stop.error_m is None for stop in drive.train.stops),
        label="Stops missed",
        description="Stations run through where a stop was due.",
        main=False,
        is_count=True,
    ),
)
