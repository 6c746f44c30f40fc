"""The console as a display, and its window."""

from collections.abc import Callable
from typing import Final, NamedTuple

from libui import palette
from libui.banner import link_banner
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Key, Pointer, Viewport
from libui.window import Tile, Window, run_window
from railsim.live.console import conducting, watching
from railsim.live.console.desk import ConsoleDesk, ConsoleLink

_GUTTER: Final = 8.0
_REDRAW_S: Final = 0.2  # It may share its processor with a participant's view.


class _Layout(NamedTuple):
    header: Box
    trains: Box
    roster: Box
    events: Box
    journal: Box


class Console(Display):
    """Whatever is typed goes into a note, so the session's own keys are function keys."""

    def __init__(self, link: ConsoleLink) -> None:
        self.desk = ConsoleDesk(link)
        self.buttons = Buttons()
        self._link = link
        self._first_train = self._first_member = 0
        self._drawn_s = -_REDRAW_S
        self._frame(Viewport(0, 0, 1280, 720))

    def update(self, now_s: float) -> bool:
        self.desk.follow(now_s)
        due = now_s - self._drawn_s >= _REDRAW_S
        self._drawn_s = now_s if due else self._drawn_s
        return due

    def draw(self, viewport: Viewport) -> None:
        self._frame(viewport)
        desk, layout, members = self.desk, self._layout, self._link.roster
        pitch = watching.train_row(self._link.inputs.plan)
        hidden = len(desk.trains) - watching.rows_in(layout.trains, pitch)
        self._first_train = max(min(self._first_train, hidden), 0)
        hidden = len(members) - watching.rows_in(layout.roster, watching.ROW)
        self._first_member = max(min(self._first_member, hidden), 0)
        self.buttons.clear()
        with self.canvas as canvas:
            canvas.clear(palette.BACKGROUND)
            conducting.draw_header(canvas, layout.header, desk, self.buttons)
            watching.draw_trains(canvas, layout.trains, desk, self._first_train, self.buttons)
            watching.draw_roster(canvas, layout.roster, members, self._first_member)
            conducting.draw_events(canvas, layout.events, desk, self.buttons)
            watching.draw_journal(canvas, layout.journal, desk)

    def on_key(self, key: Key) -> bool:
        desk = self.desk
        match key.name if key.pressed else "":
            case "f5":
                desk.go()
            case "f6":
                desk.pause()
            case "enter":
                desk.file_note()
            case "backspace":
                desk.note = desk.note[:-1]
            case "escape":
                desk.note = ""
            case _:
                return False
        return True

    def on_text(self, text: str) -> bool:
        self.desk.type(text)
        return True

    def on_pointer(self, pointer: Pointer) -> bool:
        x, y = self.canvas.locate(pointer)
        if pointer.gesture is Gesture.SCROLL:
            self._first_train -= round(pointer.dy) * self._layout.trains.holds(x, y)
            self._first_member -= round(pointer.dy) * self._layout.roster.holds(x, y)
            return True
        pressed = pointer.gesture is Gesture.PRESS and pointer.button == "left"
        return pressed and self.buttons.click(x, y)

    def _frame(self, viewport: Viewport) -> None:
        wide = viewport.width > 1.25 * viewport.height
        self.canvas = canvas = Canvas(viewport, *((1150, 520) if wide else (580, 700)))
        header = Box(0, 0, canvas.width, conducting.HEADER_HEIGHT)
        body = Box(0, header.bottom, canvas.width, canvas.height - header.bottom).inset(_GUTTER)
        plan = self._link.inputs.plan
        trains = watching.HEAD + 8 + watching.train_row(plan) * len(plan.trains)
        roster = watching.HEAD + 8 + watching.ROW * max(len(self._link.roster), 4)
        if wide:
            left = body._replace(width=(body.width - _GUTTER) / 2)
            right = left._replace(x=left.right + _GUTTER)
            boxes = _stack(left, [min(trains, 0.6 * body.height)])
            boxes += _stack(right, [conducting.EVENTS_HEIGHT])
        else:
            room = body.height - conducting.EVENTS_HEIGHT
            share = 0.42 if plan.forecast_leads else 0.36  # Its rows are taller.
            heights = [min(trains, share * room), min(roster, (0.68 - share) * room)]
            boxes = _stack(body, [*heights, conducting.EVENTS_HEIGHT])
        self._layout = _Layout(header, *boxes)


def _stack(column: Box, heights: list[float]) -> list[Box]:
    """A box of each height, and a last one that takes what is left."""
    boxes, y = [], column.y
    for height in heights:
        boxes.append(column._replace(y=y, height=height))
        y += height + _GUTTER
    return [*boxes, column._replace(y=y, height=column.bottom - y)]


def open_console(link: ConsoleLink, until: Callable[[], bool], window: Window) -> None:
    """Only a lost link dims it: the experimenter has most to do while the session stands."""
    run_window(
        Console(link), "railsim console", place=Tile.MAP, frames_per_s=30, poll=link.poll,
        until=until, banner=lambda: link_banner(link.picture) if link.picture.stale else None,
        window=window,
    )  # fmt: skip
