"""Accidents, and the risk of them."""

from railsim.analysis.scoring.drive import by_name
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "accidents",
        lambda drive: len(drive.train.accidents),
        label="Accidents",
        description="Accidents of every kind.",
        is_count=True,
    ),
    Score(
        "expected_accidents",
        lambda drive: drive.train.risk.expected_accidents,
        label="Expected accidents",
        description="The risk model's chance of an accident in each slice of time, added up. It "
        "covers only the kinds of accident that the model knows.",
    ),
    Score(
        "risk_average_per_s",
        lambda drive: drive.train.risk.average,
        label="Average risk, 1/M",
        unit="1/s",
        description="Mean of 1/M over the time at risk.",
    ),
    Score(
        "risk_peak_p_horizon",
        lambda drive: drive.train.risk.peak_p_horizon,
        label="Peak chance of an accident",
        description="Within the risk model's horizon.",
        main=False,
    ),
    Score(
        "risk_peak_per_s",
        lambda drive: drive.train.risk.peak,
        label="Peak risk, 1/M",
        unit="1/s",
        description="Greatest 1/M.",
        main=False,
    ),
    Score(
        "risk_cumulative",
        lambda drive: drive.train.risk.cumulative,
        label="Cumulative risk",
        description="1/M integrated over time.",
        main=False,
    ),
    Score(
        "risk_no_data_s",
        lambda drive: drive.train.risk.no_data_s,
        label="Time with no data",
        unit="s",
        description="Time in safety states that the risk model has no data for. It adds nothing "
        "to the model's figures, which are then too low.",
        main=False,
    ),
)
