"""The chapter on the safety-state model. It counts the sessions, and asks for its sections."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Final, cast

from libfiles.errors import InputError
from librisk.counting import DEFAULT_HORIZON_S, Tally
from librisk.model import Model
from librisk.validation import validate_model
from railsim.analysis.report.cause_section import cause_sections
from railsim.analysis.report.drives import Drive, Trace, summarise
from railsim.analysis.report.model_section import model_section, printed_section
from railsim.analysis.report.occupancy_section import occupancy_section
from railsim.analysis.report.over_time_section import over_time_section
from railsim.analysis.report.parts import Finding, ReportTable, Section
from railsim.analysis.report.reliability_section import reliability_sections
from railsim.analysis.report.showcase import Showcase
from railsim.analysis.report.validation_section import validation_section
from railsim.analysis.risk.causes import Causes
from railsim.analysis.risk.fitted import Fitted, terms_for
from railsim.analysis.risk.wording import counted, span
from railsim.analysis.scoring import SessionScore
from railsim.engine.session.faults import blamed_on
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels
from railsim.engine.session.model_file import Drivers, Source, load_model, read_model_file
from railsim.engine.trajectories import add_session, session_trajectories

_JUDGED: Final = (
    "Near collisions are judged by that model too. The command railsim risk causes fits a new "
    "model to the sessions unless it is given --model, so its count can differ."
)
_UNCOUNTED: Final = (
    "That model gives no p_horizon, so near collisions are not counted. The command railsim risk "
    "causes counts them by a new model fitted to the sessions."
)


class RiskChapter:
    """One model measures every drive: the one chosen, or else the first session's."""

    def __init__(self, first: SessionFolder, model: str | Path | None, labels: Labels) -> None:
        self._labels = labels
        self._chosen = model is not None
        self._model = load_model(first.inputs.model_path if model is None else model)
        self._model_bytes = self._model.path.read_bytes()
        table = self._model.table
        horizon_s = table.horizon_s or DEFAULT_HORIZON_S
        with blamed_on(self._model.path):
            terms = terms_for(
                self._model.conditions, list(table.failures), table.slice_s, horizon_s
            )
        self._tally = Tally(terms, keep_history=True)
        self._drives: list[Drive] = []
        self._showcase: Showcase[Trace] = Showcase()
        self._other_models = 0

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        conditions, table = self._model.conditions, self._model.table
        if not self._chosen and session.inputs.plan.conditions != conditions:
            cause = (
                "its conditions differ from the first session's. Give --model to apply one to all"
            )
            raise InputError(session.folder, cause)
        self._other_models += session.inputs.model_path.read_bytes() != self._model_bytes
        for train_id in session.subject_ids:
            trajectories = session_trajectories(session, train_id, conditions)
            add_session(self._tally, session, train_id, trajectories, self._labels)
            trace = summarise(session, train_id, trajectories, table, conditions, self._labels)
            self._drives.append(trace.drive)
            if self._showcase.makes_room(trace.drive.condition):
                self._showcase.items.append(trace)

    def overview(self, on_selection: Sequence[Finding]) -> Section:
        drives = self._drives
        rows = [
            (
                d.name,
                d.participant,
                d.condition,
                d.driver,
                d.status,
                d.duration_s / 60,
                len(d.accidents_s),
            )
            for d in drives
        ]
        header = ["Drive", "Participant", "Condition", "Driver", "Status", "Minutes", "Accidents"]
        caption = "The drives that every section counts. Each is one driven train in one session."
        table = ReportTable("drives", caption, header, rows, 8)
        return Section("Sessions", [*on_selection, *self._findings()], [table])

    def sections(self) -> Sequence[Section]:
        own, in_use = self._own, self._model
        with blamed_on("the model"):
            shown = self._shown()
            validation = validate_model(own.model, self._tally.history())
            return [
                over_time_section(self._drives, self._showcase, in_use.table),
                model_section(shown, shown is own)
                if shown
                else printed_section(in_use.table, in_use.conditions, in_use.fitted_on),
                occupancy_section(own.model.counts, own.model.slice_s, in_use.conditions),
                *cause_sections(self._causes, shown, in_use.fitted_on),
                validation_section(validation, own.model.horizon_s),
                *reliability_sections(self._drives, self._showcase, in_use.table),
            ]

    @cached_property
    def _own(self) -> Fitted:
        sources = [Source(name=d.name, drivers=cast(Drivers, d.driver)) for d in self._drives]
        if not any(drive.duration_s for drive in self._drives):
            raise InputError("the sessions", "no driven train spent any time on the railway")
        with blamed_on("the sessions"):
            model = Model(self._tally.close(), self._tally.terms)
        return Fitted(model, self._model.conditions, sources)

    @cached_property
    def _causes(self) -> Causes:
        return Causes.find(self._tally.history(), self._model.table, self._own.conditions)

    def _shown(self) -> Fitted | None:
        """The sessions' own model where they can support one, unless another was chosen."""
        own, saved = self._own, read_model_file(self._model.path)
        supported = own.model.failure_count and len(own.model.counts.groups) > 1
        if supported and not (self._chosen and saved.counts):
            return own
        return Fitted.from_file(saved) if saved.counts else None

    def _findings(self) -> list[Finding]:
        drives, own = self._drives, self._own
        accidents = counted(sum(len(drive.accidents_s) for drive in drives), "accident")
        if self._model.table.horizon_s is not None:
            accidents += f" and {counted(len(self._causes.near_collisions), 'near collision')}"
        duration = span(sum(drive.duration_s for drive in drives))
        findings = [Finding(f"{own.fitted_on}, {duration} in all, had {accidents}.")]
        basis = f"Risk is measured by a model fitted on {self._model.fitted_on}."
        if "simulated" in self._model.fitted_on or any(d.driver == "simulated" for d in drives):
            basis += " No human has validated the simulated driver: refit on your own participants."
        if self._other_models and not self._chosen:
            basis += f" {counted(self._other_models, 'session')} ran with another model."
        findings.append(Finding(basis, caution=True))
        findings.append(Finding(_UNCOUNTED if self._model.table.horizon_s is None else _JUDGED))
        findings += [Finding(note, caution=True) for note in self._labels.notes]
        for status, count in Counter(drive.status for drive in drives).items():
            if status != "complete":
                text = f"Counted only as far as the log goes: {counted(count, f'{status} drive')}."
                findings.append(Finding(text, caution=True))
        return findings
