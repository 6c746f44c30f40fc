"""Speed keeping, approaches to signals, and how near the train came to hazards."""

from collections.abc import Iterator

from railsim.analysis.scoring.drive import ScoredDrive, by_name, mean
from railsim.analysis.scoring.results import ApproachScore, ObstructionScore, VehicleScore
from railsim.engine.plugins.extensions import Score


def _at_stop(drive: ScoredDrive) -> Iterator[ApproachScore]:
    stop = drive.plan.signalling.aspects[0].name
    return (each for each in drive.train.approaches if each.aspect == stop)


def _nearest_kmh(approach: ApproachScore) -> float | None:
    speeds_kmh = approach.speeds_kmh
    return speeds_kmh[min(speeds_kmh, key=float)] if speeds_kmh else None


def _hazards(drive: ScoredDrive) -> list[VehicleScore | ObstructionScore]:
    return [*drive.train.vehicles, *drive.train.obstructions]


SCORES = by_name(
    Score(
        "mean_speed_kmh",
        lambda drive: drive.train.speed_keeping.mean_speed_kmh,
        label="Mean speed",
        unit="km/h",
        description="While moving.",
        main=False,
    ),
    Score(
        "speed_deviation_kmh",
        lambda drive: drive.train.speed_keeping.mean_deviation_kmh,
        label="Speed against permitted, mean",
        unit="km/h",
        description="Speed less the permitted speed, while moving. Under it is negative.",
        main=False,
    ),
    Score(
        "speed_deviation_sd_kmh",
        lambda drive: drive.train.speed_keeping.deviation_sd_kmh,
        label="Speed against permitted, SD",
        unit="km/h",
        description="Standard deviation of speed less the permitted speed, while moving.",
        main=False,
    ),
    Score(
        "over_permitted_share",
        lambda drive: drive.train.speed_keeping.over_share,
        label="Time above permitted",
        unit="share",
        description="Share of the time in motion spent more than 1 km/h above the permitted speed.",
        main=False,
    ),
    Score(
        "approach_speed_kmh",
        lambda drive: mean(map(_nearest_kmh, _at_stop(drive))),
        label="Speed near a signal at stop",
        unit="km/h",
        description="Mean speed at the nearest set distance, 200 m by default, from signals that "
        "showed stop when first seen.",
        main=False,
    ),
    Score(
        "approach_braking_m",
        lambda drive: mean(each.braking_m for each in _at_stop(drive)),
        label="Start of braking for a signal",
        unit="m",
        description="Mean distance from a signal at stop at which braking began.",
        main=False,
    ),
    Score(
        "acknowledge_s",
        lambda drive: mean(each.acknowledge_s for each in drive.train.approaches),
        label="Time to acknowledge",
        unit="s",
        description="Mean time from the cab signal's alarm to acknowledging it.",
        main=False,
    ),
    Score(
        "hazard_gap_m",
        lambda drive: mean(each.gap_m for each in _hazards(drive)),
        label="Gap left to a hazard",
        unit="m",
        description="Mean distance left to a stuck vehicle or an obstruction; 0 for a collision.",
        main=False,
    ),
    Score(
        "hazard_margin_s",
        lambda drive: mean(each.least_margin_s for each in _hazards(drive)),
        label="Least margin to a hazard",
        unit="s",
        description="Mean of the least margins to stuck vehicles and obstructions.",
        main=False,
    ),
)
