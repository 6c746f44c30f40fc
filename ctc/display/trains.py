"""The trains on the map, each with a tag of its figures."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ctc.display.indications import Indications
from ctc.display.tags import Tags, draw_leader, draw_shadow_name, draw_tag
from ctc.display.view import Scene
from libdb.plan import Plan
from libnet.link import Shadow
from libnet.messages import TrainMarker
from librail.course import Course, switches_under
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Canvas
from libui.plan.labels import LabelPlacer
from libui.plan.painter import upper_side
from libui.plan.sheet import Sheet, pairs, xy

_ARROW = (3 + 0j, -7 + 6.5j, -17 + 6.5j, -17 - 6.5j, -7 - 6.5j)
_MOST_FULL_TAGS, _MOST_TAGS = 12, 50


class TrainMarks:
    def __init__(self, plan: Plan, sheet: Sheet) -> None:
        self._sheet, self._tags = sheet, Tags(plan, may_cover_track=True)
        self._lengths_m = {train.id: train.stock.length_m for train in plan.trains}

    def draw(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        sheet, everywhere = self._sheet, scene.indications.state.trains
        trains = [everywhere[index] for index in sheet.visible([t.front for t in everywhere])]
        noses = {t.train: (sheet.point(t.front), sheet.heading(t.front)) for t in trains}
        for train in trains:
            self._draw_body(canvas, train, *noses[train.train], scene.indications)
        # In a crowd, only the trains that call for attention have their figures beside them.
        notable = {
            train.train
            for train in trains
            if train.train == scene.followed or train.silent or self._tags.is_at_risk(train)
        }
        tags = []
        for train in sorted(trains, key=lambda train: train.train not in notable)[:_MOST_TAGS]:
            full = train.train in notable or len(trains) <= _MOST_FULL_TAGS
            nose, heading = noses[train.train]
            anchor, side = nose - 7 * heading, -upper_side(heading)
            if tag := self._tags.place(canvas, labels, train, anchor, side, full):
                draw_leader(canvas, tag)
                tags.append(tag)
        for tag in tags:
            draw_tag(canvas, tag, tag.train.train == scene.followed)
            buttons.add(f"tag {tag.train.train}", tag.box, partial(follow, tag.train.train))
        if scene.shadow:
            self._draw_shadow(canvas, scene.shadow, labels)

    def _draw_shadow(self, canvas: Canvas, shadow: Shadow, labels: LabelPlacer) -> None:
        """Hollow, so that it can be told from the train that it lies over."""
        front = shadow.marker.front
        nose, heading = self._sheet.point(front), self._sheet.heading(front)
        outline = [xy(nose + heading * (corner + 7) * 1.4 - heading * 7) for corner in _ARROW]
        canvas.polyline(outline, palette.VIOLET, 2.5, closed=True)
        draw_shadow_name(canvas, labels, shadow.name, nose - 7 * heading, upper_side(heading))

    def _draw_body(
        self,
        canvas: Canvas,
        train: TrainMarker,
        nose: complex,
        heading: complex,
        indications: Indications,
    ) -> None:
        sheet, length_m = self._sheet, self._lengths_m.get(train.train, 0.0)
        colour = palette.MUTED if train.silent else palette.WHITE
        outline = [nose + heading * (corner + 7) * 1.3 - heading * 7 for corner in _ARROW]
        canvas.polygon([xy(corner) for corner in outline], palette.BACKGROUND)
        if length_m * sheet.camera.scale > 17:
            switches = switches_under(sheet.network, train.front, train.rear, indications.positions)
            course = Course(sheet.network, train.front, switches, length_m, 0.0)
            places = [course.place(float(back_m)) for back_m in np.linspace(-length_m, 0, 16)]
            body = np.array([sheet.point(place) for place in places])
            body[-1] -= 7 * heading
            body = body[(np.abs(body - nose) >= 6.9)]
            canvas.polyline(pairs(body), colour, 13)
        canvas.polygon([xy(nose + heading * corner) for corner in _ARROW], colour)
