"""A route while it is being edited: its text, its history, and what is wrong with it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final

from libfiles.errors import InputError
from libfiles.reading import Document, Where, read_text
from libfiles.shipped import locate
from libfiles.writing import write_atomically
from librail.rolling_stock import RollingStock
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.editor.changes import Change, changed_data, changed_text
from pathnet.editor.things import find_things
from pathnet.route_text import route_text
from pathnet.spacing import shipped_signalling

NEW_TRACK: Final = {
    "name": "main",
    "start_m": -1000,
    "segments": [{"length_m": 12_000}],
    "limits": [{"from_m": -1000, "speed_kmh": 120}],
}
NEW_STATIONS: Final = [{"name": "West", "at_m": 0}, {"name": "East", "at_m": 10_000}]


class Draft:
    """It always builds: an edit after which it would not is refused, and changes nothing."""

    def __init__(self, source: Path | None, path: Path, stock: RollingStock | None = None) -> None:
        """With no source, a plain line to begin from. `path` is where it is saved."""
        self.path = path
        self._stock, self._systems = stock, shipped_signalling()
        self._on_disk = _content(path)
        self._undone: list[str] = []
        new = {"format": 1, "name": path.stem, "tracks": [NEW_TRACK], "stations": NEW_STATIONS}
        self._texts = [route_text(new) if source is None else read_text(source)]
        self._saved = self.text
        self._read(source or path)

    @property
    def text(self) -> str:
        return self._texts[-1]

    @property
    def modified(self) -> bool:
        return self.text != self._saved

    @property
    def can_undo(self) -> bool:
        return len(self._texts) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def edit(self, changes: Sequence[Change]) -> None:
        data = changed_data(self.data, changes)
        if data != self.data:
            self._build(data, "route")
            self._texts.append(changed_text(self.text, changes, data))
            self._undone.clear()

    def undo(self) -> None:
        if self.can_undo:
            self._undone.append(self._texts.pop())
            self._read(self.path)

    def redo(self) -> None:
        if self.can_redo:
            self._texts.append(self._undone.pop())
            self._read(self.path)

    def save(self) -> None:
        """Refuses, once, to write over what another program has written meanwhile."""
        known, self._on_disk = self._on_disk, _content(self.path)
        if self._on_disk not in (known, None):
            raise InputError(self.path, "another program has changed it; save again to replace it")
        line_end = "\r\n" if known and b"\r\n" in known else "\n"
        content = self.text.replace("\n", line_end).encode()
        write_atomically(self.path, content)
        self._on_disk, self._saved = content, self.text

    def rescue(self) -> Path:
        """Keeps unsaved edits in a new file beside the route."""
        path, number = self.path.with_suffix(".unsaved.toml"), 1
        while path.exists():
            number += 1
            path = self.path.with_suffix(f".unsaved-{number}.toml")
        write_atomically(path, self.text)
        return path

    def _read(self, path: Path) -> None:
        document = Document(path, self.text)
        self._build(changed_data(document.data, ()), document.place)

    def _build(self, data: dict[str, Any], place: Where | str) -> None:
        layout = build_layout(data, place, self._stock)
        self.things = find_things(layout)
        self.data, self.layout = data, layout
        self.findings = check_route(layout, self._systems)


def open_draft(route: str, out: Path | None, stock: RollingStock | None = None) -> Draft:
    """A shipped route is never written to: it is saved under its name in the present folder."""
    is_new = route.casefold().endswith(".toml") and not Path(route).expanduser().exists()
    source = None if is_new else locate("routes", route)
    if source and source.suffix.casefold() != ".toml":
        raise InputError(
            source, "only a .toml route can be edited; `railsim route import` makes one"
        )
    is_shipped = source is not None and source != Path(route).expanduser()
    path = out or Path(f"{route}.toml" if is_shipped else route).expanduser()
    if path.suffix.casefold() != ".toml":
        raise InputError(path, "a route file's name must end in .toml")
    if path.exists() and not (source and path.samefile(source)):
        raise InputError(path, "it exists already; edit that file, or give another with --out")
    return Draft(source, path, stock)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
