"""The scores that only a study's session has: bonus points, probes and ratings."""

from collections import defaultdict
from collections.abc import Iterator

from railsim.analysis.scoring.record import BonusRule, Occasion, Per, StudyRecord
from railsim.analysis.scoring.results import (
    BonusScore,
    DispatcherScore,
    DispatchingScore,
    RatingScore,
    StudyScore,
    TrainScore,
)
from railsim.analysis.scoring.tasks import score_vigilance


def score_participant(
    record: StudyRecord,
    trains: list[TrainScore],
    dispatchers: list[DispatcherScore],
    dispatching: DispatchingScore | None,
) -> StudyScore:
    own = [train for train in trains if record.train in (train.id, None)]
    counts = [_count(rule, record, own, dispatchers, dispatching) for rule in record.bonus]
    bonus = [
        BonusScore(rule.per, count, round(count * rule.points, 6) + 0.0)
        for rule, count in zip(record.bonus, counts, strict=True)
    ]
    return StudyScore(
        name=record.name,
        practice=record.practice,
        train=record.train,
        bonus_points=round(sum(part.points for part in bonus), 6) if bonus else None,
        bonus=bonus,
        probe_questions=len(record.probes),
        probes_right=sum(answer.correct for answer in record.probes),
        ratings=list(_score_ratings(record)),
        vigilance=[
            each for run in record.vigilance if run.complete for each in score_vigilance(run)
        ],
        catch=record.catch,
    )


def _score_ratings(record: StudyRecord) -> Iterator[RatingScore]:
    answers: defaultdict[tuple[str, Occasion, float | None], dict[str, float]] = defaultdict(dict)
    for rating in record.ratings:
        answers[rating.scale, rating.occasion, rating.at_s][rating.item] = rating.value
    for (name, occasion, at_s), values in answers.items():
        scale = record.scales[name]
        scores = scale.plain_score(values), scale.weighted_score(values)
        yield RatingScore(name, occasion, *scores, at_s)


def _count(
    rule: BonusRule,
    record: StudyRecord,
    trains: list[TrainScore],
    dispatchers: list[DispatcherScore],
    dispatching: DispatchingScore | None,
) -> float:
    match rule.per:
        case Per.SESSION:
            return 1
        case Per.RIGHT_PROBE:
            return sum(answer.correct for answer in record.probes)
        case Per.REFUSAL:
            return sum(dispatcher.refusals for dispatcher in dispatchers)
        case Per.DELAY_SECOND:
            return sum(dispatcher.delay_s for dispatcher in dispatchers)
        case Per.LATE_SECOND:
            return dispatching.total_delay_s if dispatching else 0
        case Per.UNSAFE_REQUEST:
            return len(dispatching.unsafe_requests) if dispatching else 0
        case Per.MISSED_ALARM:
            return sum(each.missed for each in dispatching.priorities) if dispatching else 0
    return sum(_train_counts(rule, train)[rule.per] for train in trains)


def _train_counts(rule: BonusRule, train: TrainScore) -> dict[Per, float]:
    stops = [stop for stop in train.stops if stop.error_m is not None]
    answered = [failure for failure in train.failures if failure.response_s is not None]
    right = [failure for failure in answered if failure.correct]
    braked = [v for v in train.vehicles if v.response_s is not None and not v.collided]
    return {
        Per.STOP: sum(
            _within(stop.error_m, rule.within_m) and _within(stop.delay_s, rule.within_s)
            for stop in stops
        ),
        Per.MISSED_STOP: len(train.stops) - len(stops),
        Per.RIGHT_RESPONSE: sum(_within(each.response_s, rule.within_s) for each in right),
        Per.WRONG_RESPONSE: len(answered) - len(right) + train.false_responses,
        Per.MISSED_FAILURE: sum(failure.missed for failure in train.failures),
        Per.VEHICLE_BRAKED_FOR: sum(_within(each.response_s, rule.within_s) for each in braked),
        Per.PENALTY_BRAKE: train.penalty_brakes,
        Per.EMERGENCY_BRAKE: train.emergency_brakes,
        Per.ACCIDENT: len(train.accidents),
        Per.OVERSPEED_SECOND: train.overspeed_s,
        Per.KWH: train.energy_kwh,
    }


def _within(value: float | None, bound: float | None) -> bool:
    return bound is None or (value is not None and abs(value) <= bound)
