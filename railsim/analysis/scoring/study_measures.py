"""The measures of a participant's probes, ratings, vigilance tests and bonus."""

from collections.abc import Iterable, Iterator
from statistics import fmean, median
from typing import Final

from railsim.analysis.scoring.drive import mean
from railsim.analysis.scoring.record import Occasion, ProbeAnswer
from railsim.analysis.scoring.results import Measure, RatingScore, StudyScore, TaskScore, Values
from railsim.analysis.scoring.tasks import QUICKEST_S

BONUS: Final = Measure("bonus_points", "Bonus points", "", "Points by the study's rules.", True)
PROBES: Final = Measure(
    "probes_right", "Probes answered right", "share", "Share of questions answered right.", True
)
_NO_RESPONSE_S: Final = 30.0  # As a vigilance test counts it.


def measure_study(study: StudyScore) -> Values:
    values: Values = {BONUS: study.bonus_points} if study.bonus else {}
    if study.probe_questions:
        values[PROBES] = study.probes_right / study.probe_questions
    values |= measure_ratings(study.ratings)
    for occasion in (Occasion.BEFORE, Occasion.AFTER):
        if trials := [each for each in study.vigilance if each.occasion == occasion]:
            values |= zip(vigilance_measures(occasion), _vigilance(trials), strict=True)
    return values


def measure_probes(answers: Iterable[ProbeAnswer]) -> Values:
    share = mean(answer.correct for answer in answers)
    return {} if share is None else {PROBES: share}


def measure_ratings(ratings: Iterable[RatingScore]) -> Values:
    """Those of the start and the end are the participant's, and belong to no condition."""
    found: dict[Measure, list[float]] = {}
    for rating in ratings:
        measures = rating_measures(rating.scale, Occasion(rating.occasion))
        for each, score in zip(measures, (rating.score, rating.weighted), strict=False):
            if score is not None:
                found.setdefault(each, []).append(score)
    return {each: fmean(scores) for each, scores in found.items()}


def rating_measures(scale: str, occasion: Occasion) -> Iterator[Measure]:
    if occasion not in (Occasion.START, Occasion.END):
        name = f"rating_{scale}_{occasion}"
        label = f"{scale.replace('_', ' ').capitalize()}, {occasion}"
        yield Measure(name, label, "", "The scale's unweighted score.", True)
        meaning = "The scale's score, each item weighted by the pairs that it won."
        yield Measure(f"{name}_weighted", f"{label}, weighted", "", meaning)


def vigilance_measures(occasion: Occasion) -> list[Measure]:
    name, label = f"pvt_{occasion}", f"Vigilance {occasion}"
    return [
        Measure(f"{name}_speed_per_s", f"{label}: speed", "1/s", "The mean of 1/RT.", True),
        Measure(f"{name}_lapses", f"{label}: lapses", "", "Slow or missing responses.", True, True),
        Measure(f"{name}_response_s", f"{label}: response time", "s", "The median."),
        Measure(
            f"{name}_false_starts", f"{label}: false starts", "",
            "Presses before the counter started, or within 100 ms of it.", False, True,
        ),
    ]  # fmt: skip


def _vigilance(trials: list[TaskScore]) -> list[float | None]:
    times_s = [_NO_RESPONSE_S if each.response_s is None else each.response_s for each in trials]
    valid_s = [each for each in times_s if each >= QUICKEST_S]
    return [
        mean(1 / each for each in valid_s),
        sum(bool(each.lapse) for each in trials),
        median(valid_s) if valid_s else None,
        len(trials) - len(valid_s),
    ]
