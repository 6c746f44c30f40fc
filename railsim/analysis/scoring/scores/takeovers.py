"""How the driver took over from the automation. Times count from the request's first frame."""

from railsim.analysis.scoring.drive import by_name, mean
from railsim.engine.plugins.extensions import Score

SCORES = by_name(
    Score(
        "takeover_action_s",
        lambda drive: mean(each.first_action_s for each in drive.train.takeovers),
        label="Take-over: first action",
        unit="s",
        description="Mean time from a request to the first use of any driving control.",
    ),
    Score(
        "takeover_braking_s",
        lambda drive: mean(each.braking_s for each in drive.train.takeovers),
        label="Take-over: braking",
        unit="s",
        description="Mean time from a request to braking, where the driver braked.",
    ),
    Score(
        "takeover_margin_s",
        lambda drive: mean(each.least_margin_s for each in drive.train.takeovers),
        label="Take-over: least margin",
        unit="s",
        description="Mean of the least margins between each request and its hand-back.",
    ),
    Score(
        "takeover_hand_back_s",
        lambda drive: mean(each.hand_back_s for each in drive.train.takeovers),
        label="Take-over: hand-back",
        unit="s",
        description="Mean time from a request to engaging the automation again.",
        main=False,
    ),
    Score(
        "takeovers_taken",
        lambda drive: mean(each.taken for each in drive.train.takeovers),
        label="Take-overs in time",
        unit="share",
        description="Share of requests that were answered before their time ran out.",
        main=False,
    ),
)
