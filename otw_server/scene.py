"""The still world ahead of the train, built a little at a time and replaced as it runs on."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from libdb.objects import HIGHWAY_M, Ground, Landscape
from libdb.plan import Plan
from libnet.messages import TrainState, Wayside
from librail.course import Course
from librail.geometry import pose_at
from librail.network import Network
from librail.profile import look_ahead_m
from libui.outlook import course_round, is_on, switch_positions
from libui.units import UNITS
from otw_server import permanent_way, terrain
from otw_server.atlas import PictureAtlas
from otw_server.boards import limit_boards
from otw_server.camera import Camera, Sector
from otw_server.highway import Highway
from otw_server.lineside import Lineside, Signal
from otw_server.looks import Look
from otw_server.mesh import Mesh
from otw_server.objects import Objects
from otw_server.overhead_line import string_overhead_line
from otw_server.painter import Batch
from otw_server.tracks import TrackIndex

# How far the eye may move and turn before a new scene is begun; twice that, and it is waited for.
RENEW_M = 100.0
_RENEW_RAD = math.radians(6)
_PRESSING = 1.5  # The wear from which frames do the building, since spare time has not.
_LEAST_TRACK_M = 2200.0


class Scene(NamedTuple):
    sector: Sector
    look: Look
    built_for: tuple[object, ...]  # The switches and the hazards.
    course: Course
    batch: Batch
    signals: list[Signal]
    highways: list[Highway]
    crossings_m: dict[int, float]  # The positions of those on the course.

    def wear(self, camera: Camera) -> float:
        """Reaches 1 when it is time for the next scene."""
        east_m, north_m, _ = camera.eye_m - self.sector.origin_m
        heading_rad = self.sector.heading_rad
        back_m = -east_m * math.cos(heading_rad) - north_m * math.sin(heading_rad)
        turn_rad = abs(math.remainder(camera.heading_rad - heading_rad, math.tau))
        return max(math.hypot(east_m, north_m) / RENEW_M, turn_rad / _RENEW_RAD, back_m / 5)


class SceneKeeper:
    """Keeps a scene that suits the camera."""

    def __init__(self, network: Network, landscape: Landscape, plan: Plan) -> None:
        self._network, self._landscape, self._plan = network, landscape, plan
        self._index, self._objects = TrackIndex(network), Objects(landscape)
        self._ground, self._atlas = Ground(landscape.tiles), PictureAtlas()
        places = [pose_at(network, crossing.places[0])[:3] for crossing in network.crossings]
        self._crossings_m = np.array(places).reshape(-1, 3)
        self._scene: Scene | None = None
        self._building: Generator[None, None, Scene] | None = None

    def scene(self, camera: Camera, look: Look, state: TrainState, wayside: Wayside) -> Scene:
        """The present one, unless it is of no use: then a new one is built at once."""
        scene = self._scene
        wear = scene.wear(camera) if scene else math.inf
        if scene and wear <= 2 and scene.look == look and is_on(scene.course, state):
            pressing = wear > _PRESSING or scene.built_for != (wayside.switches, wayside.hazards)
            if (wear > 1 or pressing) and self._building is None:
                self._building = self._build(camera, look, state, wayside)
            if pressing:
                self.work()
            return scene
        self._building = self._build(camera, look, state, wayside)
        while self.work():
            pass
        assert self._scene is not None
        return self._scene

    def work(self) -> bool:
        """Take the next scene one step further, and say whether it needs more."""
        if self._building is not None:
            try:
                next(self._building)
            except StopIteration as finished:
                self._scene, self._building = finished.value, None
        return self._building is not None

    def _build(
        self, camera: Camera, look: Look, state: TrainState, wayside: Wayside
    ) -> Generator[None, None, Scene]:
        network, mesh = self._network, Mesh(camera.eye_m, look)
        half_angle_rad = camera.field_rad / 2 + 2 * _RENEW_RAD
        sector = Sector(camera.eye_m, camera.heading_rad, half_angle_rad, look.reach_m + RENEW_M)
        line_m = min(max(state.sight_m, _LEAST_TRACK_M), look.reach_m) + 2 * RENEW_M
        line = sector._replace(reach_m=line_m)
        switches = switch_positions(network, wayside)
        course = course_round(network, state, wayside, 2 * RENEW_M, line_m)
        tracks = self._index.within(line)
        yield
        permanent_way.lay_bed(mesh, network, tracks)
        permanent_way.lay_rails(mesh, network, tracks, switches)
        yield
        if not look.wire_frame:
            permanent_way.raise_banks(mesh, tracks, self._ground)
        permanent_way.bore_tunnels(mesh, tracks)
        yield
        string_overhead_line(mesh, tracks)
        yield
        near = np.flatnonzero(line.holds(self._crossings_m, HIGHWAY_M)).tolist()
        highways = [Highway(network, number, self._ground) for number in near]
        for highway in highways:
            highway.build(mesh)
            yield
        lineside = Lineside(course, tracks, line)
        yield from self._build_land(mesh, sector, lineside)
        settings, stock = self._plan.settings, self._plan.train(state.train).stock
        if settings.view.signals:
            lineside.add_signals()
        units, far_m = UNITS[settings.cab.units], look_ahead_m(stock)
        far = course_round(network, state, wayside, far_m, far_m + RENEW_M)
        lineside.add_boards(state.odometer_m, units, limit_boards(far, wayside, stock, units))
        lineside.add_connections(switches)
        yield
        yield from lineside.build(mesh, self._atlas)
        batch = Batch(mesh.origin_m, mesh.finished(), dict(self._atlas.cells))
        yield
        crossings_m = {number: position_m for position_m, number in course.crossings()}
        built_for = wayside.switches, wayside.hazards
        return Scene(
            sector, look, built_for, course, batch, lineside.signals, highways, crossings_m
        )

    def _build_land(self, mesh: Mesh, sector: Sector, lineside: Lineside) -> Generator[None]:
        tiles = terrain.tiles_within(self._landscape.tiles, sector)
        placed = self._objects.within(tiles, sector)
        yield
        for first in range(0, len(placed.at_m), 600):
            self._objects.build(mesh, placed.pick(slice(first, first + 600)))
            yield
        terrain.spread_ground(mesh, self._landscape.tiles[tiles], sector)
        yield
        self._objects.plant(mesh, placed, self._atlas)
        self._objects.light_lamps(mesh, placed)
        lineside.add_station_names(placed)
        yield
