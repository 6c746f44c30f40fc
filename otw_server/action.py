"""What moves or shines in one frame: signal lamps, crossings, other trains and the weather."""

import math

import numpy as np

from libdb.plan import Plan
from libdb.vocabulary import HazardKind, Vehicle
from libnet.hazards import dark_signals
from libnet.link import Picture
from libnet.messages import CrossingState, TrainState
from librail.centreline import Floats
from librail.geometry import pose_at
from librail.network import SpanKind
from libui.outlook import hazards_on, switch_positions
from libui.palette import ASPECT_LOOKS, Shape
from otw_server.camera import Camera
from otw_server.mesh import LampQuad, Material, Mesh
from otw_server.obstacles import put_obstacle
from otw_server.precipitation import let_fall
from otw_server.scene import Scene
from otw_server.traffic import RoadTraffic
from otw_server.trains import put_gate, put_shadow, put_train

_SHAPES = (Shape.DISC, Shape.RING, Shape.DIAMOND, Shape.TRIANGLE, Shape.SQUARE)  # As the shader's.
_LAMP_M = 0.33
_TRAFFIC_RANGE_M = 900.0
_PASSED_M = 30.0
_LEAST_SHADOW_M = 3.0  # Ahead. Nearer, it would only clutter the windscreen.


class Animation:
    def __init__(
        self, scene: Scene, camera: Camera, state: TrainState, odometer_m: float, now_s: float
    ) -> None:
        self.mesh = Mesh(camera.eye_m, scene.look)
        self.sightings: dict[str, Floats] = {}  # Each stimulus that is drawn, and where it is.
        self._scene, self._camera, self._state = scene, camera, state
        self._odometer_m, self._now_s = odometer_m, now_s

    def light_signals(self, picture: Picture, plan: Plan) -> None:
        """Another line's signal is dark if nothing is known of it; the train's own is at stop."""
        wayside, dark = picture.wayside, dark_signals(picture.wayside.hazards)
        told, beside = dict(wayside.aspects), dict(picture.signals)
        for number, lamp_m, position_m, junction in self._scene.signals:
            own, stimulus = position_m is not None, f"signal:{number}"
            aspect = told.get(number, 0 if own else beside.get(number))
            if aspect is None or not self._in_sight(stimulus, position_m, lamp_m):
                continue
            self.sightings[stimulus] = lamp_m
            if number not in dark:
                colour, shape = ASPECT_LOOKS[plan.signalling.aspects[aspect].colour]
                least = 1.0 if own else 0.5
                lamp = LampQuad(lamp_m, colour.unit, _LAMP_M, least, _SHAPES.index(shape), True)
                self.mesh.lamps(Material.BEACON if own else Material.LAMP, [lamp])
            if junction and aspect and own:
                self._show_route(
                    lamp_m, junction.lean * dict(wayside.switches).get(junction.switch, 0)
                )

    def obstruct(self, picture: Picture) -> None:
        course = self._scene.course
        for hazard, (position_m, _) in hazards_on(course, picture.wayside, HazardKind.OBSTRUCTION):
            stimulus = f"obstruction:{hazard.number}"
            if self._in_sight(stimulus, position_m, self._camera.eye_m):
                self.sightings[stimulus] = put_obstacle(self.mesh, course, position_m, hazard)

    def work_crossings(self, picture: Picture, traffic: RoadTraffic) -> None:
        states = {each.crossing: each for each in picture.wayside.crossings}
        range_m = min(_TRAFFIC_RANGE_M, self._state.sight_m)
        for highway in self._scene.highways:
            crossing = states.get(highway.number, CrossingState(highway.number))
            if math.dist(highway.centre_m, self._camera.eye_m) < range_m:
                traffic.work(self.mesh, highway, crossing, self._now_s)
            stimulus = f"vehicle:{highway.number}"
            position_m = self._scene.crossings_m.get(highway.number)
            stuck = crossing.vehicle is Vehicle.STUCK
            if stuck and self._in_sight(stimulus, position_m, highway.centre_m):
                road = -1 if position_m is None else self._scene.course.place(position_m).road
                at_m = traffic.strand(self.mesh, highway, crossing, road, self._now_s)
                self.sightings[stimulus] = at_m

    def run_trains(self, picture: Picture, plan: Plan) -> None:
        network, sector = self._scene.course.network, self._scene.sector
        for marker in picture.neighbours:
            length_m = plan.train(marker.train).stock.length_m
            if sector.holds(np.array(pose_at(network, marker.front)[:3]), length_m + 150):
                switches = switch_positions(network, picture.wayside)
                put_train(self.mesh, network, marker, length_m, switches, self._now_s)
        if (ahead := picture.wayside.train_ahead) and picture.neighbours:
            self.sightings["train:0"] = np.add(pose_at(network, ahead)[:3], (0.0, 0.0, 2.0))

    def cast_shadow(self, picture: Picture, plan: Plan) -> None:
        if (shadow := picture.shadow) is None:
            return
        course, length_m = self._scene.course, plan.train(shadow.marker.train).stock.length_m
        if _LEAST_SHADOW_M < shadow.ahead_m < self._state.sight_m + length_m:
            switches = switch_positions(course.network, picture.wayside)
            put_shadow(self.mesh, course.network, shadow.marker, length_m, switches, self._now_s)
        if shadow.stops_at_m is not None and self._odometer_m < shadow.stops_at_m < course.end_m:
            put_gate(self.mesh, course, shadow.stops_at_m)

    def precipitate(self) -> None:
        state = self._state
        if not any(
            kind is SpanKind.TUNNEL and start_m <= state.offset_m <= end_m
            for kind, start_m, end_m in self._scene.course.network.roads[state.road].spans
        ):
            let_fall(
                self.mesh,
                self._camera,
                state.weather,
                self._odometer_m,
                state.speed_ms,
                self._now_s,
            )

    def _show_route(self, lamp_m: Floats, lean: int) -> None:
        """A row of white lamps above a signal, which points the way that the junction is set."""
        step_m = (0.0, 0.0, 0.19 if lean else 0.24) - 0.2 * lean * self._camera.axes[0]
        foot_m = np.add(lamp_m, (0.0, 0.0, 1.35)) - 1.5 * step_m - 0.1 * self._camera.axes[2]
        lamps = [LampQuad(foot_m + n * step_m, (1.0, 1.0, 0.95), 0.1, 0.3) for n in range(4)]
        self.mesh.lamps(Material.LAMP, lamps)

    def _in_sight(self, stimulus: str, position_m: float | None, at_m: Floats) -> bool:
        """Along the train's own line, sight is measured by the track, as the train measures it."""
        sight_m = self._state.sight_m
        if position_m is None:
            return math.dist(at_m, self._camera.eye_m) <= sight_m
        ahead_m = position_m - self._odometer_m
        return stimulus in self._state.stimuli or -_PASSED_M < ahead_m <= sight_m
