"""The trains on the panel: each one's number stands in the berth of the block that it is in."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ctc.display import looks, wording
from ctc.display.tags import Tags, draw_leader, draw_shadow_name, draw_tag
from ctc.display.view import Scene
from libdb.plan import Plan
from libnet.link import Shadow
from libnet.messages import TrainMarker
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.language import Verbatim
from libui.palette import Colour
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import xy
from libui.schematic.sheet import PanelSheet

_LONGEST_NUMBER = 7
_MOST_TAGS = 3
_LETTERING, _HEIGHT, _NOSE = 9.5, 11.5, 5.0


class _Berth(NamedTuple):
    box: Box
    point: complex  # Where it belongs, on the track.
    way: float
    text: str
    fill: Colour


class Berths:
    def __init__(self, plan: Plan, sheet: PanelSheet) -> None:
        self._plan, self._sheet, self._tags = plan, sheet, Tags(plan, may_cover_track=False)
        self._numbers = short_numbers([train.id for train in plan.trains])

    def draw(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        """The followed train, and the few at the gravest risk, also have tags of their figures."""
        trains, line = scene.indications.trains, self._sheet.schematic.line
        at_risk = {train.train: train for train in trains if self._tags.is_at_risk(train)}
        berths = {
            train.train: berth
            for train in sorted(trains, key=lambda train: line.metres(train.front))
            if (berth := self._place(canvas, labels, train, train.train in at_risk))
        }
        tagged = [train for train in trains if train.train == scene.followed]
        tagged += [train for train in at_risk.values() if train not in tagged][:_MOST_TAGS]
        tags = []
        for train in (train for train in tagged if train.train in berths):
            anchor = complex(*berths[train.train].box.centre)
            if tag := self._tags.place(canvas, labels, train, anchor, 1j):
                draw_leader(canvas, tag)
                tags.append(tag)
        if scene.shadow:
            self._draw_shadow(canvas, labels, scene.shadow)
        for name, berth in berths.items():
            rim = looks.LIT if name == scene.followed else None
            if rim is None and name in at_risk:
                rim = wording.risk(at_risk[name], self._plan.forecast_leads).colour
            self._draw(canvas, berth, rim)
            buttons.add(f"tag {name}", berth.box, partial(follow, name))
        for tag in tags:
            draw_tag(canvas, tag, tag.train.train == scene.followed)
            buttons.add(f"figures {tag.train.train}", tag.box, partial(follow, tag.train.train))

    def _place(
        self, canvas: Canvas, labels: LabelPlacer, train: TrainMarker, is_at_risk: bool
    ) -> _Berth | None:
        point, size = self._sheet.sites.berth(train.front), self._size
        if not self._sheet.box.holds(*xy(point)):
            return None
        text, fill = self._description(train, is_at_risk)
        width = canvas.text_width(text, _LETTERING * size, True) + (3 + _NOSE) * size
        box = labels.first_free(_choices(point, width, _HEIGHT * size), over_track=True)
        box = box or labels.room(point, -1j, width, _HEIGHT * size, 8, insist=True)
        return box and _Berth(box, point, self._sheet.heading(train.front).real, text, fill)

    def _description(self, train: TrainMarker, is_at_risk: bool) -> tuple[str, Colour]:
        """Its number, with "?" if it is not heard, "!" at risk, and whole minutes if it is late."""
        number = self._numbers.get(train.train) or train.train[-_LONGEST_NUMBER:]
        if train.silent:
            return Verbatim(f"{number}?"), palette.MUTED
        number, colour = "!" * is_at_risk + number, wording.lateness(train).colour
        if colour in (palette.YELLOW, palette.ORANGE):
            return Verbatim(f"{number}+{round(train.lateness_s or 0.0) // 60}"), colour
        return Verbatim(number), palette.WHITE

    def _draw(self, canvas: Canvas, berth: _Berth, rim: Colour | None) -> None:
        size, (x, y) = self._size, berth.box.centre
        canvas.stamp(
            self._sheet.sites.stamps,
            _draw_plate,
            canvas,
            berth._replace(text=""),
            rim,
            _NOSE * size,
        )
        at = x - berth.way * 0.3 * _NOSE * size, y
        canvas.text(berth.text, at, _LETTERING * size, palette.BACKGROUND, "centre", True)

    def _draw_shadow(self, canvas: Canvas, labels: LabelPlacer, shadow: Shadow) -> None:
        """Hollow, so that it can be told from the train that it lies under."""
        front = shadow.marker.front
        berth, size = self._sheet.sites.berth(front), self._size
        if self._sheet.sites.sees(berth, 0.0):
            box = Box(*xy(berth), 0, 0).inset(-22 * size, -(_HEIGHT / 2 + 3.5) * size)
            outline = _pointed(box, self._sheet.heading(front).real, _NOSE * size)
            canvas.polyline(outline, palette.VIOLET, 2, closed=True)
            draw_shadow_name(canvas, labels, shadow.name, complex(berth.real, box.y), -1j)

    @property
    def _size(self) -> float:
        """Numbers stay legible, however small the diagram."""
        return min(max(self._sheet.sites.size, 0.88), 1.35)


def short_numbers(ids: Sequence[str]) -> dict[str, str]:
    """Each id, or of a long one the first few characters that tell it from the others."""
    numbers = {each: each for each in ids}
    long = [each for each in ids if len(each) > _LONGEST_NUMBER]
    for start in (*range(min(map(len, long), default=0)), -_LONGEST_NUMBER):
        short = numbers | {each: each[start:][:_LONGEST_NUMBER] for each in long}
        if len(set(short.values())) == len(numbers):
            return short
    return numbers


def _draw_plate(canvas: Canvas, berth: _Berth, rim: Colour | None, nose: float) -> None:
    box, point, way, _, fill = berth
    if not box.holds(*xy(point)):
        canvas.line(xy(point), xy(nearest_edge(box, point)), fill, 1.2)
    canvas.polygon(_pointed(box.inset(-2.8 if rim else -1), way, nose), rim or palette.BACKGROUND)
    canvas.polygon(_pointed(box, way, nose), fill)


def _choices(berth: complex, width: float, height: float) -> Iterator[Box]:
    """On the track, as near to the berth as may be; or else just above or below it."""
    for down in (0.0, -1.0, 1.0):
        for across in (0.0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45):
            x, y = berth.real + (across - 0.5) * width, berth.imag + down * (height + 4)
            yield Box(x, y - height / 2, width, height)


def _pointed(box: Box, way: float, nose: float) -> list[tuple[float, float]]:
    """The outline of a box that comes to a point on the right, or for a `way` of -1 the left."""
    tail, tip = (box.x, box.right) if way > 0 else (box.right, box.x)
    neck = tip - way * nose
    return [
        (tail, box.y),
        (neck, box.y),
        (tip, box.centre[1]),
        (neck, box.bottom),
        (tail, box.bottom),
    ]
