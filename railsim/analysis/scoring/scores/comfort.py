"""How smooth the ride was."""

from railsim.analysis.scoring.drive import by_name
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "rms_acceleration_ms2",
        lambda drive: drive.train.comfort.rms_acceleration_ms2,
        label="RMS acceleration",
        unit="m/s^2",
        description="Along the track, while moving.",
        main=False,
    ),
    Score(
        "peak_deceleration_ms2",
        lambda drive: drive.train.comfort.peak_deceleration_ms2,
        label="Hardest braking",
        unit="m/s^2",
        description="Greatest sampled deceleration.",
        main=False,
    ),
    Score(
        "rms_jerk_ms3",
        lambda drive: drive.train.comfort.rms_jerk_ms3,
        label="RMS jerk",
        unit="m/s^3",
        description="Change of acceleration between samples, while moving.",
        main=False,
    ),
)
