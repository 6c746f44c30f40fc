"""A whole session's score."""

from collections.abc import Iterator
from dataclasses import replace

from libdb.log import Event
from libdb.vocabulary import Action
from librail.units import ticks
from railsim.analysis.scoring.blocks import score_block, spans
from railsim.analysis.scoring.dispatcher import score_dispatchers
from railsim.analysis.scoring.dispatching import score_dispatching
from railsim.analysis.scoring.measures import measure_train
from railsim.analysis.scoring.participant import score_participant
from railsim.analysis.scoring.record import Analysis, analysis_of, record_of
from railsim.analysis.scoring.results import BlockScore, ParentScore, SessionScore, TrainScore
from railsim.analysis.scoring.script import missed_events
from railsim.analysis.scoring.study_measures import measure_probes, measure_ratings
from railsim.analysis.scoring.train import score_train
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.plugins.scores import logged_problems, plugin_scores
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.loaded import LoadedSession, loaded
from railsim.engine.session.model_file import load_model
from railsim.engine.session.timing import timing_faults

_OF_PARENT = {"session", "kind", "at_s", "change"}
_RATED_LATE_S = 1.0
_MOST_UNSHOWN = 0.05  # A share. A pause may hide one now and then.


def score_session(
    session: SessionFolder,
    plugins: Plugins = NO_PLUGINS,
    analysis: Analysis | None = None,
    against_automatic: bool = True,
) -> SessionScore:
    """Reads each log once. It also scores a session that was cut short.

    The scores of `plugins` are worked out. Those of any others come from the session itself.
    `analysis` takes the place of the one that a study stored. `against_automatic` runs a session
    that had a dispatcher again, with nobody at the desk.
    """
    session = loaded(session)
    meta, plan = session.meta, session.inputs.plan
    analysis = analysis or analysis_of(session)
    pauses_s = _pauses_s(session) if plan.settings.tasks else []
    table = load_model(session.inputs.model_path).table
    trains = [
        score_train(
            train_id,
            meta.plugin_drivers.get(train_id) or meta.drivers.get(train_id, "unknown"),
            session.log_table(train_id),
            table,
            plan,
            meta.parent,
            analysis,
            pauses_s,
        )
        for train_id in session.train_ids
    ]
    added = plugin_scores(session, plugins)
    trains = [replace(each, measures=measure_train(session, each, added)) for each in trains]
    dispatchers, record = score_dispatchers(session), record_of(session)
    dispatching = score_dispatching(session, record, against_automatic)
    simulated_s = max(round(session.simulated_s - session.counted_from_s, 3), 0.0)
    score = SessionScore(
        session=str(session.folder),
        status=session.status,
        participant=meta.participant,
        condition=meta.condition,
        simulated_s=simulated_s,
        ticks=ticks(simulated_s),
        timing_problems=[*timing_faults(meta.timing), *_unshown(trains)],
        trains=trains,
        dispatchers=dispatchers,
        study=score_participant(record, trains, dispatchers, dispatching) if record else None,
        plugin_problems=logged_problems(session),
        missed_events=missed_events(session),
        parent=ParentScore(**meta.parent.model_dump(include=_OF_PARENT)) if meta.parent else None,
        dispatching=dispatching,
    )
    if analysis.block_s is None:
        return score
    blocks = {
        train.id: list(_blocks(session, score, train, analysis.block_s, plugins))
        for train in subject_trains(session, score)
    }
    return replace(score, trains=[replace(each, blocks=blocks.get(each.id, [])) for each in trains])


def subject_trains(session: SessionFolder, score: SessionScore) -> list[TrainScore]:
    """The participant's own train in a study; otherwise all whose driving is under study."""
    own = [score.study.train] if score.study and score.study.train else session.subject_ids
    return [train for train in score.trains if train.id in own]


def _blocks(
    session: LoadedSession, score: SessionScore, train: TrainScore, block_s: float, plugins: Plugins
) -> Iterator[BlockScore]:
    log, table = session.log_table(train.id), load_model(session.inputs.model_path).table
    record, ratings = record_of(session), score.study.ratings if score.study else []
    for number, span in spans(session.counted_from_s, session.simulated_s, block_s):
        part = score_block(train, span, log, table, session.inputs.plan)
        values = measure_train(session, part, plugin_scores(session, plugins, span), span)
        values |= measure_probes(e for e in (record.probes if record else []) if span.holds(e.at_s))
        # A rating is of the time before it, so one that is due at a block's end belongs to that.
        rated = (e for e in ratings if e.at_s and span.holds(max(e.at_s - _RATED_LATE_S, 0.0)))
        yield BlockScore(number, span.from_s, span.until_s, values | measure_ratings(rated))


def _pauses_s(session: LoadedSession) -> list[float]:
    commands = session.rows(None, Event.COMMAND)
    return [row.time_s for row in commands if row.fields["action"] == Action.PAUSE]


def _unshown(trains: list[TrainScore]) -> Iterator[str]:
    for train in trains:
        count = sum(not each.shown for each in train.tasks)
        if count > _MOST_UNSHOWN * len(train.tasks) + 1:
            yield (
                f"{count} of {len(train.tasks)} task stimuli never reached the driver of train "
                f"{train.id}. They need a view, or a panel with sound"
            )
