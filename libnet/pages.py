"""The railway's state in pages that each fit a datagram and are of use without the others."""

from collections.abc import Iterator
from typing import Any, Final

from libnet.codec import encode
from libnet.messages import RailwayState, TrainMarker
from libnet.protocol import RailwayPage
from libnet.stream import CHUNK_BYTES

_ON_EVERY_PAGE: Final = ("time_s", "weather", "staffed")
_LISTS: Final = [name for name in RailwayState._fields if name not in _ON_EVERY_PAGE]


def paginate(state: RailwayState) -> list[bytes]:
    """The encoded pages. The same state always gives the same ones."""
    blank = RailwayState(state.time_s, (), weather=state.weather, staffed=state.staffed)
    return [page for field in _LISTS for page in _pages(blank, field, getattr(state, field))]


def _pages(blank: RailwayState, field: str, items: tuple[Any, ...]) -> Iterator[bytes]:
    start, count = 0, min(len(items), CHUNK_BYTES)
    while True:
        part: dict[str, Any] = {field: items[start : start + count]}
        page = encode(RailwayPage(field, start, len(items), blank._replace(**part)))
        if len(page) > CHUNK_BYTES and count > 1:
            count = max(count * CHUNK_BYTES * 9 // (len(page) * 10), 1)
            continue
        yield page
        start += count
        if start >= len(items):
            return


class Binder:
    """Puts pages together again."""

    def __init__(self) -> None:
        self._items: dict[str, list[Any]] = {field: [] for field in _LISTS}
        self._lacking = set(_LISTS)
        self._latest: RailwayState | None = None

    def add(self, page: RailwayPage) -> None:
        items = self._items.get(page.field)
        if items is None or page.start > len(items):
            return
        part = getattr(page.part, page.field)
        items[page.start : page.start + len(part)] = part
        del items[page.total :]
        if len(items) == page.total:
            self._lacking.discard(page.field)
        self._latest = page.part

    def state(self) -> RailwayState | None:
        """The newest of everything, once each list has been whole."""
        if self._lacking or self._latest is None:
            return None
        lists: dict[str, Any] = {field: tuple(items) for field, items in self._items.items()}
        # When a train leaves, the rest move up, so a lost page can leave one of them twice.
        markers: dict[str, TrainMarker] = {}
        for marker in lists["trains"]:
            if marker.train not in markers or marker.time_s > markers[marker.train].time_s:
                markers[marker.train] = marker
        return self._latest._replace(**{**lists, "trains": tuple(markers.values())})
