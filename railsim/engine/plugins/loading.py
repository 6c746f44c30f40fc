"""Loading plug-ins: the installed ones, and the files that the user names."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import cache
from hashlib import sha256
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import Final

from libdb.plan import Plan, PluginRecord
from libfiles.errors import InputError
from railsim.engine.plugins.blame import blaming
from railsim.engine.plugins.plugin import HOW_TO_LOAD, Plugin, Plugins, PluginSource

PluginFiles = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

ENTRY_POINT_GROUP: Final = "railsim"
_NOT_INSTALLED_ONES: Final = "RAILSIM_NO_INSTALLED_PLUGINS"

# Like sys.modules: all that this process has loaded, the latest last.
_LOADED: Final[dict[PluginSource, Plugin]] = {}
_LOCK: Final = RLock()  # A Dask worker may have several threads.


def load_plugins(files: PluginFiles = None) -> Plugins:
    """Every installed plug-in, and then some files. A file's code runs once, until it changes."""
    paths = [files] if isinstance(files, str | os.PathLike) else files or []
    ignored = os.environ.get(_NOT_INSTALLED_ONES, "") not in ("", "0")
    installed = [] if ignored else list(_installed(tuple(sys.path)))
    return load_sources([*installed, *map(_read, paths)])


def load_source(source: PluginSource) -> Plugin:
    """A plug-in that this process has found, or that its parent hands over."""
    with _LOCK:
        plugin = _LOADED.pop(source) if source in _LOADED else _load(source)
        _LOADED[source] = plugin
    return plugin


def load_sources(sources: Iterable[PluginSource]) -> Plugins:
    return Plugins([load_source(source) for source in sources])


def plugins_for(plan: Plan, wanted: Callable[[PluginRecord], object] = bool) -> Plugins:
    """The plug-ins that a plan was made with, or those `wanted`. They must be loaded already."""
    return Plugins([_loaded(record) for record in plan.plugins if wanted(record)])


def _loaded(record: PluginRecord) -> Plugin:
    with _LOCK:
        namesakes = [each for each in reversed(_LOADED.values()) if each.source.name == record.name]
    for plugin in namesakes:
        if plugin.source.digest == record.digest:
            return plugin
    if namesakes:
        cause = f"this is not the version of the plug-in {record.name} that the session runs with"
        raise InputError(namesakes[0].source.home, f"{cause}. Use the same one on every machine")
    raise InputError(f"the plug-in {record.name}", f"the session needs it here: {HOW_TO_LOAD}")


def _read(file: str | os.PathLike[str]) -> PluginSource:
    if not isinstance(file, str | os.PathLike):
        raise InputError("plugins", f"expected the path of a .py file, found {file!r}")
    path = Path(file)
    if path.suffix.lower() != ".py":
        raise InputError(path, "expected a plug-in's file, whose name ends in .py")
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(path, f"this plug-in cannot be read: {error.strerror}") from None
    return PluginSource(path.stem, _digest([code]), str(path.resolve()), code)


@cache
def _installed(search_path: tuple[str, ...]) -> dict[PluginSource, EntryPoint]:
    """The search takes some milliseconds, so it is made once for each `sys.path`."""
    return {_source_of(point): point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _source_of(point: EntryPoint) -> PluginSource:
    with blaming(f"the entry point {point.value}", f"the plug-in {point.name} cannot be loaded"):
        top = point.module.partition(".")[0]
        if (spec := find_spec(top)) is None:
            raise ModuleNotFoundError(f"there is no module {top}. Install the package again")
        home = Path(next(iter(spec.submodule_search_locations or []), spec.origin or top))
        files = sorted(home.rglob("*.py"), key=Path.as_posix) if home.is_dir() else [home]
        # An archive has no files to read, and is known by its version.
        parts = [file.read_bytes() for file in files if file.is_file()]
        version = point.dist.version if point.dist else ""
    return PluginSource(point.name, _digest(parts or [version.encode()]), str(home), None)


def _digest(parts: Iterable[bytes]) -> str:
    """The same for a copy with the line ends of Windows."""
    return sha256(b"\0".join(parts).replace(b"\r\n", b"\n")).hexdigest()[:16]


def _load(source: PluginSource) -> Plugin:
    from railsim.engine.plugins.hooks import extensions_of

    point = None
    if source.code is None:
        source, point = _installed_like(source)
    with blaming(source.home, f"the plug-in {source.name} cannot be loaded"):
        return Plugin(source, tuple(extensions_of(point.load() if point else _run(source))))


def _installed_like(wanted: PluginSource) -> tuple[PluginSource, EntryPoint]:
    for source, point in _installed(tuple(sys.path)).items():
        if (source.name, source.digest) == (wanted.name, wanted.digest):
            return source, point
    cause = "the same version of its package must be installed on every machine, but is not"
    raise InputError(f"the plug-in {wanted.name}", cause)


def _run(source: PluginSource) -> ModuleType:
    """As a module whose name is the same in every process, so that its objects can be pickled."""
    name = f"railsim_plugin_{_digest([os.fsencode(source.home), source.digest.encode()])}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = source.home
    exec(compile(source.code or b"", source.home, "exec", dont_inherit=True), module.__dict__)
    return module
