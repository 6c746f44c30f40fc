"""The card that shows the cab's keys."""

from libui import palette
from libui.canvas import Box, Canvas
from libui.controls import Bindings, Control
from libui.display import Viewport

_GROUPS = {
    "Driving": {
        Control.LEVER_UP: "Lever towards power",
        Control.LEVER_DOWN: "Lever towards brake",
        Control.FULL_POWER: "Full power",
        Control.COAST: "Coast",
        Control.FULL_BRAKE: "Full service brake",
        Control.EMERGENCY: "Emergency brake",
        Control.ACKNOWLEDGE: "Acknowledge, release",
        Control.HORN: "Horn",
    },
    "Automation and stations": {
        Control.MANUAL: "Manual",
        Control.CRUISE: "Cruise control",
        Control.PROGRAMMED_STOP: "Programmed stop",
        Control.AUTOPILOT: "Autopilot",
        Control.SET_SPEED_UP: "Set speed up",
        Control.SET_SPEED_DOWN: "Set speed down",
        Control.OPEN_DOORS: "Open the doors",
        Control.CLOSE_DOORS: "Close the doors",
    },
    "Failures and displays": {
        Control.BACKUP_PUMP: "Backup brake pump",
        Control.RESET_BREAKER: "Reset the motor breaker",
        Control.BEARING_COOLING: "Bearing cooling",
        Control.OTHER_PANTOGRAPH: "Other pantograph",
        Control.PREVIEW_FURTHER: "Preview further",
        Control.PREVIEW_NEARER: "Preview nearer",
        Control.SHOW_KEYS: "Show or hide these keys",
    },
    "Mishaps and tasks": {
        Control.SAND: "Sand, on or off",
        Control.REVERSER: "Reverse, or forward",
        Control.CHANGE_ENDS: "Change ends",
        Control.RADIO: "Use the radio",
        Control.READ_BACK: "Read a message back",
        Control.EMERGENCY_CALL: "Emergency call",
        Control.DETECT: "Answer the light or tone",
        Control.MATCH: "Answer a repeat",
    },
}
_CAPS = {"up": "↑", "down": "↓", "left": "←", "right": "→", "pageup": "PgUp", "pagedown": "PgDn"}


def key_cap(name: str) -> str:
    return _CAPS.get(name, name.capitalize())


def draw_key_card(viewport: Viewport, controls: Bindings) -> None:
    with Canvas(viewport, 1280, 350) as canvas:
        x, y = canvas.box.centre
        card = Box(x - 618, y - 156, 1236, 312)
        canvas.rectangle(card, palette.SURFACE, 10)
        canvas.outline(card, palette.RULE, 1, 10)
        for column, (title, group) in enumerate(_GROUPS.items()):
            left = card.x + 24 + 302 * column
            canvas.text(title.upper(), (left, card.y + 26), 12, palette.MUTED, bold=True)
            for row, (control, words) in enumerate(group.items()):
                _row(canvas, left, card.y + 60 + 32 * row, controls.keys[control], words)


def _row(canvas: Canvas, left: float, y: float, keys: list[str], words: str) -> None:
    x = left
    for cap in map(key_cap, keys[:2]):
        box = Box(x, y - 12, max(canvas.text_width(cap, 13, bold=True) + 14, 26), 24)
        canvas.rectangle(box, palette.RULE, 4)
        canvas.text(cap, box.centre, 13, palette.WHITE, "centre", bold=True)
        x = box.right + 4
    x = max(x + 6, left + 96)
    ink = palette.GREY if keys else palette.FAINT
    canvas.text(words, (x, y), 15, ink, fit=left + 296 - x)
