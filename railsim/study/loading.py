"""Reading a study and all that it names, so that any mistake shows before a session starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

from libdb.inputs import Inputs
from libdb.plan import PluginRecord
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.reading import read_document
from libfiles.shipped import locate
from railsim.analysis.scoring.record import FactorRecord, StudyRecord
from railsim.analysis.scoring.scales import Scale
from railsim.engine.branching import with_settings
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.scenario import Scenario, resolve, scenario_warnings
from railsim.engine.scenario.resolving import Kept
from railsim.engine.session.folder import SessionFolder
from railsim.study import checks
from railsim.study.conditions import check_design, conditions_of, design_of
from railsim.study.design import Slot, slots
from railsim.study.drives import Drive, drives_of
from railsim.study.file import StudyFile
from railsim.study.ratings import Asked, load_ratings
from railsim.study.treatment import Treatment


@dataclass(frozen=True)
class Study:
    name: str
    file: StudyFile
    digest: str
    pilot: bool
    inputs: dict[str, Inputs]  # By the name of each drive.
    durations_s: dict[str, float | None]  # As the study gives them. A pilot may shorten them.
    ratings: list[Asked]
    upgrade_notice: str | None  # If another release began it.

    @property
    def title(self) -> str:
        return self.file.title or self.name

    @property
    def plugins(self) -> list[PluginRecord]:
        return next(iter(self.inputs.values())).plan.plugins

    @property
    def scales(self) -> dict[str, Scale]:
        return {each.name: each.scale for each in self.ratings}

    def inputs_for(self, slot: Slot) -> Inputs:
        inputs = self.inputs[slot.drive]
        return replace(inputs, plan=inputs.plan.model_copy(update={"seed": slot.seed}))

    def record_for(self, slot: Slot) -> StudyRecord:
        plan, file = self.inputs[slot.drive].plan, self.file
        return StudyRecord(
            name=self.name,
            title=self.title,
            digest=self.digest,
            design=design_of(file),
            conditions=[condition.name for condition in conditions_of(file)],
            pilot=self.pilot,
            order=slot.order,
            number=slot.number,
            period=slot.period,
            train=plan.manned_ids[0] if file.role == "driver" else None,
            bonus=file.bonus,
            scales=self.scales,
            factors={
                name: FactorRecord(levels=list(factor.levels), between=factor.between)
                for name, factor in file.factors.items()
            },
            levels=slot.condition.levels,
            ordering=file.order,
            trial=slot.trial.name if slot.trial else "",
            trial_number=slot.trial_number,
            catch=slot.trial is not None and slot.trial.catch,
            sessions=len(slots(file, slot.participant, slot.order)),
            analysis=file.analysis,
        )

    def warnings(self) -> list[str]:
        names: dict[str, list[str]] = {}
        for name, inputs in self.inputs.items():
            for warning in scenario_warnings(inputs):
                names.setdefault(warning, []).append(name)
        plans = [inputs.plan for inputs in self.inputs.values()]
        shown = {name for plan in plans for name in plan.settings.cab.plugin_aids}
        return [
            f"In {'; '.join(where) if self.file.trials else ', '.join(where)}: {warning}"
            for warning, where in names.items()
        ] + [
            f'No condition shows the aid {name!r}. To show it: changes.cab.plugin_aids = ["{name}"]'
            for plugin in self.plugins
            for name in plugin.aids
            if name not in shown
        ]


def load_study(
    name: str | Path,
    pilot: bool = False,
    duration_s: float | None = None,
    earlier: Sequence[SessionFolder] = (),
    plugins: Plugins = NO_PLUGINS,
) -> Study:
    """In a `pilot`, simulated drivers take the people's trains, for `duration_s` if given. A
    simulated dispatcher takes the desk, if that is the participant's.

    `earlier` are the sessions that the study's folder already holds.
    """
    document = read_document(locate("studies", name))
    file = document.validate(StudyFile)
    check_design(document, file)
    checks.check_tasks(document, file)
    if file.probes:
        checks.check_questions(document, file.probes, file.role)
    ratings = load_ratings(document, file)
    digest = sha256(file.fingerprint())
    for scale in {each.name: each.scale for each in ratings}.values():
        digest.update(scale.fingerprint())
    for source in plugins.sources:
        digest.update(source.digest.encode())
    drives = list(drives_of(document, file))
    treatment, inputs = Treatment(earlier, {each.name: each.scenario for each in drives}), {}
    for drive in drives:
        own = _resolve(drive, file, pilot, duration_s, treatment.kept(drive.name), plugins)
        inputs[drive.name] = treatment.restored(drive.name, own)
        if file.role == "dispatcher":
            inputs[drive.name] = _with_desk(inputs[drive.name], pilot, earlier)
        checks.check_schedule(document, file, ratings, drive)
        digest.update(drive.scenario.file.fingerprint())
        digest.update(own.road_path.read_bytes() + own.model_path.read_bytes())
        digest.update("".join([*own.sound_checksums().values(), *own.plan.words.values()]).encode())
    events = (cue.name for each in inputs.values() for cue in each.plan.cues)
    checks.check_analysis(document, file, ratings, events, plugins)
    durations_s = {each.name: each.scenario.file.duration_s for each in drives}
    stem, notice = document.path.stem, treatment.notice()
    return Study(stem, file, digest.hexdigest()[:16], pilot, inputs, durations_s, ratings, notice)


def _resolve(
    drive: Drive,
    file: StudyFile,
    pilot: bool,
    duration_s: float | None,
    kept: Kept,
    plugins: Plugins,
) -> Inputs:
    scenario = drive.scenario
    people = any(train.driver is DriverKind.HUMAN for train in scenario.file.trains)
    simulated = people and (pilot or file.role == "dispatcher")
    try:
        if scenario.file.cab.risk_foresight:
            raise InputError(
                scenario.place("cab", "risk_foresight"),
                "in a study the gauge may not know of a vehicle before the driver could see it, "
                "or response times would mean nothing",
            )
        if file.role == "driver" and not people:
            cause = 'no train has driver = "human", so the participant would have none to drive'
            raise InputError(scenario.place("trains"), cause)
        driver = DriverKind.SIMULATED if simulated else None
        return resolve(_with_only_named_aids(scenario), None, driver, duration_s, kept, plugins)
    except InputError as error:
        raise InputError(error.place, f"{error.cause} (in {drive.name!r})") from None


def _with_desk(inputs: Inputs, pilot: bool, earlier: Sequence[SessionFolder]) -> Inputs:
    """A pilot that was begun with an empty desk, as in release 0.1.0, goes on with one."""
    is_simulated = pilot and all(each.inputs.plan.settings.desk.simulated for each in earlier[:1])
    desk = inputs.plan.settings.desk.model_copy(update={"simulated": is_simulated})
    return replace(inputs, plan=with_settings(inputs.plan, desk=desk))


def _with_only_named_aids(scenario: Scenario) -> Scenario:
    """In a study, loading a plug-in must not put its aid into a control condition."""
    cab = scenario.file.cab.model_copy(update={"plugin_aids": scenario.file.cab.plugin_aids})
    return replace(scenario, file=scenario.file.model_copy(update={"cab": cab}))
