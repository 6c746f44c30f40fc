"""A study's conditions: those that it lists, or else every crossing of its factors' levels."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from math import prod
from typing import Any, Final, Literal, NamedTuple

from libfiles.errors import InputError, suggest
from libfiles.names import plain
from libfiles.reading import Document, Schema, validate
from libfiles.reading.schema import Key, key_path
from railsim.engine.scenario.dotted_keys import overlap
from railsim.study.file import MOST_CONDITIONS, Pages, StudyCondition, StudyFile

_INSTRUCTIONS: Final = "instructions"


class Layer(NamedTuple):
    """Some changes to the scenario, and the keys at which the study file has them."""

    keys: tuple[Key, ...]
    changes: Mapping[str, Any]


class Condition(NamedTuple):
    """Or a practice run."""

    name: str
    instructions: list[str]
    layers: list[Layer]
    levels: dict[str, str]  # By factor.

    @property
    def names(self) -> set[str]:
        """All by which a task or a scale can be given to it."""
        by_factor = (f"{factor}.{level}" for factor, level in self.levels.items())
        return {self.name, *self.levels.values(), *by_factor}

    def is_among(self, names: Sequence[str]) -> bool:
        return not names or not self.names.isdisjoint(names)


class _LevelText(Schema):
    instructions: Pages = ""


def pages_of(pages: Any) -> list[str]:
    listed = pages if isinstance(pages, list) else [pages]
    return [str(page).strip() for page in listed if str(page).strip()]


def practice_runs(study: StudyFile) -> list[Condition]:
    return _listed("practice", study.practice)


def conditions_of(study: StudyFile) -> list[Condition]:
    if not study.factors:
        return _listed("conditions", study.conditions)
    crossings = product(*(factor.levels for factor in study.factors.values()))
    return [_crossed(study, dict(zip(study.factors, each, strict=True))) for each in crossings]


def design_of(study: StudyFile) -> Literal["within", "between", "mixed"]:
    between = {factor.between for factor in study.factors.values()}
    if len(between) == 1:
        return "between" if between.pop() else "within"
    return "mixed" if between else study.design


def groups_of(study: StudyFile) -> list[list[Condition]]:
    """The conditions that one participant does, for each group of participants."""
    groups: dict[object, list[Condition]] = {}
    for condition in conditions_of(study):
        apart = [level for name, level in condition.levels.items() if study.factors[name].between]
        key = condition.name if design_of(study) == "between" else tuple(apart)
        groups.setdefault(key, []).append(condition)
    return list(groups.values())


def check_design(document: Document, study: StudyFile) -> None:
    if bool(study.conditions) == bool(study.factors):
        place = document.place("factors" if study.factors else "conditions")
        raise InputError(place, "a study needs either [[conditions]] or [factors], and not both")
    if "design" in study.model_fields_set and study.factors and study.design != design_of(study):
        cause = f"the factors make this design {design_of(study)}. Each has its own key `between`"
        raise InputError(document.place("design"), cause)
    if study.design == "mixed" and not study.factors:
        raise InputError(document.place("design"), "a mixed design needs [factors]")
    count = prod(len(factor.levels) for factor in study.factors.values())
    if count > MOST_CONDITIONS:
        cause = f"they cross into {count} conditions, and the limit is {MOST_CONDITIONS}"
        raise InputError(document.place("factors"), cause)
    _check_levels(document, study)
    runs = [*practice_runs(study), *conditions_of(study)]
    named = [(run.name, run.layers[-1].keys, bool(run.levels)) for run in runs]
    places = [(name, keys if crossed else (*keys[:2], "name")) for name, keys, crossed in named]
    _check_distinct(document, "condition or practice run", places)
    trials = [(trial.name, ("trials", index, "name")) for index, trial in enumerate(study.trials)]
    _check_distinct(document, "trial", trials)


def check_names(document: Document, study: StudyFile, names: Sequence[str], *keys: Key) -> None:
    """Those of an entry's `conditions`."""
    known = sorted({n for run in (*practice_runs(study), *conditions_of(study)) for n in run.names})
    for index, name in enumerate(names):
        if name not in known:
            cause = f"there is no condition or level {name!r}. {suggest(name, known)}"
            raise InputError(document.place(*keys, "conditions", index), cause)


def _listed(key: str, entries: list[StudyCondition]) -> list[Condition]:
    return [
        Condition(
            each.name, pages_of(each.instructions), [Layer((key, n, "changes"), each.changes)], {}
        )
        for n, each in enumerate(entries)
    ]


def _crossed(study: StudyFile, levels: dict[str, str]) -> Condition:
    pages, layers = [], []
    for factor, level in levels.items():
        changes = dict(study.factors[factor].levels[level])
        pages += pages_of(changes.pop(_INSTRUCTIONS, ""))
        layers.append(Layer(("factors", factor, "levels", level), changes))
    return Condition("+".join(levels.values()), pages, layers, levels)


def _check_levels(document: Document, study: StudyFile) -> None:
    setters: list[tuple[str, str, tuple[Key, ...]]] = []
    for name, factor in study.factors.items():
        for level, changes in factor.levels.items():
            where = ("factors", name, "levels", level)
            text = {key: value for key, value in changes.items() if key == _INSTRUCTIONS}
            validate(text, _LevelText, lambda *keys, where=where: document.place(*where, *keys))
            if "changes" in changes:
                cause = "a level is itself a table of changes. Leave out `changes.`"
                raise InputError(document.place(*where, "changes"), cause)
            setters += [(name, level, keys) for keys in _leaves(changes) if keys[0] not in text]
    for (first, _, one), (second, level, other) in combinations(setters, 2):
        if first != second and overlap(one, other):
            cause = f"the factor {first} sets {key_path(one)} too, so one would undo the other"
            raise InputError(document.place("factors", second, "levels", level, *other), cause)


def _leaves(table: Mapping[str, Any]) -> Iterator[tuple[Key, ...]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from ((key, *inner) for inner in _leaves(value))
        else:
            yield (key,)


def _check_distinct(
    document: Document, kind: str, named: Sequence[tuple[str, tuple[Key, ...]]]
) -> None:
    seen = set()
    for name, keys in named:
        if plain(name) in seen:
            raise InputError(document.place(*keys), f"another {kind} is called {name!r}")
        seen.add(plain(name))
