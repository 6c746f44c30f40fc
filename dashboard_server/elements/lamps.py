"""Rows of lamps, each with its word. Most are buttons too."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import cells
from libdb.vocabulary import Alerter, Equipment, Mode, Supervision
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
    control: Control | None = None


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
        return [(lamp.control, cell) for lamp, cell in placed if lamp.control]


class ModesElement(_LampsElement):
    area = "modes"

    def lamps(self, state: TrainState) -> list[Lamp]:
        manual, *others = (
            Lamp(word, palette.BLUE if mode is state.mode else None, Control(mode.value))
            for mode, word in _MODE_WORDS.items()
            if mode in (Mode.MANUAL, state.mode, *self.plan.settings.cab.modes)
        )
        if state.takeover_s is not None:
            manual = manual._replace(word="TAKE OVER", light=palette.RED)
        return [manual, *others]


class WarningsElement(_LampsElement):
    area = "warnings"

    def lamps(self, state: TrainState) -> list[Lamp]:
        is_cut_out = state.unfitted or Equipment.ATP in state.equipment_faults
        protection = palette.YELLOW if is_cut_out else _ATP.get(state.supervision)
        doors = Control.CLOSE_DOORS if state.doors_open else Control.OPEN_DOORS
        return [
            Lamp("SIGNAL", palette.YELLOW if state.acknowledge_due else None, Control.ACKNOWLEDGE),
            Lamp("ALERTER", _ALERTER.get(state.alerter), Control.ACKNOWLEDGE),
            Lamp("NO ATP" if is_cut_out else "ATP", protection, Control.ACKNOWLEDGE),
            Lamp("DOORS", palette.YELLOW if state.doors_open else None, doors),
            Lamp("EMERGENCY", palette.RED if state.emergency else None, Control.EMERGENCY),
        ]


class StatusElement(_LampsElement):
    area = "status"

    def lamps(self, state: TrainState) -> list[Lamp]:
        slipping = state.traction > 0.0 and state.brake_ms2 == 0.0
        on_sight = state.on_sight or state.authorised
        return [
            Lamp(
                "SLIP" if slipping and state.sliding else "SLIDE",
                _lit(state.sliding, palette.ORANGE),
            ),
            Lamp("SAND", _lit(state.sanding, palette.BLUE), Control.SAND),
            Lamp("ON SIGHT", _lit(on_sight, palette.YELLOW)),
            Lamp("REVERSE", _lit(state.reversing, palette.YELLOW), Control.REVERSER),
        ]


def _lit(is_on: bool, light: Colour) -> Colour | None:
    return light if is_on else None


ELEMENTS = {"modes": ModesElement, "warnings": WarningsElement, "status": StatusElement}
