"""Distance, time and energy."""

from railsim.analysis.scoring.drive import by_name
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "energy_kwh_per_km",
        lambda drive: (
            drive.train.energy_kwh / drive.train.distance_m * 1000
            if drive.train.distance_m
            else None
        ),
        label="Energy per km",
        unit="kWh/km",
        description="Energy used, divided by distance.",
    ),
    Score(
        "distance_m",
        lambda drive: drive.train.distance_m,
        label="Distance",
        unit="m",
        description="Distance run.",
        main=False,
    ),
    Score(
        "running_time_s",
        lambda drive: drive.train.running_time_s,
        label="Running time",
        unit="s",
        description="From the first departure to the last stop or the end.",
        main=False,
    ),
    Score(
        "energy_kwh",
        lambda drive: drive.train.energy_kwh,
        label="Energy",
        unit="kWh",
        description="Energy used.",
        main=False,
    ),
)
