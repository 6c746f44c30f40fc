"""The scenario of each kind of drive in a study: the base, with layers of changes on it."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from libfiles.errors import InputError
from libfiles.reading import Document
from libfiles.reading.schema import Key
from libfiles.shipped import locate
from railsim.engine.scenario import Scenario, load_scenario
from railsim.engine.scenario.file import merged
from railsim.study.conditions import Condition, Layer, conditions_of, practice_runs
from railsim.study.design import drive_name
from railsim.study.file import StudyFile, VigilanceTest


class Drive(NamedTuple):
    name: str
    condition: Condition
    is_practice: bool
    scenario: Scenario


def drives_of(document: Document, study: StudyFile) -> Iterator[Drive]:
    """The study's changes come first, then a trial's, and then the condition's."""
    for run in practice_runs(study):
        yield Drive(run.name, run, True, _scenario(document, study, run, []))
    for run in conditions_of(study):
        if not study.trials:
            yield Drive(run.name, run, False, _scenario(document, study, run, []))
        for index, trial in enumerate(study.trials):
            own = Layer(("trials", index, "changes"), trial.changes)
            is_bare = trial.catch and not isinstance(trial.changes.get("events"), list)
            scenario = _scenario(document, study, run, [own], is_bare)
            yield Drive(drive_name(run.name, trial.name), run, False, scenario)


def _scenario(
    document: Document,
    study: StudyFile,
    condition: Condition,
    of_trial: list[Layer],
    has_no_events: bool = False,
) -> Scenario:
    words = {} if study.words is None else {"words": study.words}
    layers = [Layer((), words), Layer(("changes",), study.changes), *of_trial, *condition.layers]
    tasks = {
        index: task.model_dump(exclude={"conditions"}, exclude_unset=True)
        for index, task in enumerate(study.tasks)
        if not isinstance(task, VigilanceTest) and condition.is_among(task.conditions)
    }

    def place(*keys: Key) -> str:
        if keys[:1] == ("tasks",) and tasks and not isinstance(keys[1:2] and keys[1], str):
            index = int(keys[1]) if keys[1:] else len(tasks) - 1
            if index < len(tasks):
                return document.place("tasks", list(tasks)[index], *keys[2:])
            keys = ("tasks", index - len(tasks), *keys[2:])
        for layer in reversed(layers):
            if (own := _as_written(layer.changes, keys)) is not None:
                return document.place(*layer.keys, *own)
        return document.place("changes", *keys)

    folder = document.path.parent
    try:
        path = locate("scenarios", study.scenario, folder)
    except InputError as error:
        raise InputError(document.place("scenario"), str(error)) from None
    changes: dict[str, Any] = {}
    for layer in layers:
        if isinstance(layer.changes.get("tasks"), Mapping) and tasks:
            cause = "this cannot change the study's own [[tasks]]. Give each of those `conditions`"
            raise InputError(document.place(*layer.keys, "tasks"), cause)
        changes = merged(changes, layer.changes, partial(document.place, *layer.keys))
    if "seed" in changes:
        cause = "each session's seed comes from the study's own, above the first [section]"
        raise InputError(place("seed"), cause)
    if tasks and isinstance(changes.get("tasks", []), list):
        changes["tasks"] = [*tasks.values(), *changes.get("tasks", [])]
    if has_no_events:
        changes["events"] = []
    return load_scenario(path.absolute(), changes, folder, place)


def _as_written(changes: Any, keys: tuple[Key, ...]) -> tuple[Key, ...] | None:
    """The keys at which some changes set a value, if they do. They may name a list's entry."""
    if not (keys and isinstance(changes, Mapping)):
        return keys
    for name in list(changes) if isinstance(keys[0], int) else [keys[0]]:
        if name in changes and (rest := _as_written(changes[name], keys[1:])) is not None:
            return (name, *rest)
    return None
