"""The tags that tell a train's figures, and the name of a replay's ghost, on either view."""

from typing import NamedTuple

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
_TAG_HEIGHT, _LINE_HEIGHT, _SMALL_HEIGHT = 24.0, 18.0, 16.0


class Tag(NamedTuple):
    train: TrainMarker
    box: Box
    anchor: complex
    name: str
    figures: tuple[str, Phrase, Phrase, Phrase] | None  # Speed, lateness, risk and danger.


class Tags:
    def __init__(self, plan: Plan, may_cover_track: bool) -> None:
        self._plan, self._may_cover = plan, may_cover_track
        self._last: dict[str, complex] = {}  # Where each train's tag last stood, from the train.

    def is_at_risk(self, train: TrainMarker) -> bool:
        if self._plan.forecast_leads:
            return wording.is_raised(self._plan, train)
        return wording.risk(train).colour in ALARMING

    def place(
        self, canvas: Canvas, labels: LabelPlacer, train: TrainMarker, anchor: complex,
        side: complex, full: bool = True,
    ) -> Tag | None:  # fmt: skip
        """Unless it is `full`, it has only the name. None if there is no room for it."""
        figures = self._figures(train) if full else None
        name = canvas.shortened(train.train, 14 if full else 11, 110, True)
        width, height = canvas.text_width(name, 11, True) + 8, _SMALL_HEIGHT
        if figures:
            danger = figures[-1].text
            widths = canvas.text_width(name, 14, True) + 72, canvas.text_width(danger, 12, True)
            width, height = max(*widths, 128) + 14, _TAG_HEIGHT + (1 + bool(danger)) * _LINE_HEIGHT
        last = self._last.pop(train.train, None)
        before = None if last is None else Box(*xy(anchor + last), width, height)
        distance, may_cover = 26 if full else 14, full and self._may_cover
        box = labels.room(anchor, side, width, height, distance, True, before, may_cover)
        if box is None:
            return None
        if abs(nearest_edge(box, anchor) - anchor) < _FURTHEST_KEPT:
            self._last[train.train] = complex(box.x, box.y) - anchor
        return Tag(train, box, anchor, name, figures)

    def _figures(self, train: TrainMarker) -> tuple[str, Phrase, Phrase, Phrase]:
        plan = self._plan
        if train.silent:
            return "", Phrase("not heard", palette.ORANGE), Phrase(""), Phrase("")
        risk, raised = wording.risk(train, plan.forecast_leads), wording.is_raised(plan, train)
        if not (raised and train.accident):
            risk = risk._replace(text=f"risk {risk.text}")
        speed = f"{wording.speed_number(plan, train.speed_ms)} {wording.speed_unit(plan)}"
        danger = wording.danger(plan, train) if raised else Phrase("")
        return speed, wording.lateness(train), risk, danger


def draw_leader(canvas: Canvas, tag: Tag) -> None:
    """Before any tag is drawn, so that it crosses none."""
    canvas.line(xy(tag.anchor), xy(nearest_edge(tag.box, tag.anchor)), palette.MUTED, 1.2)


def draw_tag(canvas: Canvas, tag: Tag, chosen: bool) -> None:
    box = tag.box
    canvas.rectangle(box, palette.BLUE if chosen else palette.FAINT, 4)
    canvas.rectangle(box.inset(2 if chosen else 1), palette.SURFACE, 3)
    if tag.figures is None:
        canvas.text(tag.name, box.centre, 11, palette.WHITE, "centre", True)
        return
    speed, late, risk, danger = tag.figures
    top, under = box.y + _TAG_HEIGHT / 2 + 1, box.y + _TAG_HEIGHT + 7
    canvas.text(tag.name, (box.x + 7, top), 14, palette.WHITE, bold=True)
    canvas.text(speed, (box.right - 7, top), 13, palette.WHITE, "right")
    canvas.text(late.text, (box.x + 7, under), 12, late.colour)
    draw_risk(canvas, risk, box.right - 7, under, 12)
    canvas.text(danger.text, (box.x + 7, under + _LINE_HEIGHT), 12, danger.colour, bold=True)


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
