"""Scenarios whose accidents come from one rare cause, at any rarity."""

from importlib.resources import files
from pathlib import Path

import tomlkit

# The simulated driver's errors, each of which a scenario can have or lack.
_ERRORS = (
    "lapses_per_hour", "distractions_per_hour", "misread_signal_chance", "expect_clear_chance",
    "lost_place_per_hour", "misjudge_rail_chance",
)  # fmt: skip

_SHUTTLE = """
format = 1
route = "valley"
duration_s = 3600
after_accident = "continue"

[crossings]
stuck_chance = {chance}
stuck_within_m = [600, 2200]
stuck_for_s = [40, 100]

[[trains]]
id = "101"
driver = "human"
calls = ["Aldermoor", "Brookfield", "Castleton"]
shuttle = true
"""

_CURVE = """
format = 1
route = "moorland"
duration_s = 180
simulated_driver = "driver.toml"

[protection]
unfitted = [{ from_m = 2000, to_m = 9600 }]

[[trains]]
id = "101"
driver = "human"
calls = ["Highcross", "Kirkby"]
start_m = 2100
start_kmh = 198
"""


def rare_hazard(folder: Path, stuck_chance: float) -> Path:
    """The shipped simulated driver shuttles for an hour, and may meet a stuck vehicle."""
    return _write(folder / "hazard.toml", _SHUTTLE.format(chance=stuck_chance))


def rare_error(folder: Path, lapses_per_hour: float) -> Path:
    """A sharp curve with no protection, and a driver whose only fault is to lapse."""
    driver = tomlkit.parse((files("railsim_data") / "drivers" / "typical.toml").read_text("utf-8"))
    driver.update(dict.fromkeys(_ERRORS, 0), lapses_per_hour=lapses_per_hour, lapse_s=25)
    _write(folder / "driver.toml", tomlkit.dumps(driver))
    return _write(folder / "error.toml", _CURVE)


def _write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
