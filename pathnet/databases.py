"""A route's two databases, built on first use and kept in a cache."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple

from libdb.inputs import OBJECT_SUFFIX, ROAD_SUFFIX
from libdb.object_header import check_objects
from libdb.road_file import read_network, write_network
from libfiles.errors import InputError
from libfiles.reading import read_text
from libfiles.reading.encoding import noting_guesses
from libfiles.writing import write_atomically
from librail.network import Network
from librail.rolling_stock import RollingStock
from pathnet import cache

_ASSUMED_SUFFIX: Final = ".assumed"  # In the cache alone. Its date is that of the last use.


class AssumptionWarning(UserWarning):
    """A route was imported as it was read, and its source left something unsaid."""


class BuiltRoute(NamedTuple):
    network: Network
    road_path: Path
    object_path: Path


def build_route(path: str | Path, stock: RollingStock | None = None) -> BuiltRoute:
    """From a route file, anything that can be imported, or a road database with its objects.

    Blocks that the source does not give are spaced for `stock`, or for the shipped train.
    """
    path = Path(path)
    if path.suffix.lower() == ROAD_SUFFIX:
        return _open_databases(path)
    entry = cache.entry_for(path, stock)
    built, assumed = _open_entry(entry) or _write_entry(entry, path, stock)
    warn_of_assumptions(path, assumed)
    return built


def load_network(path: Path) -> Network:
    """From the same kinds of file as `build_route`, without the work of making scenery."""
    from pathnet.sources import read_layout

    if path.suffix.lower() == ROAD_SUFFIX:
        return read_network(path)
    layout = read_layout(path)
    warn_of_assumptions(path, layout.assumed)
    return layout.network


def copy_databases(built: BuiltRoute, folder: Path, name: str) -> BuiltRoute:
    copy = BuiltRoute(built.network, folder / (name + ROAD_SUFFIX), folder / (name + OBJECT_SUFFIX))
    write_atomically(copy.object_path, built.object_path.read_bytes())
    write_network(copy.road_path, built.network)
    return copy


def warn_of_assumptions(source: Path, assumed: Sequence[str]) -> None:
    if assumed:
        title = f"{source} is imported as it is read (`railsim route import` makes it editable):"
        lines = [title, *(f"  assumed: {sentence}" for sentence in assumed)]
        warnings.warn("\n".join(lines), AssumptionWarning, stacklevel=2)


def _open_databases(road_path: Path) -> BuiltRoute:
    built = BuiltRoute(read_network(road_path), road_path, road_path.with_suffix(OBJECT_SUFFIX))
    check_objects(built.object_path, built.network)
    return built


def _open_entry(entry: Path) -> tuple[BuiltRoute, Sequence[str]] | None:
    """None if any of it is missing or damaged."""
    assumed_path = entry.with_suffix(_ASSUMED_SUFFIX)
    try:
        assumed = read_text(assumed_path).splitlines()
        with suppress(OSError):  # A cache that cannot be written still serves.
            assumed_path.touch()
        return _open_databases(entry.with_suffix(ROAD_SUFFIX)), assumed
    except InputError:
        return None


def _write_entry(
    entry: Path, source: Path, stock: RollingStock | None
) -> tuple[BuiltRoute, Sequence[str]]:
    from pathnet.scenery import build_objects
    from pathnet.sources import read_layout

    with noting_guesses() as guesses:  # The source is not read again, so these are kept too.
        layout = read_layout(source, stock)
    network, assumed = layout.network, [*guesses, *layout.assumed]
    objects = build_objects(network, layout.route.scenery, layout.where, layout.object_points)
    write_atomically(entry.with_suffix(_ASSUMED_SUFFIX), "\n".join(assumed))
    write_atomically(entry.with_suffix(OBJECT_SUFFIX), objects)
    write_network(entry.with_suffix(ROAD_SUFFIX), network)
    cache.prune()
    return _open_databases(entry.with_suffix(ROAD_SUFFIX)), assumed
