"""The tick, and the few constants that turn users' units into SI."""

from typing import Final

TICKS_PER_S: Final = 50
TICK_S: Final = 0.02
KMH_PER_MS: Final = 3.6
METRES_PER_MILE: Final = 1609.344
JOULES_PER_KWH: Final = 3.6e6
GRAVITY_MS2: Final = 9.80665
FAR_M: Final = 1e9  # Stands for "nothing ahead". Unlike infinity, it survives arithmetic and JSON.


def ticks(seconds: float) -> int:
    """The nearest whole number of ticks."""
    return round(seconds * TICKS_PER_S)


def clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def fine_clock(time_s: float) -> str:
    """To a tenth of a second."""
    tenths = int(round(time_s * 10, 3))
    return f"{clock(float(tenths // 10))}.{tenths % 10}"
