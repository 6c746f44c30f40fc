"""The card of alarms, and their sound."""

from collections.abc import Callable
from functools import partial
from typing import Final

from ctc.display import cards
from libdb.vocabulary import ALARM_PRIORITIES
from libnet.messages import Alarm, RailwayState
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.sound import Sound
from libui.units import time_of_day

_COLOURS: Final = {1: palette.RED, 2: palette.ORANGE, 3: palette.YELLOW}
_SOUNDS: Final = {1: Sound.DESK_URGENT, 2: Sound.DESK_ALARM, 3: Sound.DESK_NOTICE}
_TIMES_FROM: Final = 400.0  # A narrower card gives all its room to the words.


def in_order(state: RailwayState) -> list[Alarm]:
    """Those to be acknowledged first; then by priority, and the oldest first."""
    return sorted(
        state.alarms, key=lambda each: (each.acknowledged, ALARM_PRIORITIES[each.kind], each.number)
    )


def sounds_of(state: RailwayState | None) -> frozenset[Sound]:
    """That of the most urgent alarm. A desk that nobody has taken is silent."""
    waiting = [each for each in in_order(state) if not each.acknowledged] if state else []
    is_staffed = state is not None and state.staffed
    return frozenset(_SOUNDS[ALARM_PRIORITIES[each.kind]] for each in waiting[:1] if is_staffed)


def draw_alarms(
    canvas: Canvas, box: Box, alarms: list[Alarm], first: int, clock_s: float, buttons: Buttons,
    choose: Callable[[Alarm], None],
) -> None:  # fmt: skip
    """The rows from `first` on, as many as fit."""
    shown = cards.draw_heading(canvas, box, "ALARMS", alarms, first)
    if not alarms:
        canvas.text("None", (box.x + 12, cards.row_of(box, 0).centre[1]), 14, palette.FAINT)
    for index, alarm in enumerate(shown):
        row, priority = cards.row_of(box, index).inset(0, 1), ALARM_PRIORITIES[alarm.kind]
        colour, y = _COLOURS[priority], row.centre[1]
        badge = row._replace(width=20)
        canvas.rectangle(badge if alarm.acknowledged else row, colour, 3)
        canvas.text(str(priority), badge.centre, 12, palette.ink_on(colour), "centre", True)
        ink = palette.GREY if alarm.acknowledged else palette.ink_on(colour)
        right = row.right - 4
        if box.width >= _TIMES_FROM:
            right -= (
                canvas.text(time_of_day(clock_s + alarm.time_s), (right, y), 12, ink, "right") + 8
            )
        canvas.text(alarm.text, (badge.right + 4, y), 12, ink, fit=right - badge.right - 4)
        buttons.add(f"alarm {alarm.number}", row, partial(choose, alarm))
