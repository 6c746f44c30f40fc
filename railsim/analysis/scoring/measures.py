"""One number for each thing that a session measures: what reports compare and exports list."""

from collections.abc import Iterable, Mapping
from typing import Final

from libdb.plan import Meaning
from libfiles.discovery import gather
from railsim.analysis.scoring.dispatching import DISPATCHING_MEASURES, measure_dispatching
from railsim.analysis.scoring.drive import ScoredDrive, mean
from railsim.analysis.scoring.record import Occasion
from railsim.analysis.scoring.results import (
    STANDARD_MEASURES,
    Measure,
    SessionScore,
    TrainScore,
    Values,
)
from railsim.analysis.scoring.study_measures import (
    BONUS,
    PROBES,
    measure_study,
    rating_measures,
    vigilance_measures,
)
from railsim.engine.plugins.extensions import LoggedValue, Score
from railsim.engine.plugins.plugin import Plugins
from railsim.engine.plugins.scores import Span, logged_meanings
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.meta import StoredScore

_GATHERED: Final[dict[str, Score]] = gather("railsim.analysis.scoring.scores", "SCORES")
_SCORES: Final = {
    Measure(
        score.name, score.title, score.unit, score.description, score.main, score.is_count
    ): score.function
    for score in ({name: _GATHERED[name] for name in STANDARD_MEASURES} | _GATHERED).values()
}
_ACTIONS: Final = Measure(
    "dispatcher_actions", "Dispatcher's actions", "", "Requests made.", True, True
)
_REFUSALS: Final = Measure("dispatcher_refusals", "Refusals", "", "Requests refused.", True, True)
_DELAY: Final = Measure(
    "dispatcher_delay_s", "Delay caused", "s", "Time that trains stood at or behind a held signal.",
    True,
)  # fmt: skip
CATCH_BRAKING: Final = Measure(
    "catch_braking", "Hard braking in catch trials", "share",
    "1 for a catch trial with the emergency brake, or half the service brake or more.", True,
)  # fmt: skip
_DISPATCHERS: Final = (_ACTIONS, _REFUSALS, _DELAY, *DISPATCHING_MEASURES)
_HARD_BRAKE: Final = 0.5
# A plug-in's measure with one of these names gets a prefix, as railsim may take a name later.
_TAKEN: Final = {
    *_GATHERED, *(each.name for each in (*_DISPATCHERS, BONUS, PROBES, CATCH_BRAKING)),
    "session", "participant", "condition", "period", "counts", "train", "session_id", "acq_time",
    "status", "duration_s", "driver", "seed", "study", "study_digest", "pilot", "order", "attempt",
    "stopped", "timing_problems", "railsim", "plugins", "plugin_problems", "parent", "parts_at_s",
    "branch", "change", "trial", "trial_number", "catch", "block", "from_s", "to_s",
}  # fmt: skip


def measure_train(
    session: SessionFolder,
    train: TrainScore,
    added: Mapping[str, StoredScore],
    span: Span | None = None,
) -> Values:
    """The built-in scores, then those `added` by plug-ins, then each logged value's mean."""
    drive = ScoredDrive(session, train, span)
    values: Values = {each: function(drive) for each, function in _SCORES.items()}
    for name, score in added.items():
        if train.id in score.trains:
            own = _of_plugin(name, score, score.main)._replace(is_count=score.is_count)
            values[own] = score.trains[train.id]
    meanings = logged_meanings(session) if train.id in session.subject_ids else {}
    for name, logged in meanings.items():
        description = f"The mean of the logged value {name}. {logged.description}".strip()
        meaning = Meaning(label=f"{logged.label}, mean", unit=logged.unit, description=description)
        if f"{name}_mean" not in added:
            values[_of_plugin(f"{name}_mean", meaning, False)] = mean(
                v for _, v in drive.values(name)
            )
    return values


def _of_plugin(name: str, meaning: Meaning, leading: bool) -> Measure:
    label = meaning.label if _plugin_name(name) == name else f"{meaning.label} (plug-in)"
    return Measure(_plugin_name(name), label, meaning.unit, meaning.description, leading)


def _plugin_name(name: str) -> str:
    is_taken = name in _TAKEN or name.startswith(("rating_", "pvt_", "factor_"))
    return f"plugin_{name}" if is_taken else name


def measure(score: SessionScore, train: TrainScore) -> Values:
    """A train's standard measures, the session's, and any others. None is for no occasion."""
    added = train.added_measures
    standard = {each: value for each, value in train.measures.items() if each not in added}
    if score.study and score.study.catch:
        is_hard = train.emergency_brakes or train.peak_brake >= _HARD_BRAKE
        added = added | {CATCH_BRAKING: float(bool(is_hard))}
    return standard | measure_session(score) | added


def measure_session(score: SessionScore) -> Values:
    """Those that belong to no one train."""
    return _of_dispatchers(score) | _of_study(score)


def measure_names(ratings: Iterable[tuple[str, Occasion]], plugins: Plugins) -> list[str]:
    """All that a study could have, with these scales on these occasions."""
    measures = [
        *_SCORES, *_DISPATCHERS, BONUS, PROBES, CATCH_BRAKING,
        *vigilance_measures(Occasion.BEFORE), *vigilance_measures(Occasion.AFTER),
        *(each for scale, occasion in ratings for each in rating_measures(scale, occasion)),
    ]  # fmt: skip
    added = [*plugins.of_kind(Score), *(f"{name}_mean" for name in plugins.of_kind(LoggedValue))]
    return [*(each.name for each in measures), *map(_plugin_name, added)]


def _of_study(score: SessionScore) -> Values:
    return measure_study(score.study) if score.study else {}


def _of_dispatchers(score: SessionScore) -> Values:
    if not (score.dispatchers or score.dispatching or (score.study and score.study.train is None)):
        return {}
    return {
        _ACTIONS: sum(each.actions for each in score.dispatchers),
        _REFUSALS: sum(each.refusals for each in score.dispatchers),
        _DELAY: sum(each.delay_s for each in score.dispatchers),
    } | (measure_dispatching(score.dispatching) if score.dispatching else {})
