"""The trains on the panel: each one's number stands in the berth of the block that it is in."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ctc.display import looks, wording
from ctc.display.tags import Tags, draw_shadow_name
from ctc.display.view import Scene
from libdb.plan import Plan
from libnet.link import Shadow
from libnet.messages import TrainMarker
from libui import palette
from libui.buttons import Buttons, Press
from libui.canvas import Box, Canvas
from libui.language import Verbatim
from libui.palette import Colour
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import xy
from libui.schematic.sheet import PanelSheet

_LONGEST_NUMBER = 7
_MOST_TAGS = 3
_LETTERING, _HEIGHT, _NOSE = 9.5, 11.5, 5.0


class Berths:
    def __init__(self, plan: Plan, sheet: PanelSheet) -> None:
        self._plan, self._sheet, self._tags = plan, sheet, Tags(plan)
        self._numbers = short_numbers([train.id for train in plan.trains])

    def draw(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        """The followed train, and the few at the gravest risk, also have their figures."""
        sheet, tagged = self._sheet, list[tuple[TrainMarker, tuple[Box, Press], bool]]()
        sites, line = sheet.sites, sheet.schematic.line
        for train in sorted(scene.indications.trains, key=lambda train: line.metres(train.front)):
            berth = sites.berth(train.front)
            if sites.sees(berth, 0.0) and (box := self._draw(canvas, labels, train, berth, scene)):
                buttons.add(f"tag {train.train}", box, partial(follow, train.train))
        for train in scene.indications.trains:
            is_followed = train.train == scene.followed
            is_wanted = is_followed or (len(tagged) < _MOST_TAGS and self._tags.is_at_risk(train))
            if is_wanted and (button := buttons.named.get(f"tag {train.train}")):
                tagged.append((train, button, is_followed))
        for train, (berth_box, press), is_followed in tagged:
            anchor = complex(berth_box.centre[0], berth_box.bottom)
            if box := self._tags.draw(canvas, labels, train, anchor, 1j, is_followed):
                buttons.add(f"figures {train.train}", box, press)
        if scene.shadow:
            self._draw_shadow(canvas, labels, scene.shadow)

    def _draw(
        self, canvas: Canvas, labels: LabelPlacer, train: TrainMarker, berth: complex, scene: Scene
    ) -> Box | None:
        size, (text, fill) = self._size, self._description(train)
        width = canvas.text_width(text, _LETTERING * size, True) + (3 + _NOSE) * size
        box = labels.first_free(_choices(berth, width, _HEIGHT * size), over_track=True)
        box = box or labels.room(berth, -1j, width, _HEIGHT * size, 8, insist=True)
        if box is None:
            return None
        if not box.holds(*xy(berth)):
            canvas.line(xy(berth), xy(nearest_edge(box, berth)), fill, 1.2)
        way, rim = self._sheet.heading(train.front).real, palette.BACKGROUND
        if train.train == scene.followed:
            rim = looks.LIT
        elif self._tags.is_at_risk(train):
            rim = wording.risk(train, self._plan.forecast_leads).colour
        rim_width = 1.0 if rim == palette.BACKGROUND else 2.8
        canvas.polygon(_pointed(box.inset(-rim_width), way, _NOSE * size), rim)
        canvas.polygon(_pointed(box, way, _NOSE * size), fill)
        at = box.centre[0] - way * 0.3 * _NOSE * size, box.centre[1]
        canvas.text(text, at, _LETTERING * size, palette.BACKGROUND, "centre", True)
        return box

    def _description(self, train: TrainMarker) -> tuple[str, Colour]:
        """Its number, with "?" if it is not heard, "!" at risk, and whole minutes if it is late."""
        number = self._numbers.get(train.train) or train.train[-_LONGEST_NUMBER:]
        if train.silent:
            return Verbatim(f"{number}?"), palette.MUTED
        flag = "!" if self._tags.is_at_risk(train) else ""
        colour = wording.lateness(train).colour
        if colour in (palette.YELLOW, palette.ORANGE):
            return Verbatim(f"{flag}{number}+{round(train.lateness_s or 0.0) // 60}"), colour
        return Verbatim(flag + number), palette.WHITE

    def _draw_shadow(self, canvas: Canvas, labels: LabelPlacer, shadow: Shadow) -> None:
        """Hollow, so that it can be told from the train that it lies over."""
        front = shadow.marker.front
        berth, size = self._sheet.sites.berth(front), self._size
        if self._sheet.sites.sees(berth, 0.0):
            box = Box(*xy(berth), 0, 0).inset(-19 * size, -(_HEIGHT / 2 + 3) * size)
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
