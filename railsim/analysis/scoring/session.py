"""A whole session's score."""

from dataclasses import replace

from librail.units import ticks
from railsim.analysis.scoring.dispatcher import score_dispatchers
from railsim.analysis.scoring.measures import measure_train
from railsim.analysis.scoring.participant import score_participant
from railsim.analysis.scoring.record import record_of
from railsim.analysis.scoring.results import ParentScore, SessionScore, TrainScore
from railsim.analysis.scoring.script import missed_events
from railsim.analysis.scoring.train import score_train
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.plugins.scores import logged_problems, plugin_scores
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.loaded import loaded
from railsim.engine.session.model_file import load_model
from railsim.engine.session.timing import timing_faults

_OF_PARENT = {"session", "kind", "at_s", "change"}


def score_session(session: SessionFolder, plugins: Plugins = NO_PLUGINS) -> SessionScore:
    """Reads each log once. It also scores a session that was cut short.

    The scores of `plugins` are worked out. Those of any others come from the session itself.
    """
    session = loaded(session)
    meta, plan = session.meta, session.inputs.plan
    table = load_model(session.inputs.model_path).table
    trains = [
        score_train(
            train_id,
            meta.plugin_drivers.get(train_id) or meta.drivers.get(train_id, "unknown"),
            session.log_table(train_id),
            table,
            plan,
            meta.parent,
        )
        for train_id in session.train_ids
    ]
    added = plugin_scores(session, plugins)
    trains = [replace(each, measures=measure_train(session, each, added)) for each in trains]
    dispatchers, record = score_dispatchers(session), record_of(session)
    simulated_s = max(round(session.simulated_s - session.counted_from_s, 3), 0.0)
    return SessionScore(
        session=str(session.folder),
        status=session.status,
        participant=meta.participant,
        condition=meta.condition,
        simulated_s=simulated_s,
        ticks=ticks(simulated_s),
        timing_problems=timing_faults(meta.timing),
        trains=trains,
        dispatchers=dispatchers,
        study=score_participant(record, trains, dispatchers) if record else None,
        plugin_problems=logged_problems(session),
        missed_events=missed_events(session),
        parent=ParentScore(**meta.parent.model_dump(include=_OF_PARENT)) if meta.parent else None,
    )


def subject_trains(session: SessionFolder, score: SessionScore) -> list[TrainScore]:
    """The participant's own train in a study; otherwise all whose driving is under study."""
    own = [score.study.train] if score.study and score.study.train else session.subject_ids
    return [train for train in score.trains if train.id in own]
