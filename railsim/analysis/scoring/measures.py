"""One number for each thing that a session measures: what reports compare and exports list."""

from collections.abc import Mapping
from typing import Final

from libdb.plan import Meaning
from libfiles.discovery import gather
from railsim.analysis.scoring.drive import ScoredDrive, mean
from railsim.analysis.scoring.record import Occasion
from railsim.analysis.scoring.results import (
    STANDARD_MEASURES,
    Measure,
    SessionScore,
    TrainScore,
    Values,
)
from railsim.engine.plugins.extensions import Score
from railsim.engine.plugins.scores import logged_meanings, logged_values
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.meta import StoredScore

_GATHERED: Final[dict[str, Score]] = gather("railsim.analysis.scoring.scores", "SCORES")
_SCORES: Final = {
    Measure(score.name, score.title, score.unit, score.description, score.main): score.function
    for score in ({name: _GATHERED[name] for name in STANDARD_MEASURES} | _GATHERED).values()
}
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
# A plug-in's measure with one of these names gets a prefix, as railsim may take a name later.
_TAKEN: Final = {
    *_GATHERED, *(each.name for each in (_ACTIONS, _REFUSALS, _DELAY, _BONUS, _PROBES)),
    "session", "participant", "condition", "period", "counts", "train", "session_id", "acq_time",
    "status", "duration_s", "driver", "seed", "study", "study_digest", "pilot", "order", "attempt",
    "stopped", "timing_problems", "railsim", "plugins", "plugin_problems", "parent", "parts_at_s",
    "branch", "change",
}  # fmt: skip


def measure_train(
    session: SessionFolder, train: TrainScore, added: Mapping[str, StoredScore]
) -> Values:
    """The built-in scores, then those `added` by plug-ins, then each logged value's mean."""
    drive = ScoredDrive(session, train)
    values: Values = {each: function(drive) for each, function in _SCORES.items()}
    for name, score in added.items():
        if train.id in score.trains:
            values[_of_plugin(name, score, score.main)] = score.trains[train.id]
    meanings = logged_meanings(session) if train.id in session.subject_ids else {}
    for name, series in logged_values(session, train.id).items() if meanings else ():
        own = meanings[name]
        description = f"The mean of the logged value {name}. {own.description}".strip()
        meaning = Meaning(label=f"{own.label}, mean", unit=own.unit, description=description)
        if f"{name}_mean" not in added:
            values[_of_plugin(f"{name}_mean", meaning, False)] = mean(v for _, v in series)
    return values


def _of_plugin(name: str, meaning: Meaning, leading: bool) -> Measure:
    label = meaning.label
    if name in _TAKEN or name.startswith("rating_"):
        name, label = f"plugin_{name}", f"{label} (plug-in)"
    return Measure(name, label, meaning.unit, meaning.description, leading)


def measure(score: SessionScore, train: TrainScore) -> Values:
    """A train's standard measures, the session's, and any others. None is for no occasion."""
    added = train.added_measures
    standard = {each: value for each, value in train.measures.items() if each not in added}
    return standard | _of_session(score) | added


def _of_session(score: SessionScore) -> Values:
    values: Values = {}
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
