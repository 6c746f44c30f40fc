"""Rows of lamps, each with its word. Most are buttons too."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import cells
from libdb.vocabulary import Alerter, Mode, Supervision
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.controls import Control
from libui.palette import Colour

_MODE_WORDS = {
    Mode.MANUAL: "MANUAL",
    Mode.CRUISE: "CRUISE",
    Mode.PROGRAMMED_STOP: "PROG. STOP",
    Mode.AUTOPILOT: "AUTOPILOT",
}
_ATP = {Supervision.WARNING: palette.ORANGE, Supervision.INTERVENTION: palette.RED}
_ALERTER = {
    Alerter.LIGHT: palette.YELLOW,
    Alerter.SOUND: palette.ORANGE,
    Alerter.PENALTY: palette.RED,
}


class Lamp(NamedTuple):
    word: str
    light: Colour | None
    control: Control


class Lamps(NamedTuple):
    lamps: tuple[Lamp, ...]

    def paint(self, canvas: Canvas, box: Box) -> None:
        for lamp, cell in self.placed(box):
            canvas.rectangle(cell, lamp.light or palette.SURFACE, 6)
            if not lamp.light:
                canvas.outline(cell, palette.RAISED, 1, 6)
            ink = palette.ink_on(lamp.light) if lamp.light else palette.FAINT
            size = min(14, cell.width / 8)
            canvas.text(lamp.word, cell.centre, size, ink, "centre", bold=True)

    def placed(self, box: Box) -> list[tuple[Lamp, Box]]:
        count = len(self.lamps)
        places = cells(box, count) if box.width > box.height else cells(box, 1, count)
        return list(zip(self.lamps, places, strict=True))


class _LampsElement(Element):
    _shown = Lamps(())

    def read(self, state: TrainState) -> Lamps:
        self._shown = Lamps(tuple(self.lamps(state)))
        return self._shown

    def lamps(self, state: TrainState) -> list[Lamp]:
        raise NotImplementedError

    def buttons(self, box: Box) -> list[tuple[Control, Box]]:
        placed = self._shown.placed(box) if self._shown.lamps else []
        return [(lamp.control, cell) for lamp, cell in placed]


class ModesElement(_LampsElement):
    area = "modes"

    def lamps(self, state: TrainState) -> list[Lamp]:
        return [
            Lamp(word, palette.BLUE if mode is state.mode else None, Control(mode.value))
            for mode, word in _MODE_WORDS.items()
            if mode in (Mode.MANUAL, state.mode, *self.plan.settings.cab.modes)
        ]


class WarningsElement(_LampsElement):
    area = "warnings"

    def lamps(self, state: TrainState) -> list[Lamp]:
        doors = Control.CLOSE_DOORS if state.doors_open else Control.OPEN_DOORS
        return [
            Lamp("SIGNAL", palette.YELLOW if state.acknowledge_due else None, Control.ACKNOWLEDGE),
            Lamp("ALERTER", _ALERTER.get(state.alerter), Control.ACKNOWLEDGE),
            Lamp("ATP", _ATP.get(state.supervision), Control.ACKNOWLEDGE),
            Lamp("DOORS", palette.YELLOW if state.doors_open else None, doors),
            Lamp("EMERGENCY", palette.RED if state.emergency else None, Control.EMERGENCY),
        ]


ELEMENTS = {"modes": ModesElement, "warnings": WarningsElement}
