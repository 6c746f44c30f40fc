"""Reading a scenario file, with any changes that a study or a script makes to it."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path, PurePath
from typing import Any, Final

from libfiles.errors import InputError, suggest
from libfiles.reading import read_document, validate
from libfiles.reading.schema import Key, key_path
from libfiles.shipped import locate
from railsim.engine.scenario.schema import ScenarioFile

Locator = Callable[..., str]  # From a value's keys to its place, for messages.
CLEAR: Final = "clear"  # In a table of changes, `clear = true` drops what the table held.


@dataclass(frozen=True)
class ValueSource:
    """Somewhere that values come from: how to name their place, and where their paths start."""

    place: Locator
    folder: Path | None


@dataclass(frozen=True)
class Scenario:
    name: str
    file: ScenarioFile
    base: ValueSource
    changes: Mapping[str, Any]
    changer: ValueSource

    def place(self, *keys: Key) -> str:
        return _source_of(keys, self.changes, self.base, self.changer).place(*keys)

    def locate(self, kind: str, name: str, *keys: Key) -> Path:
        """The file that the value at some keys names."""
        source = _source_of(keys, self.changes, self.base, self.changer)
        try:
            return locate(kind, name, source.folder)
        except InputError as error:
            raise InputError(source.place(*keys), str(error)) from None


def load_scenario(
    name: str | Path,
    changes: Mapping[str, Any] | None = None,
    beside: Path | None = None,
    place: Locator | None = None,
) -> Scenario:
    """`changes` replace values, table by table, and `place` says where each was written.

    A table with indexes for keys, as in {"trains": {0: {"margin": 0.1}}}, changes a list's entries.
    So does one with their ids or names, as in {"trains": {"101": {"margin": 0.1}}}.
    Relative paths in `name` and in `changes` start from the folder `beside`.
    """
    path = locate("scenarios", name, beside)
    document, changes = read_document(path), changes or {}
    base = ValueSource(document.place, path.parent)
    changer = ValueSource(place or _in_changes, beside)
    data = document.data
    if changes and isinstance(data, Mapping):
        changes = {k: _by_index(data.get(k), v, changer.place, (k,)) for k, v in changes.items()}
        data = _applied(data, changes, ScenarioFile().model_dump(mode="json"), changer.place, ())
    file = validate(
        data,
        ScenarioFile,
        lambda *keys: _source_of(keys, changes, base, changer).place(*keys),
    )
    return Scenario(path.stem, file, base, changes, changer)


def route_scenario(route: str | Path, train: str | Path | None = None) -> Scenario:
    """One train from a route's first station to its last, calling at each, with no hazards."""
    entry = {"id": "1", "driver": "human", "margin": 0.05} | (
        {"stock": str(train)} if train else {}
    )
    source = ValueSource(lambda *keys: "--train" if "stock" in keys else "--route", None)
    file = validate({"route": str(route), "trains": [entry]}, ScenarioFile, source.place)
    return Scenario(Path(route).name.partition(".")[0], file, source, {}, source)


def merged(first: Any, second: Any, place: Locator | None = None, *keys: Key) -> Any:
    """Two sets of changes as one. `place` says where each of the second was written."""
    if isinstance(first, list) and isinstance(second, Mapping) and CLEAR not in second:
        place = place or _in_changes
        return _applied(first, _by_index(first, second, place, keys), None, place, keys)
    if not (isinstance(first, Mapping) and isinstance(second, Mapping)):
        return second
    if keys and second.get(CLEAR) is True:
        return second
    if keys and bool(first) != bool(second):
        _warn_of_empty_table((place if first and place else _in_changes)(*keys))
    later = {key: merged(first.get(key), each, place, *keys, key) for key, each in second.items()}
    return {**first, **later}


def _applied(base: Any, changes: Any, defaults: Any, place: Locator, keys: tuple[Key, ...]) -> Any:
    if not isinstance(changes, Mapping):
        return _with_paths_as_text(changes)
    entries = defaults if base is None else base
    if isinstance(entries, list) and changes and all(map(_is_index, changes)):
        return _applied_to_entries(entries, changes, place, keys)
    table = dict(base) if isinstance(base, Mapping) else {}
    if keys and table and not changes:
        _warn_of_empty_table(place(*keys))
    if keys and CLEAR in changes:
        if not isinstance(changes[CLEAR], bool):
            raise InputError(place(*keys, CLEAR), "expected true or false")
        table = {} if changes[CLEAR] else table
        changes = {key: value for key, value in changes.items() if key != CLEAR}
    known = defaults if isinstance(defaults, Mapping) else {}
    for key, value in changes.items():
        only_clears = isinstance(value, Mapping) and len(value) == 1 and value.get(CLEAR) is True
        if only_clears and (key in table or key in known):  # A misspelt key stays, to be refused.
            table.pop(key, None)
        else:
            table[key] = _applied(table.get(key), value, known.get(key), place, (*keys, key))
    return table


def _by_index(entries: Any, changes: Any, place: Locator, keys: tuple[Key, ...]) -> Any:
    """Changes to a list's entries, with an index in place of each id, name or kind."""
    if not (isinstance(entries, list) and isinstance(changes, Mapping)) or CLEAR in changes:
        return changes
    tables = [entry if isinstance(entry, Mapping) else {} for entry in entries]
    names = [str(each.get("id", each.get("name", each.get("kind", "")))) for each in tables]
    for name in changes:
        if not (_is_index(name) or name in names):
            cause = f"the scenario's {key_path(keys)} have no entry called {name!r}. "
            raise InputError(place(*keys, name), cause + suggest(str(name), filter(None, names)))
    return {key if _is_index(key) else names.index(key): each for key, each in changes.items()}


def _with_paths_as_text(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_paths_as_text(each) for each in value]
    if isinstance(value, dict):
        return {key: _with_paths_as_text(each) for key, each in value.items()}
    return str(value) if isinstance(value, PurePath) else value


def _is_index(key: object) -> bool:
    return isinstance(key, Integral) and not isinstance(key, bool)


def _applied_to_entries(
    entries: list[Any], changes: Mapping[int, Any], place: Locator, keys: tuple[Key, ...]
) -> list[Any]:
    changed = list(entries)
    for index, value in changes.items():
        if not 0 <= index < len(entries):
            cause = f"there is no index {index} in a list of {len(entries)}. The first is 0"
            raise InputError(place(*keys), cause)
        changed[index] = _applied(entries[index], value, None, place, (*keys, index))
    return changed


def _warn_of_empty_table(place: str) -> None:
    warnings.warn(
        f"{place}: an empty table changes nothing, because tables are merged key by key. To clear "
        f'the table, write {{ {CLEAR} = true }} (in Python, {{"{CLEAR}": True}}).',
        stacklevel=2,
    )


def _in_changes(*keys: Key) -> str:
    return f"changes, {key_path(keys)}"


def _source_of(
    keys: tuple[Key, ...], changes: Any, base: ValueSource, changer: ValueSource
) -> ValueSource:
    for key in keys:
        if not isinstance(changes, Mapping):
            break
        if key not in changes:
            return base
        changes = changes[key]
    return changer if keys else base
