"""The view as a display: follows the train, adds what moves, and says what was seen."""

import math

from libdb.centreline import Floats
from libdb.network import SpanKind
from libdb.object_file import read_objects
from libdb.vocabulary import Vehicle
from libnet.link import Link
from libnet.messages import CrossingState, TrainState
from libui import palette
from libui.canvas import Canvas
from libui.display import Display, Viewport
from libui.graphics import is_software
from libui.layer import Layer
from libui.outlook import course_round, switch_positions
from libui.palette import Shape
from libui.units import UNITS
from libui.witness import Witness
from otw_server import traffic
from otw_server.camera import Camera, camera_at, field_of_view_rad
from otw_server.looks import look_for
from otw_server.mesh import Lamp, Material, Mesh
from otw_server.painter import Batch, painter
from otw_server.precipitation import let_fall
from otw_server.reckoning import Reckoner
from otw_server.scene import Scene, Stage
from otw_server.trains import put_train
from otw_server.windscreen import PILLAR, draw_windscreen

_SHAPES = (Shape.DISC, Shape.RING, Shape.DIAMOND, Shape.TRIANGLE, Shape.SQUARE)  # As the shader's.
_LAMP_M = 0.33
_TRAFFIC_RANGE_M = 900.0
_SAMPLES = 4

Sightings = dict[str, Floats]  # Each stimulus that is drawn, and where it is.


class View(Display):
    """`smooth` edges cost too much in software, so by default only a graphics card draws them."""

    def __init__(self, link: Link, smooth: bool | None = None) -> None:
        self._link, self._smooth = link, smooth
        inputs = link.inputs
        self._network, self._plan = inputs.network, inputs.plan
        landscape = read_objects(inputs.object_path, inputs.network)
        self._stage = Stage(inputs.network, landscape, UNITS[inputs.plan.settings.cab.units])
        self._reckoner, self._witness = Reckoner(), Witness(link)
        self._sampled, self._resolved = Layer(depth=True, samples=_SAMPLES), Layer()
        self._drawn: tuple[object, ...] = ()
        self._odometer_m = math.nan
        self._blur_m = 0.0

    def update(self, now_s: float) -> bool:
        return self._moment() != self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn, state = self._moment(), self._link.picture.train
        if self._smooth is None:
            self._smooth = not is_software()
        if state is None:
            Canvas(viewport, 1, 1).clear(palette.BACKGROUND)
            return
        if self._smooth:
            with self._resolved.target(viewport.width, viewport.height) as whole:
                with self._sampled.target(viewport.width, viewport.height):
                    self._draw_world(whole, state)
                self._sampled.copy(whole)
            self._resolved.copy(viewport)
        else:
            self._draw_world(viewport, state)
        draw_windscreen(viewport)

    def shown(self, now_s: float) -> None:
        self._witness.shown(now_s)

    def _moment(self) -> tuple[object, ...]:
        picture = self._link.picture
        now_s = None if picture.stale else self._link.now_s()
        return now_s, picture.train, picture.wayside, picture.neighbours

    def _draw_world(self, viewport: Viewport, state: TrainState) -> None:
        now_s, wayside, settings = (
            self._link.now_s(),
            self._link.picture.wayside,
            self._plan.settings,
        )
        self._move_to(self._reckoner.odometer_m(state, now_s))
        course = course_round(self._network, state, wayside, 300.0, 300.0)
        camera = camera_at(course, self._odometer_m, field_of_view_rad(settings.view))
        look = look_for(settings.view.look, state.weather, state.sight_m)
        scene = self._stage.scene(camera, look, state, wayside)
        mesh = Mesh(camera.eye_m, look)
        sightings = self._light_signals(mesh, scene, state)
        sightings |= self._work_crossings(mesh, scene, state, now_s)
        self._run_trains(mesh, now_s)
        if not self._underground(state):
            let_fall(mesh, camera, state.weather, self._odometer_m, state.speed_ms, now_s)
        moving = Batch(mesh.origin_m, mesh.finished(), {})
        painter().paint(viewport, camera, look, scene.batch, moving, self._blur_m)
        self._witness.drew(
            [name for name, at_m in sightings.items() if _in_picture(camera, at_m, viewport)]
        )

    def _move_to(self, odometer_m: float) -> None:
        """Sleepers are blurred by the way made in a frame, or they would seem to stand or flicker."""
        moved_m = odometer_m - self._odometer_m
        if 0 <= moved_m < 50:
            self._blur_m += 0.25 * (moved_m - self._blur_m)
        self._odometer_m = odometer_m

    def _in_sight(
        self, stimulus: str, position_m: float | None, at_m: Floats, mesh: Mesh, state: TrainState
    ) -> bool:
        """Along the train's own line, sight is measured by the track, as the train measures it."""
        if position_m is None:
            return math.dist(at_m, mesh.origin_m) <= state.sight_m
        return stimulus in state.stimuli or -30 < position_m - self._odometer_m <= state.sight_m

    def _light_signals(self, mesh: Mesh, scene: Scene, state: TrainState) -> Sightings:
        """Another line's signal is dark if nothing is known of it; the train's own is at stop."""
        aspects, sightings = dict(self._link.picture.wayside.aspects), {}
        lamps: dict[Material, list[Lamp]] = {Material.LAMP: [], Material.BEACON: []}
        for number, lamp_m, position_m in scene.signals:
            own, stimulus = position_m is not None, f"signal:{number}"
            if (own or number in aspects) and self._in_sight(
                stimulus, position_m, lamp_m, mesh, state
            ):
                aspect = self._plan.signalling.aspects[aspects.get(number, 0)]
                colour, shape = palette.ASPECT_LOOKS[aspect.colour]
                lamp = Lamp(
                    lamp_m, colour.unit, _LAMP_M, 1.0 if own else 0.5, _SHAPES.index(shape), True
                )
                lamps[Material.BEACON if own else Material.LAMP].append(lamp)
                sightings[stimulus] = lamp_m
        for material, lit in lamps.items():
            mesh.lamps(material, lit)
        return sightings

    def _work_crossings(
        self, mesh: Mesh, scene: Scene, state: TrainState, now_s: float
    ) -> Sightings:
        states = {each.crossing: each for each in self._link.picture.wayside.crossings}
        settings, sightings = self._plan.settings.crossings, {}
        for highway in scene.highways:
            number, stimulus = highway.number, f"vehicle:{highway.number}"
            crossing, position_m = (
                states.get(number, CrossingState(number)),
                scene.crossings_m.get(number),
            )
            if math.dist(highway.centre_m, mesh.origin_m) < min(_TRAFFIC_RANGE_M, state.sight_m):
                traffic.work_gates(mesh, highway, crossing, settings, now_s)
                traffic.drive_cars(mesh, highway, crossing, settings, now_s)
            stuck = crossing.vehicle is Vehicle.STUCK
            if stuck and self._in_sight(stimulus, position_m, highway.centre_m, mesh, state):
                road = -1 if position_m is None else scene.course.place(position_m).road
                stuck_s = now_s - crossing.vehicle_since_s
                sightings[stimulus] = traffic.strand_vehicle(mesh, highway, road, stuck_s)
        return sightings

    def _run_trains(self, mesh: Mesh, now_s: float) -> None:
        picture = self._link.picture
        for marker in picture.neighbours:
            length_m = self._plan.train(marker.train).stock.length_m
            switches = switch_positions(self._network, picture.wayside)
            put_train(mesh, self._network, marker, length_m, switches, now_s)

    def _underground(self, state: TrainState) -> bool:
        return any(
            kind is SpanKind.TUNNEL and start_m <= state.offset_m <= end_m
            for kind, start_m, end_m in self._network.roads[state.road].spans
        )


def _in_picture(camera: Camera, at_m: Floats, viewport: Viewport) -> bool:
    _, _, width, height = viewport
    pixel = camera.project(at_m, width, height)
    return pixel is not None and PILLAR < pixel[0] / width < 1 - PILLAR and 0 < pixel[1] < height
