"""Plug-ins once they are loaded, and what they provide."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Final, Generic, NamedTuple, TypeVar

from libdb.plan import PluginRecord
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError, suggest
from railsim.engine.plugins.blame import blaming
from railsim.engine.plugins.extensions import Extension, LoggedValue, NamedDriver, PanelAid, Score

Kind = TypeVar("Kind", bound=Extension)

HOW_TO_LOAD: Final = "give --plugin FILE.py (in Python, plugins=[...]), or install its package"


class PluginSource(NamedTuple):
    """All that another process needs to load the same plug-in, even on another machine."""

    name: str
    digest: str
    home: str  # Its file, or its package's folder.
    code: bytes | None  # None for an installed package.


@dataclass(frozen=True)
class Plugin:
    source: PluginSource
    extensions: tuple[Extension, ...]

    def of_kind(self, kind: type[Kind]) -> list[Kind]:
        return [each for each in self.extensions if isinstance(each, kind)]

    @property
    def record(self) -> PluginRecord:
        return PluginRecord(
            name=self.source.name,
            digest=self.source.digest,
            drivers=[each.name for each in self.of_kind(NamedDriver)],
            aids=[each.name for each in self.of_kind(PanelAid)],
            values={each.name: each.meaning for each in self.of_kind(LoggedValue)},
        )


@dataclass(frozen=True)
class Provided(Generic[Kind]):
    source: PluginSource
    extension: Kind

    def blamed(self) -> AbstractContextManager[None]:
        """Whatever is raised within becomes a `PluginError`."""
        each = self.extension
        failure = f"the {each.word} {each.name!r} of the plug-in {self.source.name} failed"
        return blaming(self.source.home, failure, each.function)


class Plugins:
    """Those that work together. No two may give the same name to things of one kind."""

    def __init__(self, plugins: Iterable[Plugin] = ()) -> None:
        by_name: dict[str, Plugin] = {}
        for plugin in plugins:
            source = plugin.source
            other = by_name.setdefault(source.name, plugin).source
            if other.digest != source.digest:
                cause = f"the plug-in in {other.home} is also called {source.name}. Rename one"
                raise InputError(source.home, cause)
        self._plugins = [by_name[name] for name in sorted(by_name)]
        homes: dict[tuple[str, str], str] = {}
        for plugin in self._plugins:
            for each in plugin.extensions:
                if other_home := homes.get((each.word, each.name)):
                    cause = f"{other_home} already gives the {each.word} {each.name!r}. Rename one"
                    raise InputError(plugin.source.home, cause)
                homes[each.word, each.name] = plugin.source.home
        for name in self.of_kind(LoggedValue):
            if home := homes.get((Score.word, f"{name}_mean")):
                cause = f"railsim gives the mean of the logged value {name!r} as '{name}_mean'"
                raise InputError(home, f"{cause}. Rename the score")

    def __iter__(self) -> Iterator[Plugin]:
        return iter(self._plugins)

    @property
    def sources(self) -> list[PluginSource]:
        return [plugin.source for plugin in self._plugins]

    def of_kind(self, kind: type[Kind]) -> dict[str, Provided[Kind]]:
        return {
            each.name: Provided(plugin.source, each)
            for plugin in self._plugins
            for each in plugin.of_kind(kind)
        }

    def find(
        self, kind: type[Kind], name: str, place: object, built_in: Collection[str] = ()
    ) -> Provided[Kind]:
        known = self.of_kind(kind)
        if name not in known:
            hint = suggest(name[:100], [*built_in, *known])
            cause = f"there is no {kind.word} {name[:100]!r}. {hint} If a plug-in has it, "
            raise InputError(place, cause + HOW_TO_LOAD)
        return known[name]


NO_PLUGINS: Final = Plugins()


def choose_driver(
    driver: str | None, plugins: Plugins, place: object
) -> tuple[DriverKind | None, str]:
    """A kind of driver, and the name of the plug-in's that drives in its place, if any."""
    kinds = [*map(str, DriverKind)]
    if driver is None or driver in kinds:
        return DriverKind(driver) if driver else None, ""
    return DriverKind.SIMULATED, plugins.find(NamedDriver, driver, place, kinds).extension.name


def digests_of(records: Iterable[PluginRecord]) -> dict[str, str]:
    return {record.name: record.digest for record in records}


def plugin_change(earlier: Mapping[str, str], present: Mapping[str, str]) -> str:
    """The first difference between two sets of digests, in words, or nothing."""
    for name in {**earlier, **present}:
        if name not in present:
            return f"earlier sessions had the plug-in {name}, which is not loaded"
        if name not in earlier:
            return f"earlier sessions did not have the plug-in {name}"
        if earlier[name] != present[name]:
            return f"the plug-in {name} has changed since earlier sessions"
    return ""
