"""The tables of a participant's answers: probes, ratings, secondary tasks and the bonus."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Final

from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables.table import (
    AT,
    TRAIN,
    Record,
    Records,
    TidyTable,
    flag,
    number,
    of_trains,
    text,
    whole,
)
from railsim.analysis.scoring.record import Occasion
from railsim.analysis.scoring.tasks import score_vigilance


def _of_study(scores: str) -> Records:
    return lambda source: map(asdict, getattr(source.score.study, scores, []))


def _of_record(answers: str) -> Records:
    return lambda source: map(dict, getattr(source.record, answers, []))


def _of_ratings(records: Records) -> Records:
    """What is asked at the start is the participant's, and counts even in a practice run."""
    return lambda source: (
        record | {"counts": source.complete} if record["occasion"] == Occasion.START else record
        for record in records(source)
    )


def _ratings(source: ExportSource) -> Iterator[Record]:
    record = source.record
    for rating in record.ratings if record else []:
        items = record.scales[rating.scale].items if record else []
        is_typed = any(item.name == rating.item and item.kind == "text" for item in items)
        typed = {"value": None, "text": rating.text if source.options.free_text else ""}
        yield dict(rating) | (typed if is_typed else {})


def vigilance_records(source: ExportSource) -> Iterator[Record]:
    """A test that was cut short is here too, but does not count."""
    for run in source.record.vigilance if source.record else []:
        counts = {"counts": source.counts and run.complete}
        yield from (asdict(each) | counts for each in score_vigilance(run))


def _tasks(source: ExportSource) -> Iterator[Record]:
    yield from of_trains("tasks")(source)
    yield from vigilance_records(source)


TABLES: Final = {
    "probes": TidyTable("a question of a probe", AT | {
        "probe": whole("Which of the session's probes, from 1."),
        "question": text("The question's name in the study file."),
        "answer": text("The participant's answer. Speeds are in km/h."),
        "truth": text("The true answer at the moment of the freeze."),
        "correct": flag("Whether they agree, within the question's tolerance."),
        "response_s": number("s", "From asking to hearing the answer, by the host's clock."),
    }, _of_record("probes")),
    "ratings": TidyTable("an answer on a rating scale", {
        "scale": text("The scale's name."),
        "occasion": text("before, during or after the drive; start or end of the whole study."),
        "item": text("The item; or for a pair, its two items joined by a hyphen."),
        "value": number("", "As given. A choice counts from 0; a pair is 0 if its first item won."),
        "text": text("The label of a choice, or what was typed."),
        "at_s": number("s", "Session time, for a rating during the drive."),
    }, _of_ratings(_ratings)),
    "rating_scores": TidyTable("a scale as answered on one occasion", {
        "scale": text("The scale's name."),
        "occasion": text("before, during or after the drive; start or end of the whole study."),
        "score": number("", "The mean or sum of its items, with reversed ones turned round."),
        "weighted": number("", "The mean with each item weighted by the pairs that it won."),
        "at_s": number("s", "Session time, for a rating during the drive."),
    }, _of_ratings(_of_study("ratings"))),
    "bonus": TidyTable("a bonus rule", {
        "per": text("What the rule counts."),
        "count": number("", "How many of those there were."),
        "points": number("", "The points that they earned."),
    }, _of_study("bonus")),
    "tasks": TidyTable("a stimulus of a secondary task or a vigilance test", TRAIN | {
        "kind": text("drt, nback or pvt."),
        "at_s": number("s", "Session time of its first frame. For pvt, the time into the test."),
        "response_s": number("s", "From then to the first press. Negative for a pvt false start."),
        "hit": flag("Whether a target was answered in time. Empty if it could not be judged."),
        "number": whole("Its place in its task or test, from 1."),
        "occasion": text("during the drive; or for pvt, before or after it."),
        "symbol": whole("For nback: the digit, or which tone or recording, from 0."),
        "target": flag("false for an nback symbol that called for no answer. It has no hit."),
        "correct": flag("A hit, or no answer to what was no target."),
        "lapse": flag("For pvt: whether the response was slow or missing."),
        "shown": flag("false if no display or speaker gave it."),
    }, _tasks),
}  # fmt: skip
