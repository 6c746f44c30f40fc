"""The trains on the plan, each with a tag of its figures."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ctc.display import wording
from ctc.display.indications import Indications
from ctc.display.wording import Phrase
from libdb.plan import Plan
from libnet.link import Shadow
from libnet.messages import TrainMarker
from librail.course import Course, switches_under
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.painter import upper_side
from libui.plan.sheet import Sheet, pairs, xy
from libui.risk_levels import ALARMING

_ARROW = (3 + 0j, -7 + 6.5j, -17 + 6.5j, -17 - 6.5j, -7 - 6.5j)
_MOST_FULL_TAGS, _MOST_TAGS = 12, 40
_FURTHEST_KEPT = 70.0
_TAG_HEIGHT, _LINE_HEIGHT = 24.0, 18.0


class TrainMarks:
    def __init__(
        self, plan: Plan, sheet: Sheet, buttons: Buttons, follow: Callable[[str], None]
    ) -> None:
        self._plan, self._sheet, self._buttons, self._follow = plan, sheet, buttons, follow
        self._lengths_m = {train.id: train.stock.length_m for train in plan.trains}
        self._tags: dict[str, complex] = {}  # Where each train's tag last stood, from the train.

    def draw(
        self, canvas: Canvas, indications: Indications, labels: LabelPlacer, followed: str
    ) -> None:
        everywhere = indications.state.trains
        trains = [everywhere[index] for index in self._sheet.visible([t.front for t in everywhere])]
        for train in trains:
            self._draw_body(canvas, train, indications)
        # In a crowd, only the trains that call for attention have their figures beside them.
        notable = {t.train for t in trains if t.train == followed or self._is_notable(t)}
        for train in sorted(trains, key=lambda train: train.train not in notable)[:_MOST_TAGS]:
            full = train.train in notable or len(trains) <= _MOST_FULL_TAGS
            self._draw_tag(canvas, train, labels, train.train == followed, full)

    def draw_shadow(self, canvas: Canvas, shadow: Shadow, labels: LabelPlacer) -> None:
        """Hollow, so that it can be told from the train that it lies over."""
        front = shadow.marker.front
        nose, heading = self._sheet.point(front), self._sheet.heading(front)
        outline = [xy(nose + heading * (corner + 7) * 1.4 - heading * 7) for corner in _ARROW]
        canvas.polyline(outline, palette.VIOLET, 2.5, closed=True)
        anchor, width = nose - 7 * heading, canvas.text_width(shadow.name, 13, True) + 14
        if box := labels.room(anchor, upper_side(heading), width, _TAG_HEIGHT, 22, True):
            canvas.line(xy(anchor), xy(nearest_edge(box, anchor)), palette.VIOLET, 1.2)
            canvas.rectangle(box, palette.VIOLET, 4)
            canvas.text(shadow.name, box.centre, 13, palette.BACKGROUND, "centre", True)

    def _is_notable(self, train: TrainMarker) -> bool:
        at_risk = wording.risk(train, self._plan.forecast_leads).colour in ALARMING
        return train.silent or at_risk or wording.is_raised(self._plan, train)

    def _draw_body(self, canvas: Canvas, train: TrainMarker, indications: Indications) -> None:
        sheet, length_m = self._sheet, self._lengths_m.get(train.train, 0.0)
        colour = palette.MUTED if train.silent else palette.WHITE
        nose, heading = sheet.point(train.front), sheet.heading(train.front)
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

    def _draw_tag(
        self, canvas: Canvas, train: TrainMarker, labels: LabelPlacer, chosen: bool, full: bool
    ) -> None:
        name = canvas.shortened(train.train, 14, 110, True)
        speed = (
            f"{wording.speed_number(self._plan, train.speed_ms)} {wording.speed_unit(self._plan)}"
        )
        late, risk = wording.lateness(train), wording.risk(train, self._plan.forecast_leads)
        raised = wording.is_raised(self._plan, train)
        danger = wording.danger(self._plan, train) if raised else Phrase("")
        if not (raised and train.accident):
            risk = risk._replace(text=f"risk {risk.text}")
        if train.silent:
            speed, late, risk = "", Phrase("not heard", palette.ORANGE), Phrase("")
        name_width = canvas.text_width(name, 14, True) + 14
        danger_width = canvas.text_width(danger.text, 12, True) + 14
        width = max(name_width + 72, 142, danger_width) if full else name_width
        heading = self._sheet.heading(train.front)
        anchor = self._sheet.point(train.front) - 7 * heading
        height = _TAG_HEIGHT + (full + bool(danger.text)) * _LINE_HEIGHT
        last = self._tags.pop(train.train, None)
        before = None if last is None else Box(*xy(anchor + last), width, height)
        box = labels.room(anchor, -upper_side(heading), width, height, 26, full, before)
        if box is None:
            return
        if abs(nearest_edge(box, anchor) - anchor) < _FURTHEST_KEPT:
            self._tags[train.train] = complex(box.x, box.y) - anchor
        edge = nearest_edge(box, anchor)
        canvas.line(xy(anchor), xy(edge), palette.MUTED, 1.2)
        canvas.rectangle(box, palette.BLUE if chosen else palette.FAINT, 4)
        canvas.rectangle(box.inset(2 if chosen else 1), palette.SURFACE, 3)
        top, under = box.y + _TAG_HEIGHT / 2 + 1, box.y + _TAG_HEIGHT + 7
        canvas.text(name, (box.x + 7, top), 14, palette.WHITE, bold=True)
        if full:
            canvas.text(speed, (box.right - 7, top), 13, palette.WHITE, "right")
            canvas.text(late.text, (box.x + 7, under), 12, late.colour)
            draw_risk(canvas, risk, box.right - 7, under, 12)
            at = box.x + 7, under + _LINE_HEIGHT
            canvas.text(danger.text, at, 12, danger.colour, bold=True)
        self._buttons.add(f"tag {train.train}", box, partial(self._follow, train.train))


def draw_risk(canvas: Canvas, risk: Phrase, right: float, y: float, size: float) -> None:
    """A high risk is a filled plate, so that it stands out whatever the eye makes of its hue."""
    if risk.colour in ALARMING:
        width = canvas.text_width(risk.text, size, True)
        canvas.rectangle(
            Box(right - width - 4, y - size * 0.68, width + 8, size * 1.36), risk.colour, 3
        )
        canvas.text(risk.text, (right, y), size, palette.ink_on(risk.colour), "right", True)
    else:
        canvas.text(risk.text, (right, y), size, risk.colour, "right")
