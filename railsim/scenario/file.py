"""Reading a scenario file, with any changes that a study or a script makes to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from libdb.errors import InputError
from libdb.reading import read_document, validate
from libdb.reading.schema import Key, key_path
from libdb.shipped import locate
from railsim.scenario.schema import ScenarioFile

Locator = Callable[..., str]  # From a value's keys to its place, for messages.


@dataclass(frozen=True)
class Source:
    """Somewhere that values come from: how to name their place, and where their paths start."""

    place: Locator
    folder: Path | None


@dataclass(frozen=True)
class Scenario:
    name: str
    file: ScenarioFile
    base: Source
    changes: Mapping[str, Any]
    changer: Source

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

    Relative paths in `name` and in `changes` start from the folder `beside`.
    """
    path = locate("scenarios", name, beside)
    document, changes = read_document(path), changes or {}
    base = Source(document.place, path.parent)
    changer = Source(place or (lambda *keys: f"changes, {key_path(keys)}"), beside)
    file = validate(
        merged(document.data, changes) if changes else document.data,
        ScenarioFile,
        lambda *keys: _source_of(keys, changes, base, changer).place(*keys),
    )
    return Scenario(path.stem, file, base, changes, changer)


def route_scenario(route: str | Path, train: str | Path | None = None) -> Scenario:
    """One train from a route's first station to its last, calling at each, with no hazards."""
    entry = {"id": "1", "driver": "human", "margin": 0.05} | (
        {"stock": str(train)} if train else {}
    )
    source = Source(lambda *keys: "--train" if "stock" in keys else "--route", None)
    file = validate({"route": str(route), "trains": [entry]}, ScenarioFile, source.place)
    return Scenario(Path(route).name.partition(".")[0], file, source, {}, source)


def merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def _source_of(keys: tuple[Key, ...], changes: Any, base: Source, changer: Source) -> Source:
    for key in keys:
        if not isinstance(changes, Mapping):
            break
        if key not in changes:
            return base
        changes = changes[key]
    return changer if keys else base
