"""How the driver answered failures and stuck vehicles."""

from railsim.analysis.scoring.drive import by_name, mean
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "obstruction_response_s",
        lambda drive: mean(each.response_s for each in drive.train.obstructions),
        label="Response to an obstruction",
        unit="s",
        description="The mean time from seeing one to braking.",
        main=False,
    ),
    Score(
        "failure_response_s",
        lambda drive: mean(each.response_s for each in drive.train.failures if each.correct),
        label="Response to failures",
        unit="s",
        description="Mean time from a failure's showing to a first response that was right.",
    ),
    Score(
        "failures_right",
        lambda drive: mean(each.correct for each in drive.train.failures),
        label="Failures answered right",
        unit="share",
        description="Share of failures whose first response was right; "
        "a missed one counts against it.",
    ),
    Score(
        "vehicle_response_s",
        lambda drive: mean(
            each.response_s for each in drive.train.vehicles if not each.already_braking
        ),
        label="Response to vehicles",
        unit="s",
        description="Mean time from a stuck vehicle's showing to braking, where the driver was not "
        "yet braking.",
    ),
    Score(
        "failures",
        lambda drive: len(drive.train.failures),
        label="Failures",
        description="Failures that began.",
        main=False,
        is_count=True,
    ),
    Score(
        "failures_missed",
        lambda drive: sum(each.missed for each in drive.train.failures),
        label="Failures missed",
        description="Failures that ran their course with no response.",
        main=False,
        is_count=True,
    ),
    Score(
        "false_responses",
        lambda drive: drive.train.false_responses,
        label="False responses",
        description="Responses to a failure when there was none.",
        main=False,
        is_count=True,
    ),
    Score(
        "vehicles",
        lambda drive: len(drive.train.vehicles),
        label="Stuck vehicles",
        description="Stuck vehicles that came into sight.",
        main=False,
        is_count=True,
    ),
)
