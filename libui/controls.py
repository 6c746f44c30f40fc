"""The controls file: which key, button and lever does what."""

import os
import string
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from libfiles.errors import InputError, suggest
from libfiles.reading import Schema, read_document, validate
from libfiles.shipped import shipped

CONTROLS_FILE = "RAILSIM_CONTROLS"
_KEY_NAMES = (
    *("up", "down", "left", "right", "home", "end", "pageup", "pagedown", "insert", "delete"),
    *("space", "enter", "tab", "backspace", "escape", "plus", "minus", "equal", "comma", "period"),
    *("slash", "backslash", "semicolon", "apostrophe", "bracketleft", "bracketright"),
    *(f"f{number}" for number in range(1, 13) if number != 11),
    *string.ascii_lowercase,
    *string.digits,
)


class Control(StrEnum):
    LEVER_UP = "lever_up"
    LEVER_DOWN = "lever_down"
    FULL_POWER = "full_power"
    COAST = "coast"
    FULL_BRAKE = "full_brake"
    EMERGENCY = "emergency"
    ACKNOWLEDGE = "acknowledge"
    HORN = "horn"
    OPEN_DOORS = "open_doors"
    CLOSE_DOORS = "close_doors"
    CHANGE_ENDS = "change_ends"
    REVERSER = "reverser"
    SAND = "sand"
    RADIO = "radio"
    READ_BACK = "read_back"
    EMERGENCY_CALL = "emergency_call"
    MANUAL = "manual"
    CRUISE = "cruise"
    PROGRAMMED_STOP = "programmed_stop"
    AUTOPILOT = "autopilot"
    SET_SPEED_UP = "set_speed_up"
    SET_SPEED_DOWN = "set_speed_down"
    BACKUP_PUMP = "backup_pump"
    RESET_BREAKER = "reset_breaker"
    BEARING_COOLING = "bearing_cooling"
    OTHER_PANTOGRAPH = "other_pantograph"
    DETECT = "detect"
    MATCH = "match"
    PREVIEW_FURTHER = "preview_further"
    PREVIEW_NEARER = "preview_nearer"
    SHOW_KEYS = "show_keys"


def _key_name(written: str) -> str:
    name = written.lower().replace(" ", "").replace("_", "")
    if name == "f11":
        raise ValueError("F11 fills the screen, and cannot be bound")
    if name not in _KEY_NAMES:
        raise ValueError(f"{written!r} is not a key. {suggest(name, _KEY_NAMES)}")
    return name


class Calibration(Schema):
    """One axis of a USB device, and its raw readings at the lever's three landmarks."""

    device: str
    axis: str
    full_brake: float
    coast: float
    full_power: float
    dead_band: float = Field(0.05, ge=0, le=0.3)  # Of the travel each side of coast.
    buttons: dict[Control, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _coast_lies_between(self) -> Self:
        if (self.coast - self.full_brake) * (self.full_power - self.coast) <= 0:
            raise ValueError("coast must lie between full_brake and full_power")
        return self

    def position(self, reading: float) -> float:
        """From -1 to 1. Half a dead band at each end lets a worn lever still reach it."""
        power = (reading - self.coast) / (self.full_power - self.coast)
        travel = power if power >= 0 else (reading - self.coast) / (self.full_brake - self.coast)
        share = min(max(travel - self.dead_band, 0.0) / (1 - 1.5 * self.dead_band), 1.0)
        return -share if power < 0 < share else share


class Bindings(Schema):
    format: Literal[1] = 1
    lever_step: float = Field(ge=0.01, le=1)
    set_speed_step: float = Field(gt=0, le=50)
    keys: dict[Control, list[Annotated[str, AfterValidator(_key_name)]]]
    lever: Calibration | None = None

    def bound_to(self, key: str) -> Control | None:
        return next((control for control, keys in self.keys.items() if key in keys), None)


def controls_path() -> Path:
    """This workstation's own file, which need not exist."""
    chosen = os.environ.get(CONTROLS_FILE)
    return Path(chosen or "~/.config/railsim/controls.toml").expanduser()


def load_controls() -> Bindings:
    """The shipped controls, with this workstation's file laid over them."""
    default = read_document(shipped("controls")["default"])
    controls = default.validate(Bindings)
    if not (os.environ.get(CONTROLS_FILE) or controls_path().exists()):
        return controls
    document = read_document(controls_path())
    data = document.data
    laid_over = {**default.data, "keys": {}, **data} if isinstance(data, dict) else data
    own = validate(laid_over, Bindings, document.place)
    for control, keys in own.keys.items():
        for key in keys:
            if (first := own.bound_to(key)) is not control:
                raise InputError(
                    document.place("keys", control.value), f"{key!r} is already bound to {first}"
                )
    kept = {
        control: [key for key in keys if own.bound_to(key) is None]
        for control, keys in controls.keys.items()
    }
    merged = own.model_copy(update={"keys": kept | own.keys})
    if not merged.keys[Control.EMERGENCY]:
        raise InputError(document.place("keys"), "this leaves the emergency brake without a key")
    return merged
