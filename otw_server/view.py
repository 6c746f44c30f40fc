"""The view as a display: follows the train, adds what moves, and says what was seen."""

import math

from libdb.object_file import read_objects
from libnet.link import Link, Shadow
from libnet.messages import TrainState
from librail.centreline import Floats
from librail.weather import Weather, sight_m
from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Display, Viewport
from libui.graphics import is_software
from libui.layer import Layer
from libui.outlook import course_round, from_leading_end
from libui.stimulus_timing import StimulusTimer
from libui.units import UNITS, Units
from otw_server.action import Animation
from otw_server.camera import Camera, camera_at, field_of_view_rad
from otw_server.looks import look_for
from otw_server.painter import Batch, painter
from otw_server.reckoning import Reckoner
from otw_server.scene import SceneKeeper
from otw_server.traffic import RoadTraffic

_SAMPLES = 4


class View(Display):
    """`smooth` edges cost too much in software, so by default only a graphics card draws them."""

    def __init__(self, link: Link, smooth: bool | None = None) -> None:
        self._link, self._smooth = link, smooth
        inputs = link.inputs
        self._network, self._plan = inputs.network, inputs.plan
        landscape = read_objects(inputs.object_path, inputs.network)
        self._stage = SceneKeeper(inputs.network, landscape, inputs.plan)
        self._reckoner, self._stimulus_timer = Reckoner(), StimulusTimer(link)
        self._traffic = RoadTraffic(inputs.plan.settings.crossings)
        self._field_rad = field_of_view_rad(inputs.plan.settings.view)
        self._sampled, self._resolved = Layer(depth=True, samples=_SAMPLES), Layer()
        self._drawn: tuple[object, ...] = ()
        self._odometer_m = math.nan
        self._blur_m = 0.0
        self._rehearsed = False

    def update(self, now_s: float) -> bool:
        return self._moment() != self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn, state = self._moment(), self._link.picture.train
        if self._smooth is None:
            self._smooth = not is_software()
        if state is not None:
            link = self._link
            self._draw_edged(viewport, from_leading_end(link.inputs, state, link.picture.wayside))
            if state.reversing:
                _label_rear_camera(viewport)
            if link.picture.shadow:
                _label_shadow(viewport, link.picture.shadow, UNITS[self._plan.settings.cab.units])
            return
        if not self._rehearsed:
            self._rehearsed = True
            self._draw_edged(viewport, self._starting_state())
            self._stimulus_timer.drew(())
        Canvas(viewport, 1, 1).clear(palette.BACKGROUND)

    def prepare(self) -> bool:
        return self._stage.work()

    def shown(self, now_s: float) -> None:
        self._stimulus_timer.shown(now_s)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        return {"view": viewport}

    def _now_s(self) -> float:
        moment_s = self._link.picture.moment_s
        return self._link.now_s() if moment_s is None else moment_s

    def _moment(self) -> tuple[object, ...]:
        picture = self._link.picture
        now_s = None if picture.stale else self._now_s()
        around = picture.wayside, picture.neighbours, picture.signals, picture.shadow
        return now_s, picture.train, *around

    def _starting_state(self) -> TrainState:
        """Drawn unseen while there is no train, so that the first true frame is not a slow one."""
        train, settings = self._plan.watched_trains[0], self._plan.settings
        weather = settings.weather.kind or Weather.DRY
        in_sight_m = sight_m(weather, settings.view.sight_m)
        return TrainState(train.id, 0.0, *train.start, weather=weather, sight_m=in_sight_m)

    def _draw_edged(self, viewport: Viewport, state: TrainState) -> None:
        if not self._smooth:
            self._draw_world(viewport, state)
            return
        with self._resolved.target(viewport.width, viewport.height) as whole:
            with self._sampled.target(viewport.width, viewport.height):
                self._draw_world(whole, state)
            self._sampled.copy(whole)
        self._resolved.copy(viewport)

    def _draw_world(self, viewport: Viewport, state: TrainState) -> None:
        picture, plan, now_s = self._link.picture, self._plan, self._now_s()
        self._move_to(self._reckoner.odometer_m(state, now_s))
        course = course_round(self._network, state, picture.wayside, 300.0, 300.0)
        camera = camera_at(course, self._odometer_m, self._field_rad)
        look = look_for(plan.settings.view.look, state.weather, state.sight_m)
        scene = self._stage.scene(camera, look, state, picture.wayside)
        action = Animation(scene, camera, state, self._odometer_m, now_s)
        action.light_signals(picture, plan)
        action.work_crossings(picture, self._traffic)
        action.obstruct(picture)
        action.run_trains(picture, plan)
        action.cast_shadow(picture, plan)
        action.precipitate()
        moving = Batch(camera.eye_m, action.mesh.finished(), {})
        painter().paint(
            viewport, camera, look, scene.batch, moving, self._blur_m, bool(self._smooth)
        )
        sightings = action.sightings.items()
        self._stimulus_timer.drew(
            [name for name, at_m in sightings if _in_picture(camera, at_m, viewport)]
        )

    def _move_to(self, odometer_m: float) -> None:
        """Sleepers are blurred by the way made in a frame, or they would flicker."""
        moved_m = odometer_m - self._odometer_m
        if 0 <= moved_m < 50:
            self._blur_m += 0.25 * (moved_m - self._blur_m)
        self._odometer_m = odometer_m


def _label_rear_camera(viewport: Viewport) -> None:
    with Canvas(viewport, 900, 300) as canvas:
        canvas.outline(canvas.box, palette.YELLOW, 4)
        label = Box(canvas.width / 2 - 120, 0, 240, 28)
        canvas.rectangle(label, palette.YELLOW)
        canvas.text("REVERSE: REAR CAMERA", label.centre, 15, palette.BACKGROUND, "centre", True)


def _label_shadow(viewport: Viewport, shadow: Shadow, units: Units) -> None:
    side = "ahead" if shadow.ahead_m > 0 else "behind"
    where = (
        f"{units.distance(abs(shadow.ahead_m))} {side}" if abs(shadow.ahead_m) >= 0.5 else "level"
    )
    text = f"{shadow.name}: {units.speed(shadow.marker.speed_ms)} {units.speed_name}, {where}"
    with Canvas(viewport, 900, 300) as canvas:
        label = Box(8, 8, canvas.text_width(text, 15, True) + 20, 28)
        canvas.rectangle(label, palette.VIOLET, 4)
        canvas.text(text, label.centre, 15, palette.BACKGROUND, "centre", True)


def _in_picture(camera: Camera, at_m: Floats, viewport: Viewport) -> bool:
    pixel = camera.project(at_m, viewport.width, viewport.height)
    return pixel is not None and viewport._replace(x=0, y=0).holds(*pixel)
