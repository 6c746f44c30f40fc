"""The console's cards that only show: trains, workstations and the journal."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Final

from ctc.display import wording
from ctc.display.tags import draw_risk
from libdb.plan import Plan
from libdb.vocabulary import FORECAST_HORIZON_S
from libnet.link import Phase
from libnet.messages import TrainMarker
from libnet.protocol import Member
from librail.units import clock
from librisk.reliability import ControlMode, control_mode
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.risk_levels import risk_level, share_of_scale
from railsim.live.console.desk import HISTORY_S, ConsoleDesk

PAD: Final = 12.0
HEAD: Final = 30.0
_TRAIN_ROW: Final = 30.0
_HAZARD_LINE: Final = 12.0
ROW: Final = 21.0
_MODE_INKS: Final = {
    ControlMode.STRATEGIC: palette.GREY,
    ControlMode.TACTICAL: palette.GREY,
    ControlMode.OPPORTUNISTIC: palette.YELLOW,
    ControlMode.SCRAMBLED: palette.ORANGE,
}
_POOR_CLOCK_S, _POOR_LOSS = 0.01, 0.05


def draw_card(
    canvas: Canvas, box: Box, title: str, columns: Sequence[tuple[str, float]] = ()
) -> None:
    """Each of the `columns` has its heading end so far from the card's right edge."""
    canvas.rectangle(box, palette.SURFACE, 6)
    canvas.text(title.upper(), (box.x + PAD, box.y + 17), 11, palette.MUTED, bold=True)
    for heading, inset in columns:
        canvas.text(
            heading, (box.right - PAD - inset, box.y + 17), 11, palette.MUTED, "right", True
        )


def rows_in(box: Box, pitch: float) -> int:
    return max(int((box.height - HEAD - 4) // pitch), 1)


def train_row(plan: Plan) -> float:
    """The height of one, which has a second line for the forecast's hazard."""
    return _TRAIN_ROW + _HAZARD_LINE * plan.forecast_leads


def _counted(title: str, first: int, shown: int, total: int) -> str:
    return title if shown == total else f"{title} {first + 1}–{first + shown}/{total}"


def draw_trains(canvas: Canvas, box: Box, desk: ConsoleDesk, first: int, buttons: Buttons) -> None:
    plan, trains = desk.link.inputs.plan, desk.trains
    pitch = train_row(plan)
    shown = trains[first : first + rows_in(box, pitch)]
    horizon_s = FORECAST_HORIZON_S if plan.forecast_leads else plan.horizon_s
    risk = "TRUE RISK, 1/M" if horizon_s is None else f"TRUE RISK IN {horizon_s:g} S"
    columns = [
        (risk, 0),
        ("RELIABILITY", 196),
        ("LATE", 340),
        (wording.speed_unit(plan).upper(), 398),
    ]
    draw_card(canvas, box, _counted("Trains", first, len(shown), len(trains)), columns)
    for index, train in enumerate(shown):
        row = Box(box.x + 4, box.y + HEAD + index * pitch, box.width - 8, pitch)
        if train.train == desk.train_id:
            canvas.rectangle(row, palette.SURFACE.mixed(palette.BLUE, 0.22), 3)
        buttons.add(f"train {train.train}", row, partial(desk.choose, train.train))
        _draw_train(canvas, row.inset(PAD - 4, 0), desk, train)
    if not trains:
        canvas.text("None on the railway", (box.x + PAD, box.y + HEAD + 13), 14, palette.FAINT)


def _draw_train(canvas: Canvas, row: Box, desk: ConsoleDesk, train: TrainMarker) -> None:
    plan = desk.link.inputs.plan
    y, right = row.y + _TRAIN_ROW / 2 - plan.forecast_leads, row.right
    canvas.text(train.train, (row.x, y), 15, palette.WHITE, bold=True, fit=row.width - 440)
    if train.silent:
        canvas.text("not heard", (right, y), 14, palette.ORANGE, "right")
        return
    speed, late = wording.speed_number(plan, train.speed_ms), wording.lateness(train)
    canvas.text(speed, (right - 398, y), 14, palette.WHITE, "right")
    canvas.text(late.text, (right - 340, y), 14, late.colour, "right")
    mode = control_mode(train.reliability)
    score = f"{train.reliability:+d}".replace("-", "−").replace("+0", "0")
    canvas.text(f"{score} {mode}", (right - 196, y), 14, _MODE_INKS[mode], "right")
    _draw_history(canvas, Box(right - 184, row.y + 3, 112, row.height - 6), desk, train.train)
    risk = wording.risk(train, plan.forecast_leads)
    draw_risk(canvas, risk, right, y, 12 if plan.forecast_leads and train.accident else 14)
    danger, bold = wording.danger(plan, train), wording.is_raised(plan, train)
    canvas.text(danger.text, (right - 196, y + 18), 12, danger.colour, "right", bold)


def _draw_history(canvas: Canvas, plot: Box, desk: ConsoleDesk, train_id: str) -> None:
    now_s, is_forecast = desk.link.now_s(), desk.link.inputs.plan.forecast_leads
    canvas.rectangle(plot, palette.BACKGROUND)
    for (from_s, risk), (to_s, _) in pairwise([*desk.risks[train_id], (now_s, 0.0)]):
        if risk is None and is_forecast:  # A gap, where a risk of zero has a thin line.
            continue
        left, end = (
            plot.right - plot.width * min((now_s - s) / HISTORY_S, 1) for s in (from_s, to_s)
        )
        height, ink = plot.height * share_of_scale(risk or 0.0), palette.MUTED
        if is_forecast and (colour := risk_level(risk or 0.0, True).colour) != palette.GREY:
            ink = colour
        canvas.rectangle(Box(left, plot.bottom - height, end - left, height), ink)


def draw_roster(canvas: Canvas, box: Box, members: Sequence[Member], first: int) -> None:
    """Those in trouble come first."""
    ordered = sorted(members, key=lambda member: (member.heard, member.name))
    shown = ordered[first : first + rows_in(box, ROW)]
    columns = [("LATE TICKS", 0), ("LOSS", 88), ("CLOCK", 140), ("ROUND TRIP", 208)]
    draw_card(canvas, box, _counted("Workstations", first, len(shown), len(members)), columns)
    left, right = box.x + PAD, box.right - PAD
    for index, member in enumerate(shown):
        y, room = box.y + HEAD + ROW * (index + 0.5), box.width - 2 * PAD - 280
        width = canvas.text(member.name, (left, y), 14, palette.WHITE, fit=room) + 10
        canvas.text(member.address, (left + width, y), 12, palette.FAINT, fit=max(room - width, 0))
        if not member.heard:
            draw_risk(canvas, wording.Phrase("not heard", palette.ORANGE), right, y, 14)
            continue
        figures = [
            (f"{member.late_ticks}", False),
            (f"{member.loss:.0%}", member.loss > _POOR_LOSS),
            (f"±{1000 * member.clock_error_s:.1f} ms", member.clock_error_s > _POOR_CLOCK_S),
            (f"{1000 * member.round_trip_s:.1f} ms", False),
        ]
        for (text, poor), (_, inset) in zip(figures, columns, strict=True):
            ink = palette.ORANGE if poor else palette.GREY
            canvas.text(text, (right - inset, y), 13, ink, "right", poor)


def draw_journal(canvas: Canvas, box: Box, desk: ConsoleDesk) -> None:
    draw_card(canvas, box, "Notes and actions")
    field = Box(box.x + PAD, box.bottom - 42, box.width - 2 * PAD, 32)
    count = rows_in(box._replace(height=box.height - 44), ROW)
    for index, entry in enumerate(list(desk.journal)[-count:]):
        y = box.y + HEAD + ROW * (index + 0.5)
        canvas.text(clock(entry.time_s), (field.x, y), 13, palette.MUTED)
        ink = palette.ORANGE if entry.refused else palette.GREY
        canvas.text(entry.text, (field.x + 66, y), 13, ink, fit=field.width - 66)
    canvas.rectangle(field, palette.BACKGROUND, 4)
    canvas.outline(field, palette.BLUE if desk.note else palette.RULE, 1, 4)
    x, y = field.x + 10, field.centre[1]
    if not desk.note:
        hint = "Type a note, then Enter. It is timed from its first letter."
        if desk.link.picture.phase is Phase.ENDED:
            hint = "The drive is over, so its log takes no more notes."
        canvas.text(hint, (x, y), 13, palette.FAINT, fit=field.width - 20)
        return
    x += canvas.text(clock(desk.noted_s), (x, y), 13, palette.BLUE) + 10
    text = desk.note[-120:]
    while canvas.text_width(text, 14) > field.right - 12 - x:
        text = text[1:]
    x += canvas.text(text, (x, y), 14, palette.WHITE) + 1
    canvas.line((x, y - 9), (x, y + 9), palette.BLUE, 1.5)
