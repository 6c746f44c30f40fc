"""Where a sheet shows each thing that can be pointed at."""

import copy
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
    signal_of,
    signal_place,
)
from librail.routing import entry
from libui.plan.sheet import Sheet

_LEAST_SIGNALLED_BLOCK = 30.0  # Canvas units. A shorter block has no room for its signals.
REACH = 11.0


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


class Sites:
    """All that is in sight through the sheet's present camera."""

    def __init__(self, sheet: Sheet) -> None:
        network, self._sheet = sheet.network, sheet
        self.blocks = sheet.visible_blocks()
        self._lamps: dict[int, Site] = {}
        self.signals = self._signals((), ())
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

    def with_signals(self, in_use: Collection[int], insisted: Collection[int] = ()) -> "Sites":
        """From afar, only signals `in_use` are shown. The `insisted` ones always are."""
        other = copy.copy(self)
        other.signals = self._signals(in_use, insisted)
        return other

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
            is_beside_lamp = nearest.kind is SiteKind.SIGNAL and abs(nearest.point - point) > 5
            if not (on_track and is_beside_lamp):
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

    def _signals(self, in_use: Collection[int], insisted: Collection[int]) -> list[Site]:
        sheet, shown = self._sheet, []
        for block in self.blocks:
            has_room = self.length(block) >= _LEAST_SIGNALLED_BLOCK
            for signal in (signal_of(block, UP), signal_of(block, DOWN)):
                if signal in insisted or (has_room and (sheet.close or signal in in_use)):
                    shown.append(self._lamps.get(signal) or self._lamp(signal))
        return shown

    def _lamp(self, signal: int) -> Site:
        heading = self._sheet.heading(signal_place(self._sheet.network, signal))
        self._lamps[signal] = Site(SiteKind.SIGNAL, signal, self._sheet.lamp(signal), heading)
        return self._lamps[signal]

    def _seen(self, kind: SiteKind, places: list[Place]) -> list[Site]:
        sheet = self._sheet
        return [
            Site(kind, number, sheet.point(places[number]), sheet.heading(places[number]))
            for number in sheet.visible(places)
        ]
