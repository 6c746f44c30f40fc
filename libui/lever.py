"""The physical power and brake lever: following it, losing it safely, and calibrating it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import Path

from libfiles.errors import InputError
from libfiles.reading import read_document, read_text, validate
from libfiles.writing import write_atomically
from libui.controls import Calibration, Control
from libui.sticks import NewSticks, Stick, find_sticks

Readings = Mapping[tuple[str, str], float]  # By device and axis.
_SEARCH_EVERY_S = 2.0
_LEAST_MOVE = 0.015  # Less is noise, which must not reset the alerter.


class LeverStatus(Enum):
    """Each value is what the panel says."""

    IN_USE = ""
    ABSENT = "The lever is not plugged in. The keys work."
    LOST = "Lever unplugged: full service brake applied. Plug it in, or use the keys."
    AT_POWER = "The lever is back. Move it to coast or brake to take over."


class Lever:
    def __init__(
        self, calibration: Calibration, find: Callable[[], list[Stick]] | None = None
    ) -> None:
        self.status = LeverStatus.ABSENT
        self.position: float | None = None  # None until the lever has first been read.
        self.held: frozenset[Control] = frozenset()
        self._calibration = calibration
        self._find = find or NewSticks()
        self._stick: Stick | None = None
        self._search_s: float | None = None

    def poll(self, now_s: float) -> None:
        """Its true position counts at the start. Plugged in later, it may not come in at power."""
        at_start = self._search_s is None
        if self._stick is None and (self._search_s is None or now_s >= self._search_s):
            self._search_s = now_s + _SEARCH_EVERY_S
            self._stick = self._open()
        if self._stick is None:
            return
        try:
            readings = self._stick.read()
        except OSError:
            self._lose()
            return
        buttons = self._calibration.buttons
        self.held = frozenset(control for control in buttons if readings.get(buttons[control]))
        position = self._calibration.position(readings[self._calibration.axis])
        if self.status is not LeverStatus.IN_USE and position > 0 and not at_start:
            self.status = LeverStatus.AT_POWER
            return
        self.status = LeverStatus.IN_USE
        landmark = position in (-1.0, 0.0, 1.0)
        if self.position is None or landmark or abs(position - self.position) >= _LEAST_MOVE:
            self.position = round(position, 2)

    def close(self) -> None:
        if self._stick is not None:
            with suppress(OSError):
                self._stick.close()
        self._stick = None

    def _lose(self) -> None:
        self.close()
        self.status, self.position, self.held = LeverStatus.LOST, -1.0, frozenset()

    def _open(self) -> Stick | None:
        for stick in self._find():
            if stick.name == self._calibration.device:
                with suppress(OSError):
                    stick.open()
                    if self._calibration.axis in stick.read():
                        return stick
                    stick.close()
        return None


def read_all(find: Callable[[], list[Stick]] = find_sticks) -> Readings:
    """Every axis and button of every device, as it stands now."""
    readings: dict[tuple[str, str], float] = {}
    for stick in find():
        with suppress(OSError):
            stick.open()
            readings |= {(stick.name, name): value for name, value in stick.read().items()}
            stick.close()
    return readings


def calibration_from(full_brake: Readings, coast: Readings, full_power: Readings) -> Calibration:
    """The axis that moved furthest while the lever was put in its three places."""
    axes = [axis for axis in coast if axis in full_brake and axis in full_power]
    travel = {axis: abs(full_power[axis] - full_brake[axis]) for axis in axes}
    if not any(distance > 1 for distance in travel.values()):
        raise InputError("lever", "no axis moved between full brake and full power")
    moved = max(axes, key=travel.__getitem__)
    found = {
        "device": moved[0],
        "axis": moved[1],
        "full_brake": full_brake[moved],
        "coast": coast[moved],
        "full_power": full_power[moved],
    }
    return validate(found, Calibration, "lever")


def save_calibration(calibration: Calibration, path: Path) -> None:
    """Write it into a controls file, keeping all else that is there."""
    import tomlkit

    if path.exists():
        read_document(path)  # For its plain account of a file that does not parse.
    document = tomlkit.parse(read_text(path) if path.exists() else "format = 1\n")
    section = document.setdefault("lever", tomlkit.table())
    section.update(calibration.model_dump(exclude={"dead_band", "buttons"}))
    section.setdefault("dead_band", calibration.dead_band)
    write_atomically(path, tomlkit.dumps(document))
