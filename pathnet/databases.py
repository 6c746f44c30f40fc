"""A route's two databases, built on first use and kept in a cache."""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import Final, NamedTuple

import libdb
from libdb.errors import InputError
from libdb.network import Network
from libdb.road_file import read_network, write_network
from libdb.shipped import shipped
from libdb.stock import Stock
from libdb.writing import cache_folder, write_atomically

ROAD_SUFFIX: Final = ".road"
OBJECT_SUFFIX: Final = ".objects"


class BuiltRoute(NamedTuple):
    network: Network
    road_path: Path
    object_path: Path


def build_route(path: str | Path, stock: Stock | None = None) -> BuiltRoute:
    """From a route file, anything that can be imported, or a road database with its objects.

    Blocks that the source does not give are spaced for `stock`, or for the shipped train.
    """
    path = Path(path)
    if path.suffix.lower() == ROAD_SUFFIX:
        return _open_databases(path)
    road_path = cache_folder() / "routes" / f"{_fingerprint(path, stock)}{ROAD_SUFFIX}"
    with suppress(InputError):
        return _open_databases(road_path)
    return _write_databases(path, road_path, stock)


def load_network(path: Path) -> Network:
    """From the same kinds of file as `build_route`, without the work of making scenery."""
    from pathnet.sources import read_layout

    return read_network(path) if path.suffix.lower() == ROAD_SUFFIX else read_layout(path).network


def copy_databases(built: BuiltRoute, folder: Path, name: str) -> BuiltRoute:
    copy = BuiltRoute(built.network, folder / (name + ROAD_SUFFIX), folder / (name + OBJECT_SUFFIX))
    write_atomically(copy.object_path, built.object_path.read_bytes())
    write_network(copy.road_path, built.network)
    return copy


def _open_databases(road_path: Path) -> BuiltRoute:
    from libdb.object_file import check_objects

    built = BuiltRoute(read_network(road_path), road_path, road_path.with_suffix(OBJECT_SUFFIX))
    check_objects(built.object_path, built.network)
    return built


def _write_databases(source: Path, road_path: Path, stock: Stock | None = None) -> BuiltRoute:
    from pathnet.scenery import build_objects
    from pathnet.sources import read_layout

    layout = read_layout(source, stock)
    built = BuiltRoute(layout.network, road_path, road_path.with_suffix(OBJECT_SUFFIX))
    objects = build_objects(
        layout.network, layout.route.scenery, layout.where, layout.object_points
    )
    write_atomically(built.object_path, objects)
    write_network(road_path, layout.network)
    return built


def _fingerprint(source: Path, stock: Stock | None) -> str:
    digest = blake2b(repr((source.name, stock)).encode(), digest_size=16)
    for path in _builders():
        status = path.stat()
        digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    try:
        for path in sorted(source.glob("*.txt")) if source.is_dir() else [source]:
            status = path.stat()
            if path.is_file() and status.st_size < 50e6:
                digest.update(path.read_bytes())
            else:
                digest.update(repr((path.resolve(), status.st_size, status.st_mtime_ns)).encode())
    except OSError as error:
        raise InputError(source, f"it cannot be read: {error.strerror}") from None
    return digest.hexdigest()


def _builders() -> Iterator[Path]:
    """The code and data that a build depends on, so that no upgrade finds a stale cache."""
    for folder in (Path(__file__).parent, Path(libdb.__file__).parent):
        yield from sorted(folder.rglob("*.py"))
    for name in ("signalling", "trains"):
        yield from shipped(name).values()
