"""Signals, and the boards beside the line."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from libdb.objects import Figure
from librail.centreline import Floats
from librail.course import Course
from librail.geometry import pose_at
from librail.network import (
    DOWN,
    REVERSE,
    UP,
    ConnectionKind,
    Place,
    block_at,
    block_of,
    connection_ahead,
    exits,
    is_last_signal,
    signal_name,
    signal_of,
    signal_place,
)
from libui.outlook import posts
from libui.units import Units
from otw_server.atlas import PictureAtlas, Subject
from otw_server.camera import Sector
from otw_server.mesh import Light, Material, Mesh
from otw_server.objects import Placed
from otw_server.signs import Board, Sign
from otw_server.tracks import TrackSamples

SIGNAL_OUT_M = 2.7
SIGNAL_LAMP_M = 4.6  # Above the rails.
_BOARD_RANGE_M = 600.0
_HIDDEN_WITHIN_M = 30.0
_MOST_TEXTS = 40  # The atlas has room for these beside the plants.


class Junction(NamedTuple):
    switch: int
    lean: int  # The side to which its reverse way leads: 1 for the left, -1 for the right.


class Signal(NamedTuple):
    number: int
    lamp_m: Floats
    position_m: float | None  # On the train's own course, if it is there.
    junction: Junction | None  # The facing switch just beyond it.


class _Standing(NamedTuple):
    sign: Sign
    foot_m: Floats
    post_m: float  # How far its post reaches down.


class Lineside:
    def __init__(self, course: Course, tracks: TrackSamples, sector: Sector) -> None:
        self.signals: list[Signal] = []
        self._course, self._network = course, course.network
        self._tracks, self._sector = tracks, sector
        self._standing: list[_Standing] = []

    def add_signals(self) -> None:
        """Each that faces the train bears its name, and before a junction a route indicator."""
        network = self._network
        own = {block.signal: block.signal_m for block in self._course.blocks()}
        for signal in self._signals_near():
            place = signal_place(network, signal)
            facing = signal in own or self._faces_train(place)
            if network.blocks[block_of(signal)].is_linked and (not facing or self._crosses(place)):
                continue  # There is no room for it, and the signal before shows the same.
            head = Sign(Board.SIGNAL if facing else Board.BACK)
            foot_m = self._stand(head, place, SIGNAL_OUT_M, SIGNAL_LAMP_M - 0.75)
            if facing:
                lamp_m, junction = foot_m + np.array([0, 0, 0.75]), self._junction(signal, place)
                self.signals.append(Signal(signal, lamp_m, own.get(signal), junction))
                plate = Sign(Board.PLATE, signal_name(network, signal))
                self._stand(plate, place, SIGNAL_OUT_M, 2.9)
                if junction:
                    self._stand(Sign(Board.ROUTE), place, SIGNAL_OUT_M, SIGNAL_LAMP_M + 0.8)

    def add_boards(self, here_m: float, units: Units, limits: list[tuple[float, Sign]]) -> None:
        """Distance posts, limits and stop marks, along the train's own course."""
        course, until_m = self._course, here_m + _BOARD_RANGE_M + 200
        for position_m, reading_m in posts(course, here_m, until_m, units.long_m / 2):
            sign = Sign(Board.POST, f"{reading_m / units.long_m:.1f}")
            self._stand(sign, course.place(position_m - 2), 4.6, 1.0)
        last_m, up_m = -math.inf, 0.0
        for position_m, sign in limits:  # One that would stand behind another goes above it.
            up_m = up_m + 1.8 if position_m - last_m < _HIDDEN_WITHIN_M else 2.2
            last_m = position_m
            if here_m < position_m < until_m:
                self._stand(sign, course.place(position_m - 3), 2.9, up_m)
        for position_m, _ in course.marks():
            if here_m < position_m < until_m:
                self._stand(Sign(Board.STOP, "STOP"), course.place(position_m), 2.6, 2.3)

    def add_connections(self, switches: Sequence[int]) -> None:
        """Buffers, and an arrow at each switch that shows the way it is set."""
        network = self._network
        for road, start_m, end_m in self._tracks.stretches:
            line = network.roads[road]
            for number, place in (
                (line.start_connection, Place(road, 0.0, DOWN)),
                (line.end_connection, Place(road, line.length_m, UP)),
            ):
                _, kind, lanes = network.connections[number]
                if start_m <= place.offset_m <= end_m and lanes[0].road == road:
                    if kind is ConnectionKind.ENTRY:
                        self._stand(Sign(Board.BUFFERS, "■"), place, 0.0, 0.7)
                    elif kind is ConnectionKind.SWITCH:
                        arrow = "↑↖↗"[switches[number] * self._lean(number)]
                        self._stand(Sign(Board.SWITCH, arrow), place, 2.4, 0.2)

    def add_station_names(self, placed: Placed) -> None:
        boards = placed.pick(placed.figure == Figure.NAME_BOARD)
        stations, network = self._network.stations, self._network
        for at_m in boards.at_m[boards.distance_m < _BOARD_RANGE_M] if stations else ():
            apart_m = [math.dist(pose_at(network, each.marks[0])[:3], at_m) for each in stations]
            sign = Sign(Board.STATION, stations[apart_m.index(min(apart_m))].name)
            self._standing.append(_Standing(sign, at_m + np.array([0, 0, 2.3]), 2.3))

    def build(self, mesh: Mesh, atlas: PictureAtlas) -> Iterator[None]:
        """Pauses after each sign that had to be painted."""
        standing = sorted(self._standing, key=lambda each: self._distance_m(each.foot_m))
        pictures: dict[Subject, tuple[float, ...]] = {}
        shown = []
        for each in standing:
            in_range = not each.sign.text or self._distance_m(each.foot_m) < _BOARD_RANGE_M + 200
            if in_range and (each.sign in pictures or len(pictures) < _MOST_TEXTS):
                new = each.sign not in atlas.cells
                pictures[each.sign] = atlas.place(each.sign)
                shown.append(each)
                if new:
                    yield
        if shown:
            _put_up(mesh, shown[::-1], pictures, self._sector.heading_rad)

    def _crosses(self, place: Place) -> bool:
        """Whether it is on a crossover: a road with the reverse leg of a switch at each end."""
        ways = [exits(self._network, place.road, direction) for direction in (UP, DOWN)]
        return all([position for _, position in way] == [REVERSE] for way in ways)

    def _signals_near(self) -> Iterator[int]:
        network = self._network
        for road, start_m, end_m in self._tracks.stretches:
            for block in range(
                block_at(network, road, start_m), block_at(network, road, end_m) + 1
            ):
                for signal in (signal_of(block, UP), signal_of(block, DOWN)):
                    if start_m <= signal_place(network, signal).offset_m <= end_m:
                        yield signal

    def _stand(self, sign: Sign, place: Place, out_m: float, up_m: float) -> Floats:
        x_m, y_m, z_m, heading_rad, *_ = pose_at(self._network, place)
        left_m = out_m * self._tracks.free_side(*place)
        foot_m = np.array(
            [x_m - left_m * math.sin(heading_rad), y_m + left_m * math.cos(heading_rad), z_m + up_m]
        )
        self._standing.append(_Standing(sign, foot_m, up_m + 1.0))
        return foot_m

    def _faces_train(self, place: Place) -> bool:
        return math.cos(pose_at(self._network, place).heading_rad - self._sector.heading_rad) > 0

    def _junction(self, signal: int, place: Place) -> Junction | None:
        network, (road, _, direction) = self._network, place
        if not is_last_signal(network, signal) or len(exits(network, road, direction)) < 2:
            return None
        switch = connection_ahead(network, road, direction)
        return Junction(switch, self._lean(switch))

    def _lean(self, switch: int) -> int:
        """Whether the reverse way leans to the right or the left of the normal one."""
        points = []
        for road, direction in self._network.connections[switch].lanes[1:]:
            length_m = self._network.roads[road].length_m
            offset_m = min(60.0, length_m) if direction == UP else max(length_m - 60, 0.0)
            points.append(pose_at(self._network, Place(road, offset_m, direction)))
        normal, reverse = points
        bearing_rad = math.atan2(reverse.y_m - normal.y_m, reverse.x_m - normal.x_m)
        return 1 if math.sin(bearing_rad - normal.heading_rad) > 0 else -1

    def _distance_m(self, at_m: Floats) -> float:
        return math.dist(at_m, self._sector.origin_m)


def _put_up(
    mesh: Mesh, standing: list[_Standing], pictures: dict[Subject, tuple[float, ...]],
    heading_rad: float,
) -> None:  # fmt: skip
    signs = [each.sign for each in standing]
    feet_m = np.array([each.foot_m for each in standing])
    range_m = np.array([_BOARD_RANGE_M if sign.text else 2000.0 for sign in signs])
    sizes_m = np.array([sign.board.size_m for sign in signs])
    reflecting = Light(1.0, 0.45 * mesh.look.darkness, range_m)
    places = np.array([pictures[sign] for sign in signs])
    mesh.sprites(Material.SIGN, feet_m, sizes_m, places, (1, 1, 1), reflecting)
    tops_m = feet_m + 0.25 * np.array([math.cos(heading_rad), math.sin(heading_rad), 0.4])
    bases_m = tops_m - np.outer([each.post_m for each in standing], (0, 0, 1))
    mesh.strokes(bases_m, tops_m, 0.13, (0.42, 0.44, 0.46), Light(range_m=range_m))
