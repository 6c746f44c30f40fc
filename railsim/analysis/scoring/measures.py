"""One number for each thing that a session measures: what reports compare and exports list."""

from collections.abc import Callable, Iterable
from statistics import fmean
from typing import Final, NamedTuple

from railsim.analysis.scoring.record import Occasion
from railsim.analysis.scoring.results import SessionScore, TrainScore


class Measure(NamedTuple):
    name: str
    label: str
    unit: str
    description: str
    leading: bool = False  # One of the few that a report draws.

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


Values = dict[Measure, float | None]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _mean_size(values: Iterable[float | None]) -> float | None:
    return _mean(abs(value) for value in values if value is not None)


_OF_A_TRAIN: Final[list[tuple[str, str, str, str, Callable[[TrainScore], float | None]]]] = [
    ("failure_response_s", "Response to failures", "s",
     "Mean time from a failure's showing to a first response that was right.",
     lambda train: _mean(each.response_s for each in train.failures if each.correct)),
    ("failures_right", "Failures answered right", "share",
     "Share of failures whose first response was right; a missed one counts against it.",
     lambda train: _mean(each.correct for each in train.failures)),
    ("vehicle_response_s", "Response to vehicles", "s",
     "Mean time from a stuck vehicle's showing to braking, where the driver was not yet braking.",
     lambda train: _mean(each.response_s for each in train.vehicles if not each.already_braking)),
    ("accidents", "Accidents", "", "Accidents of every kind.",
     lambda train: len(train.accidents)),
    ("expected_accidents", "Expected accidents", "",
     "The risk model's chance of an accident in each slice of time, added up.",
     lambda train: train.risk.expected_accidents),
    ("risk_average_per_s", "Average risk, 1/M", "1/s", "Mean of 1/M over the time at risk.",
     lambda train: train.risk.average),
    ("stop_error_m", "Stopping error", "m", "Mean distance from the mark, on either side.",
     lambda train: _mean_size(stop.error_m for stop in train.stops)),
    ("delay_s", "Delay at stations", "s", "Mean lateness on arrival; early is negative.",
     lambda train: _mean(stop.delay_s for stop in train.stops)),
    ("penalty_brakes", "Penalty brakes", "", "Brakes that the protection systems latched on.",
     lambda train: train.penalty_brakes),
    ("energy_kwh_per_km", "Energy per km", "kWh/km", "Energy used, divided by distance.",
     lambda train: train.energy_kwh / train.distance_m * 1000 if train.distance_m else None),
    ("failures", "Failures", "", "Failures that began.", lambda train: len(train.failures)),
    ("failures_missed", "Failures missed", "", "Failures that ran their course with no response.",
     lambda train: sum(each.missed for each in train.failures)),
    ("false_responses", "False responses", "", "Responses to a failure when there was none.",
     lambda train: train.false_responses),
    ("vehicles", "Stuck vehicles", "", "Stuck vehicles that came into sight.",
     lambda train: len(train.vehicles)),
    ("stops", "Station calls", "", "Stations stopped at or run through.",
     lambda train: len(train.stops)),
    ("stops_missed", "Stops missed", "", "Stations run through where a stop was due.",
     lambda train: sum(stop.error_m is None for stop in train.stops)),
    ("emergency_brakes", "Emergency brakes", "", "The driver's own uses of the emergency brake.",
     lambda train: train.emergency_brakes),
    ("max_overspeed_kmh", "Greatest overspeed", "km/h",
     "Greatest speed above the limit. It leaves out braking curves.",
     lambda train: train.max_overspeed_kmh),
    ("overspeed_s", "Time over the limit", "s", "Time spent more than 1 km/h above the limit.",
     lambda train: train.overspeed_s),
    ("risk_peak_p_horizon", "Peak chance of an accident", "", "Within the risk model's horizon.",
     lambda train: train.risk.peak_p_horizon),
    ("risk_peak_per_s", "Peak risk, 1/M", "1/s", "Greatest 1/M.", lambda train: train.risk.peak),
    ("risk_cumulative", "Cumulative risk", "", "1/M integrated over time.",
     lambda train: train.risk.cumulative),
    ("rms_acceleration_ms2", "RMS acceleration", "m/s^2", "Along the track, while moving.",
     lambda train: train.comfort.rms_acceleration_ms2),
    ("peak_deceleration_ms2", "Hardest braking", "m/s^2", "Greatest sampled deceleration.",
     lambda train: train.comfort.peak_deceleration_ms2),
    ("rms_jerk_ms3", "RMS jerk", "m/s^3", "Change of acceleration between samples, while moving.",
     lambda train: train.comfort.rms_jerk_ms3),
    ("distance_m", "Distance", "m", "Distance run.", lambda train: train.distance_m),
    ("running_time_s", "Running time", "s", "From the first departure to the last stop or the end.",
     lambda train: train.running_time_s),
    ("energy_kwh", "Energy", "kWh", "Energy used.", lambda train: train.energy_kwh),
    ("max_over_permitted_kmh", "Greatest overspeed, with braking curves", "km/h",
     "Greatest speed above the limit or a braking curve. Overspeed penalties go by this.",
     lambda train: train.max_over_permitted_kmh),
]  # fmt: skip
_LEADING: Final = 10  # The first so many of those.
_ACTIONS: Final = Measure("dispatcher_actions", "Dispatcher's actions", "", "Requests made.", True)
_REFUSALS: Final = Measure("dispatcher_refusals", "Refusals", "", "Requests refused.", True)
_DELAY: Final = Measure(
    "dispatcher_delay_s", "Delay caused", "s", "Time that trains stood at or behind a held signal.",
    True,
)  # fmt: skip
_BONUS: Final = Measure("bonus_points", "Bonus points", "", "Points by the study's rules.", True)
_PROBES: Final = Measure(
    "probes_right", "Probes answered right", "share", "Share of questions answered right.", True
)


def measure(score: SessionScore, train: TrainScore) -> Values:
    """A train's measures, then those of the whole session. None where there was no occasion."""
    values: Values = {
        Measure(name, label, unit, description, index < _LEADING): of(train)
        for index, (name, label, unit, description, of) in enumerate(_OF_A_TRAIN)
    }
    study = score.study
    if score.dispatchers or (study and study.train is None):
        values[_ACTIONS] = sum(each.actions for each in score.dispatchers)
        values[_REFUSALS] = sum(each.refusals for each in score.dispatchers)
        values[_DELAY] = sum(each.delay_s for each in score.dispatchers)
    if study is None:
        return values
    if study.bonus:
        values[_BONUS] = study.bonus_points
    if study.probe_questions:
        values[_PROBES] = study.probes_right / study.probe_questions
    for rating in study.ratings:
        if rating.occasion in (Occasion.START, Occasion.END):
            continue  # These are the participant's, and belong to no condition.
        name = f"rating_{rating.scale}_{rating.occasion}"
        label = f"{rating.scale.replace('_', ' ').capitalize()}, {rating.occasion}"
        if rating.score is not None:
            values[Measure(name, label, "", "The scale's unweighted score.", True)] = rating.score
        if rating.weighted is not None:
            meaning = "The scale's score, each item weighted by the pairs that it won."
            values[Measure(f"{name}_weighted", f"{label}, weighted", "", meaning)] = rating.weighted
    return values
