"""The console's parts that act: the session's buttons, and those that make things happen."""

from functools import partial
from typing import Final

from libdb.vocabulary import Action, Failure, Vehicle
from libnet.link import Phase
from libnet.messages import Command
from librail.units import clock
from librail.weather import ROUTE_WEATHER, Weather
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.units import UNITS
from railsim.live.console.desk import ConsoleDesk
from railsim.live.console.offers import PAGES
from railsim.live.console.watching import HEAD, PAD, draw_card

HEADER_HEIGHT: Final = 78.0
EVENTS_HEIGHT: Final = HEAD + 3 * 54.0 + 2
_PHASE_INKS: Final = {
    Phase.WAITING: palette.YELLOW,
    Phase.RUNNING: palette.GREEN,
    Phase.PAUSED: palette.YELLOW,
    Phase.ENDED: palette.MUTED,
}
_CROSSINGS_OFFERED: Final = 3


def draw_header(canvas: Canvas, box: Box, desk: ConsoleDesk, buttons: Buttons) -> None:
    picture, plan = desk.link.picture, desk.link.inputs.plan
    canvas.rectangle(box, palette.SURFACE)
    x, y = box.x + 20, box.y + 26
    x += canvas.text(clock(desk.link.now_s()), (x, y), 24, palette.WHITE, bold=True) + 6
    if plan.settings.duration_s:
        x += canvas.text(f"/ {clock(plan.settings.duration_s)}", (x, y + 3), 14, palette.MUTED)
    canvas.text(picture.phase.upper(), (x + 14, y + 3), 14, _PHASE_INKS[picture.phase], bold=True)
    reason = picture.reason or f"{plan.scenario}, on {desk.link.inputs.network.name}"
    ink = palette.GREY if picture.reason else palette.FAINT
    canvas.text(reason, (box.x + 20, box.y + 60), 14, ink, fit=box.width - 40)
    go = "Start" if picture.phase is Phase.WAITING else "Resume"
    controls = [
        (f"{go} (F5)", "go", 96, desk.go if picture.phase is not Phase.RUNNING else None),
        ("Pause (F6)", "pause", 88, desk.pause),
        ("Sure?" if desk.stopping else "Stop", "stop", 60, desk.stop),
    ]
    x = box.right - 14
    for text, name, width, press in reversed(controls):
        x -= width + 6
        lit = name == "stop" and desk.stopping
        buttons.draw(
            canvas, text, Box(x, y - 15, width, 32), press if desk.live else None, lit, name
        )


def draw_events(canvas: Canvas, box: Box, desk: ConsoleDesk, buttons: Buttons) -> None:
    draw_card(canvas, box, "Make something happen")
    rows = [Box(box.x + PAD, box.y + HEAD + 54 * row, box.width - 2 * PAD, 48) for row in range(3)]
    for index, page in enumerate(reversed(["", *PAGES])):
        tab = Box(box.right - PAD - 58 - 62 * index, box.y + 6, 58, 22)
        press, text = partial(desk.turn_to, page), page or "Usual"
        buttons.draw(canvas, text, tab, press, page == desk.page, f"page {text}")
    if desk.page:
        for row, (title, choices) in zip(rows, PAGES[desk.page](desk), strict=True):
            for choice, cell in zip(choices, _cells(canvas, row, title, len(choices)), strict=True):
                buttons.draw(canvas, choice.text, cell, choice.press, choice.lit, choice.name)
        return
    _draw_failures(canvas, rows[0], desk, buttons)
    _draw_crossings(canvas, rows[1], desk, buttons)
    _draw_weather(canvas, rows[2], desk, buttons)


def _cells(canvas: Canvas, row: Box, title: str, count: int) -> list[Box]:
    canvas.text(title, (row.x, row.y + 8), 13, palette.GREY, fit=row.width)
    width = (row.width + 6) / count
    return [Box(row.x + width * index, row.y + 20, width - 6, 28) for index in range(count)]


def _draw_failures(canvas: Canvas, row: Box, desk: ConsoleDesk, buttons: Buttons) -> None:
    cells = _cells(canvas, row, f"A failure on train {desk.train_id}", len(Failure))
    for failure, cell in zip(Failure, cells, strict=True):
        command = Command(Action.FAIL, target=failure.value, train=desk.train_id)
        press = desk.sender(command, f"{failure.capitalize()} failure on train {desk.train_id}")
        buttons.draw(canvas, failure.capitalize(), cell, press, name=failure)


def _draw_crossings(canvas: Canvas, row: Box, desk: ConsoleDesk, buttons: Buttons) -> None:
    inputs, railway, ahead = desk.link.inputs, desk.link.picture.railway, desk.crossings_ahead()
    cells = _cells(
        canvas, row, f"A vehicle stuck ahead of train {desk.train_id}", _CROSSINGS_OFFERED
    )
    stuck = {
        inputs.network.crossings[state.crossing].name
        for state in (railway.crossings if railway else ())
        if state.vehicle is Vehicle.STUCK
    }
    for (name, distance_m), cell in zip(ahead, cells, strict=False):
        press = desk.sender(Command(Action.STICK_VEHICLE, target=name), f"Vehicle stuck on {name}")
        distance = f", {UNITS[inputs.plan.settings.cab.units].distance(distance_m)}"
        room = cell.width - 12 - canvas.text_width(distance, 13, True)
        text = canvas.shortened(name, 13, room, True) + distance
        buttons.draw(canvas, text, cell, press, name in stuck, f"crossing {name}")
    if not ahead:
        canvas.text("There is no crossing ahead.", (row.x, row.y + 34), 13, palette.FAINT)


def _draw_weather(canvas: Canvas, row: Box, desk: ConsoleDesk, buttons: Buttons) -> None:
    railway, kinds = desk.link.picture.railway, [*map(str, Weather), ROUTE_WEATHER]
    *cells, first, last = _cells(canvas, row, "Weather, at the temperature chosen", len(kinds) + 2)
    present = (railway.weather if railway else None) or ROUTE_WEATHER
    for kind, cell in zip(kinds, cells, strict=True):
        command = Command(Action.WEATHER, desk.temperature_c, kind)
        press = desk.sender(command, f"Weather: {kind}, {desk.temperature_c:g} °C")
        buttons.draw(canvas, kind.capitalize(), cell, press, kind == present, kind)
    colder, warmer = (
        first._replace(x=first.x + 8, width=30),
        last._replace(x=last.right - 30, width=30),
    )
    buttons.draw(canvas, "−", colder, partial(desk.warm, -5.0), name="colder")
    buttons.draw(canvas, "+", warmer, partial(desk.warm, 5.0), name="warmer")
    at = (colder.right + warmer.x) / 2, first.centre[1]
    canvas.text(f"{desk.temperature_c:g} °C".replace("-", "−"), at, 14, palette.WHITE, "centre")
