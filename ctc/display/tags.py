"""The tags that tell a train's figures, and the name of a replay's ghost, on either view."""

from ctc.display import wording
from ctc.display.wording import Phrase
from libdb.plan import Plan
from libnet.messages import TrainMarker
from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import xy
from libui.risk_levels import ALARMING

_FURTHEST_KEPT = 70.0
_TAG_HEIGHT, _LINE_HEIGHT = 24.0, 18.0


class Tags:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._last: dict[str, complex] = {}  # Where each train's tag last stood, from the train.

    def is_at_risk(self, train: TrainMarker) -> bool:
        is_high = wording.risk(train, self._plan.forecast_leads).colour in ALARMING
        return is_high or wording.is_raised(self._plan, train)

    def draw(
        self, canvas: Canvas, labels: LabelPlacer, train: TrainMarker, anchor: complex,
        side: complex, chosen: bool, full: bool = True,
    ) -> Box | None:  # fmt: skip
        """Unless it is `full`, it has only the name. None if there is no room for it."""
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
        height = _TAG_HEIGHT + (full + bool(danger.text)) * _LINE_HEIGHT
        last = self._last.pop(train.train, None)
        before = None if last is None else Box(*xy(anchor + last), width, height)
        box = labels.room(anchor, side, width, height, 26, full, before)
        if box is None:
            return None
        if abs(nearest_edge(box, anchor) - anchor) < _FURTHEST_KEPT:
            self._last[train.train] = complex(box.x, box.y) - anchor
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
        return box


def draw_shadow_name(
    canvas: Canvas, labels: LabelPlacer, name: str, anchor: complex, side: complex
) -> None:
    width = canvas.text_width(name, 13, True) + 14
    if box := labels.room(anchor, side, width, _TAG_HEIGHT, 22, True):
        canvas.line(xy(anchor), xy(nearest_edge(box, anchor)), palette.VIOLET, 1.2)
        canvas.rectangle(box, palette.VIOLET, 4)
        canvas.text(name, box.centre, 13, palette.BACKGROUND, "centre", True)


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
