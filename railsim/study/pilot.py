"""A whole design in fast time, with simulated participants."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Final

from libfiles.errors import InputError
from railsim.analysis.scoring import score_session, subject_trains
from railsim.analysis.scoring.record import record_of
from railsim.engine.plugins.loading import load_sources, plugins_for
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.session.folder import SessionFolder, open_folder
from railsim.engine.session.meta import Status
from railsim.engine.simulation import Simulation
from railsim.engine.workers import in_workers
from railsim.study.archive import Archive, Attempt
from railsim.study.conditions import conditions_of
from railsim.study.design import Slot, whole_plan
from railsim.study.freezes import is_due
from railsim.study.loading import Study
from railsim.study.probes import FrozenMoment, signals_for
from railsim.study.script import Script
from railsim.study.simulated_participant import SimulatedParticipant

_RETRY_S: Final = 0.2
_LONGEST_S: Final = 24 * 3600.0  # A drive with no duration may never end.
COUNTED: Final = ("sessions", "stops", "failures", "vehicles", "penalties", "accidents")
AT_THE_DESK: Final = ("conflicts", "unsafe_requests", "alarms")  # Also counted, for a dispatcher.


def pilot_slots(study: Study, participants: int) -> list[Slot]:
    return [slot for slots in whole_plan(study.file, participants).values() for slot in slots]


def run_pilot(
    study: Study, slots: list[Slot], folder: Path, jobs: int, progress: Callable[[float], None]
) -> dict[str, Counter[str]]:
    """The events in each condition, but not the practice.

    Sessions that an earlier start completed are kept.
    """
    archive = Archive(folder, study)
    if archive.changed:
        cause = "it holds a pilot of the study as it was before a change"
        causes = ": ".join([cause, *archive.plugin_changes()[:1]])
        raise InputError(folder, f"{causes}. Choose another folder")
    counts = {condition.name: Counter[str]() for condition in conditions_of(study.file)}
    sessions = ((slot, _prepare(study, archive, slot)) for slot in slots)
    plugins = plugins_for(study.inputs_for(slots[0]).plan).sources
    work = partial(_simulate, plugins, replace(study, inputs={}))  # Each folder has its own.
    with closing(in_workers(work, sessions, min(jobs, len(slots)), folder)) as results:
        for condition, events in results:
            counts.get(condition, Counter()).update(events)
            progress(1)
    return counts


def _prepare(study: Study, archive: Archive, slot: Slot) -> Path:
    earlier = archive.completed(slot)
    if earlier is None or earlier.damage() or _lacks_answers(study, slot, earlier):
        archive.make_way(slot)
        return archive.begin(slot).session.folder
    if earlier.session.inputs.plan != study.inputs_for(slot).plan:
        cause = "it was run for another --duration. Choose another folder"
        raise InputError(earlier.session.folder, cause)
    return earlier.session.folder


def _lacks_answers(study: Study, slot: Slot, attempt: Attempt) -> bool:
    """A pilot of release 0.1.0 gave none, and is left as it is."""
    return bool(attempt.record.sessions and Script(study, slot, attempt.record).after())


def _simulate(
    plugins: Sequence[PluginSource], study: Study, planned: tuple[Slot, Path]
) -> tuple[str, Counter[str]]:
    load_sources(plugins)
    slot, session = planned[0], open_folder(planned[1])
    if session.meta.status is not Status.COMPLETE:
        _go_through(study, slot, session)
    counts = Counter(sessions=1)
    score = score_session(session, against_automatic=slot.period > 0)  # The report will need it.
    for train in subject_trains(session, score):
        counts.update({name: len(getattr(train, name)) for name in COUNTED[1:]})
    counts.update({name: len(getattr(score.dispatching, name, [])) for name in AT_THE_DESK})
    return session.meta.condition or "", counts


def _go_through(study: Study, slot: Slot, session: SessionFolder) -> None:
    """In a drive that the pilot has shortened, the probes and ratings move closer together."""
    record, inputs = record_of(session), session.inputs
    assert record is not None
    script, simulation = Script(study, slot, record), Simulation.of(inputs, None, session)
    participant = SimulatedParticipant(study.file.seed, slot.participant, slot.number)
    participant.go_through(script.before(rested=slot.number == 1))
    planned_s, duration_s = study.durations_s[slot.drive], inputs.plan.settings.duration_s
    share = min(duration_s / planned_s, 1.0) if duration_s and planned_s else 1.0
    train_id = record.train or inputs.plan.trains[0].id
    for planned in script.freezes():
        freeze = planned._replace(at_s=share * planned.at_s)
        simulation.advance(max(freeze.at_s - simulation.time_s, 0.0))
        while record.train and not simulation.finished:
            if is_due(
                freeze, max(simulation.time_s, freeze.at_s), simulation.state(train_id), inputs
            ):
                break
            simulation.advance(_RETRY_S)
        if simulation.finished or simulation.time_s > _LONGEST_S:
            break
        wanted = signals_for(script.probes) if script.probes else ()
        signals = {signal: simulation.signal(train_id, signal) for signal in wanted}
        scene = FrozenMoment(
            inputs, simulation.state(train_id), simulation.railway_state(), signals
        )
        participant.go_through(script.during(freeze, scene))
    participant.go_through(script.after())
    session.update(study=script.record.model_dump(mode="json"))
    simulation.advance()
