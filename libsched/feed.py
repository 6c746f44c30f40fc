"""The files of a GTFS feed, which is a folder or a zip. Its tables are streamed."""

import zipfile
from collections.abc import Collection, Sequence
from pathlib import Path, PurePosixPath

from libfiles.errors import InputError
from libfiles.names import listed
from libfiles.reading import Table, has_member, read_table
from libfiles.reading.unpacking import DAMAGE, ZIP_MARK, damaged, first_bytes
from libfiles.reading.workbook import is_workbook


def is_feed(path: Path) -> bool:
    """A zip that holds a zip counts, since that is how many feeds are published."""
    if path.is_dir():
        return True
    if not first_bytes(path).startswith(ZIP_MARK):
        return False
    if any(has_member(path, table) for table in ("stop_times.txt", "trips.txt", "stops.txt")):
        return True
    return bool(_inner_zips(path)) and not is_workbook(path)


def feed_table(feed: Path, member: str, required: Sequence[str], *optional: str) -> Table:
    if not has_member(feed, member):
        raise InputError(feed, _lack(feed, member))
    return read_table(feed, required, optional, member=member)


def member_names(path: Path) -> list[str]:
    """The files in a folder, or in a zip at any depth, but for hidden ones."""
    if path.is_dir():
        names = [entry.name for entry in path.iterdir() if entry.is_file()]
    else:
        try:
            with zipfile.ZipFile(path) as archive:
                names = [name.replace("\\", "/") for name in archive.namelist()]
        except DAMAGE as error:
            raise damaged(path, error) from None
    return sorted(n for n in names if n[-1:] != "/" and not PurePosixPath(n).name.startswith("."))


def unread_tables(feed: Path, read: Collection[str]) -> list[str]:
    """A sentence that names the feed's other tables, if it has any."""
    names = (PurePosixPath(name).name.casefold() for name in member_names(feed))
    others = [name for name in names if name.endswith((".txt", ".geojson")) and name not in read]
    return [f"Not read: {listed(others, 8)}."] if others else []


def _inner_zips(path: Path) -> list[str]:
    return [name for name in member_names(path) if name.casefold().endswith(".zip")]


def _lack(feed: Path, member: str) -> str:
    zips = _inner_zips(feed)
    if zips and not feed.is_dir():
        return f"it holds another zip ({listed(zips)}). Unpack this one, and give the inner zip."
    cause = f"it has no {member}, as a GTFS feed must"
    if feed.is_dir() and (inner := [*(p.parent.name for p in feed.glob(f"*/{member}")), *zips]):
        return f"{cause}. Is the feed inside it? It holds {listed(sorted(inner))}."
    return cause
