"""How the displays give speeds, distances and the time of day."""

from typing import NamedTuple

from librail.units import KMH_PER_MS, METRES_PER_MILE


class Units(NamedTuple):
    speed_name: str
    per_ms: float
    long_name: str
    long_m: float
    short_name: str
    short_m: float

    def speed(self, speed_ms: float) -> int:
        return round(speed_ms * self.per_ms)

    def distance(self, distance_m: float) -> str:
        """As exact as is useful: finer as it gets nearer."""
        short = distance_m / self.short_m
        if short >= 995:
            return f"{distance_m / self.long_m:.1f} {self.long_name}"
        return f"{round(short, -1 if short > 200 else 0) + 0:.0f} {self.short_name}"


UNITS = {
    "kmh": Units("km/h", KMH_PER_MS, "km", 1000.0, "m", 1.0),
    "mph": Units("mph", 3600 / METRES_PER_MILE, "mi", METRES_PER_MILE, "ft", 0.3048),
}


def time_of_day(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s) % 86_400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
