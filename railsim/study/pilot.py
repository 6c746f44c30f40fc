"""A whole design in fast time, with simulated drivers."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Final

from libfiles.errors import InputError
from railsim.analysis.scoring import score_session, subject_trains
from railsim.engine.plugins.loading import load_sources, plugins_for
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.session.folder import open_folder
from railsim.engine.session.meta import Status
from railsim.engine.simulation import run_fast
from railsim.engine.workers import in_workers
from railsim.study.archive import Archive
from railsim.study.design import Slot, whole_plan
from railsim.study.loading import Study

COUNTED: Final = ("sessions", "stops", "failures", "vehicles", "penalties", "accidents")


def pilot_slots(study: Study, participants: int) -> list[Slot]:
    """Practice is left out, as a simulated driver does not learn."""
    plans = whole_plan(study.file, participants).values()
    return [slot for slots in plans for slot in slots if not slot.practice]


def run_pilot(
    study: Study, slots: list[Slot], folder: Path, jobs: int, progress: Callable[[float], None]
) -> dict[str, Counter[str]]:
    """The events in each condition. Sessions that an earlier start completed are kept."""
    archive = Archive(folder, study)
    if archive.changed:
        cause = "it holds a pilot of the study as it was before a change"
        causes = ": ".join([cause, *archive.plugin_changes()[:1]])
        raise InputError(folder, f"{causes}. Choose another folder")
    counts = {condition.name: Counter[str]() for condition in study.file.conditions}
    folders = (_prepare(study, archive, slot) for slot in slots)
    work = partial(_simulate, plugins_for(study.inputs_for(slots[0]).plan).sources)
    with closing(in_workers(work, folders, min(jobs, len(slots)), folder)) as results:
        for condition, events in results:
            counts[condition].update(events)
            progress(1)
    return counts


def _prepare(study: Study, archive: Archive, slot: Slot) -> Path:
    earlier = archive.completed(slot)
    if earlier is None or earlier.damage():
        archive.make_way(slot)
        return archive.begin(slot).session.folder
    if earlier.session.inputs.plan != study.inputs_for(slot).plan:
        cause = "it was run for another --duration. Choose another folder"
        raise InputError(earlier.session.folder, cause)
    return earlier.session.folder


def _simulate(plugins: Sequence[PluginSource], folder: Path) -> tuple[str, Counter[str]]:
    load_sources(plugins)
    session = open_folder(folder)
    if session.meta.status is not Status.COMPLETE:
        run_fast(session)
    counts = Counter(sessions=1)
    for train in subject_trains(session, score_session(session)):
        counts.update({name: len(getattr(train, name)) for name in COUNTED[1:]})
    return session.meta.condition or "", counts
