"""Reading a study and all that it names, so that any mistake shows before a session starts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from libdb.inputs import Inputs
from libdb.plan import PluginRecord
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError, suggest
from libfiles.names import plain
from libfiles.reading import Document, load, read_document
from libfiles.reading.schema import Key
from libfiles.shipped import locate
from railsim.analysis.scoring.record import Occasion, StudyRecord
from railsim.analysis.scoring.scales import Scale
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.scenario import Scenario, load_scenario, resolve, scenario_warnings
from railsim.engine.scenario.file import merged
from railsim.engine.scenario.resolving import Kept
from railsim.engine.session.folder import SessionFolder
from railsim.study.design import Slot
from railsim.study.file import Probes, StudyCondition, StudyFile
from railsim.study.probes import END_MARGIN_S, QUESTIONS, spare_s
from railsim.study.treatment import Treatment


@dataclass(frozen=True)
class Study:
    name: str
    file: StudyFile
    digest: str
    pilot: bool
    inputs: dict[str, Inputs]  # By the name of each condition and practice run.
    scales: dict[str, Scale]
    ratings: dict[Occasion, list[str]]  # Names among `scales`.
    upgrade_notice: str | None  # If another release began it.

    @property
    def title(self) -> str:
        return self.file.title or self.name

    @property
    def plugins(self) -> list[PluginRecord]:
        return next(iter(self.inputs.values())).plan.plugins

    def inputs_for(self, slot: Slot) -> Inputs:
        inputs = self.inputs[slot.condition.name]
        return replace(inputs, plan=inputs.plan.model_copy(update={"seed": slot.seed}))

    def record_for(self, slot: Slot) -> StudyRecord:
        plan = self.inputs[slot.condition.name].plan
        return StudyRecord(
            name=self.name,
            title=self.title,
            digest=self.digest,
            design=self.file.design,
            conditions=[condition.name for condition in self.file.conditions],
            pilot=self.pilot,
            order=slot.order,
            number=slot.number,
            period=slot.period,
            train=plan.manned_ids[0] if self.file.role == "driver" else None,
            bonus=self.file.bonus,
            scales=self.scales,
        )

    def warnings(self) -> list[str]:
        names: dict[str, list[str]] = {}
        for name, inputs in self.inputs.items():
            for warning in scenario_warnings(inputs):
                names.setdefault(warning, []).append(name)
        plans = [inputs.plan for inputs in self.inputs.values()]
        shown = {name for plan in plans for name in plan.settings.cab.plugin_aids}
        return [f"In {', '.join(where)}: {warning}" for warning, where in names.items()] + [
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
    """In a `pilot`, simulated drivers take the people's trains, for `duration_s` if given.

    `earlier` are the sessions that the study's folder already holds.
    """
    document = read_document(locate("studies", name))
    file = document.validate(StudyFile)
    _check_names(document, file)
    if file.probes:
        _check_questions(document, file.probes, file.role)
    scales, ratings = _load_scales(document, file)
    digest = sha256(file.fingerprint())
    for scale in scales.values():
        digest.update(scale.fingerprint())
    for source in plugins.sources:
        digest.update(source.digest.encode())
    scenarios = {c.name: _scenario_of(document, file, keys, c) for keys, c in _sessions(file)}
    treatment, inputs = Treatment(earlier, scenarios), {}
    for keys, condition in _sessions(file):
        scenario, kept = scenarios[condition.name], treatment.kept(condition.name)
        own = _resolve(scenario, file, condition, pilot, duration_s, kept, plugins)
        inputs[condition.name] = treatment.restored(condition.name, own)
        if file.probes and (keys[0] == "conditions" or file.probes.in_practice):
            _check_schedule(document, file.probes, condition, scenario.file.duration_s)
        digest.update(scenario.file.fingerprint())
        digest.update(own.road_path.read_bytes() + own.model_path.read_bytes())
        digest.update("".join(own.sound_checksums().values()).encode())
    stem, notice = document.path.stem, treatment.notice()
    return Study(stem, file, digest.hexdigest()[:16], pilot, inputs, scales, ratings, notice)


def _sessions(file: StudyFile) -> Iterator[tuple[tuple[str, int], StudyCondition]]:
    for key, conditions in (("practice", file.practice), ("conditions", file.conditions)):
        yield from (((key, index), condition) for index, condition in enumerate(conditions))


def _check_names(document: Document, file: StudyFile) -> None:
    seen = set()
    for keys, condition in _sessions(file):
        if plain(condition.name) in seen:
            cause = f"another condition or practice run is called {condition.name!r}"
            raise InputError(document.place(*keys, "name"), cause)
        seen.add(plain(condition.name))


def _scenario_of(
    document: Document, file: StudyFile, keys: tuple[str, int], condition: StudyCondition
) -> Scenario:
    def place(*inner: Key) -> str:
        table = (*keys, "changes") if _sets(condition.changes, inner) else ("changes",)
        return document.place(*table, *inner)

    folder = document.path.parent
    try:
        path = locate("scenarios", file.scenario, folder)
    except InputError as error:
        raise InputError(document.place("scenario"), str(error)) from None
    changes = merged(file.changes, condition.changes, partial(document.place, *keys, "changes"))
    if "seed" in changes:
        cause = "each session's seed comes from the study's own, above the first [section]"
        raise InputError(place("seed"), cause)
    return load_scenario(path.absolute(), changes, folder, place)


def _sets(changes: Any, keys: tuple[Key, ...]) -> bool:
    for key in keys:
        if not isinstance(changes, Mapping):
            break
        if key not in changes:
            return False
        changes = changes[key]
    return True


def _resolve(
    scenario: Scenario,
    file: StudyFile,
    condition: StudyCondition,
    pilot: bool,
    duration_s: float | None,
    kept: Kept,
    plugins: Plugins,
) -> Inputs:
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
        raise InputError(error.place, f"{error.cause} (in {condition.name!r})") from None


def _with_only_named_aids(scenario: Scenario) -> Scenario:
    """In a study, loading a plug-in must not put its aid into a control condition."""
    cab = scenario.file.cab.model_copy(update={"plugin_aids": scenario.file.cab.plugin_aids})
    return replace(scenario, file=scenario.file.model_copy(update={"cab": cab}))


def _load_scales(
    document: Document, file: StudyFile
) -> tuple[dict[str, Scale], dict[Occasion, list[str]]]:
    scales: dict[str, Scale] = {}
    ratings: dict[Occasion, list[str]] = {}
    for occasion, given in file.ratings.items():
        names = ratings[occasion] = []
        for index, source in enumerate(given):
            place = document.place("ratings", occasion.value, index)
            try:
                path = locate("scales", source, document.path.parent)
            except InputError as error:
                raise InputError(place, str(error)) from None
            name, scale = re.sub(r"\W+", "_", path.stem.lower()), load(path, Scale)
            if name in names or scales.setdefault(name, scale) != scale:
                raise InputError(place, f"there is already a scale called {name!r}")
            names.append(name)
    return scales, ratings


def _check_questions(document: Document, probes: Probes, role: str) -> None:
    known = [name for name, question in QUESTIONS.items() if question.role == role]
    for index, name in enumerate(probes.questions):
        place = document.place("probes", "questions", index)
        if name not in known:
            raise InputError(
                place, f"there is no {role}'s question {name!r}. {suggest(name, known)}"
            )
        if name in probes.questions[:index]:
            raise InputError(place, f"{name!r} is listed twice")
    numbers = [name for name in probes.questions if QUESTIONS[name].choices is None]
    for name in probes.tolerances:
        if name not in numbers:
            cause = f"{name!r} is not asked here, or its answer is no number. "
            raise InputError(
                document.place("probes", "tolerances", name), cause + suggest(name, numbers)
            )


def _check_schedule(
    document: Document, probes: Probes, condition: StudyCondition, duration_s: float | None
) -> None:
    place = document.place("probes", "count")
    if duration_s is None:
        if probes.count:
            cause = f"probes at random times need a duration_s, and {condition.name!r} has none"
            raise InputError(place, cause)
        return
    length = f"the {duration_s:g} s of {condition.name!r}"
    if probes.count and spare_s(probes, duration_s) < 0:
        raise InputError(
            place,
            f"{probes.count} at least {probes.apart_s:g} s apart, from {probes.earliest_s:g} s on "
            f"and not in the last {END_MARGIN_S:g} s, do not fit {length}",
        )
    for index, at_s in enumerate(probes.at_s):
        if at_s >= duration_s:
            raise InputError(document.place("probes", "at_s", index), f"it is not within {length}")
