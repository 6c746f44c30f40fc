"""Where a sheet shows each thing that can be pointed at."""

from collections.abc import Collection
from enum import StrEnum
from typing import NamedTuple

from librail.network import (
    DOWN,
    UP,
    Connection,
    ConnectionKind,
    Network,
    Place,
    block_at,
    block_of,
    direction_of,
    signal_of,
    signal_place,
)
from librail.routing import entry
from libui.plan.sheet import Sheet

SIGNAL_ASIDE = 14.0
_LEAST_SIGNALLED_BLOCK = 30.0  # Canvas units. A shorter block has no room for its signals.
REACH = 11.0
_SIGNAL_SET_BACK = 12.0


class SiteKind(StrEnum):
    SWITCH = "switch"
    SIGNAL = "signal"
    CROSSING = "crossing"
    BLOCK = "block"


class Site(NamedTuple):
    kind: SiteKind
    number: int
    point: complex
    heading: complex


def connection_place(network: Network, connection: Connection) -> Place:
    """Looking along the first lane that leads away from it."""
    return entry(network, connection.lanes[0])


def signal_site(sheet: Sheet, signal: int) -> Site:
    """The lamp: to the right of the track, and far enough back to clear the block's end."""
    block, direction = sheet.network.blocks[block_of(signal)], direction_of(signal)
    place = signal_place(sheet.network, signal)
    end_m = block.end_m if direction == UP else block.start_m
    back_m = min(_SIGNAL_SET_BACK / sheet.camera.scale, (block.end_m - block.start_m) / 2)
    place = place._replace(offset_m=end_m - direction * max(abs(end_m - place.offset_m), back_m))
    heading = sheet.heading(place)
    return Site(SiteKind.SIGNAL, signal, sheet.point(place) + 1j * heading * SIGNAL_ASIDE, heading)


class Sites:
    """All that is in sight through the sheet's present camera."""

    def __init__(
        self, sheet: Sheet, in_use: Collection[int] = (), insisted: Collection[int] = ()
    ) -> None:
        """From afar, only signals `in_use` are shown. The `insisted` ones always are."""
        network, self._sheet = sheet.network, sheet
        self.blocks = sheet.visible_blocks()
        signals = (signal_of(block, direction) for block in self.blocks for direction in (UP, DOWN))
        self.signals = [
            signal_site(sheet, signal)
            for signal in signals
            if signal in insisted
            or (
                (sheet.close or signal in in_use)
                and self.length(block_of(signal)) >= _LEAST_SIGNALLED_BLOCK
            )
        ]
        joints = self._seen(
            SiteKind.SWITCH, [connection_place(network, c) for c in network.connections]
        )
        self.switches = [
            site
            for site in joints
            if network.connections[site.number].kind is ConnectionKind.SWITCH
        ]
        self.buffers = [
            site for site in joints if network.connections[site.number].kind is ConnectionKind.ENTRY
        ]
        self.crossings = self._seen(
            SiteKind.CROSSING, [each.places[0] for each in network.crossings]
        )

    def length(self, block: int) -> float:
        """On the canvas."""
        ends = self._sheet.network.blocks[block]
        return (ends.end_m - ends.start_m) * self._sheet.camera.scale

    def at(self, point: complex) -> Site | None:
        """What a click at a point means: the nearest symbol, or else the block under it."""
        symbols = [*self.switches, *self.signals, *self.crossings]
        nearest = min(symbols, key=lambda site: abs(site.point - point), default=None)
        place = self._sheet.place_near(point, REACH)
        if nearest and abs(nearest.point - point) <= REACH:
            on_track = place is not None and abs(self._sheet.point(place) - point) < 5
            if not (on_track and nearest.kind is SiteKind.SIGNAL):
                return nearest
        if place is None:
            return None
        block = block_at(self._sheet.network, place.road, place.offset_m)
        return Site(SiteKind.BLOCK, block, self._sheet.point(place), self._sheet.heading(place))

    def is_crowded(self, switch: Site) -> bool:
        """Whether another switch lies so near that a click could mean either."""
        return any(
            other.number != switch.number and abs(other.point - switch.point) < REACH
            for other in self.switches
        )

    def _seen(self, kind: SiteKind, places: list[Place]) -> list[Site]:
        sheet = self._sheet
        return [
            Site(kind, number, sheet.point(places[number]), sheet.heading(places[number]))
            for number in sheet.visible(places)
        ]
