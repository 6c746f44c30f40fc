"""One measured figure, and what it is held against."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    spread: tuple[float, float] | None = None

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        too_high = self.at_most is not None and self.value > self.at_most
        return not (too_low or too_high)

    def __str__(self) -> str:
        text = f"{self.name:<68}{self.value:>11.4g} {self.unit}"
        if self.spread:
            text += f" ({self.spread[0]:.4g} to {self.spread[1]:.4g})"
        if self.at_least is not None:
            text += f"  [at least {self.at_least:g}]"
        if self.at_most is not None:
            text += f"  [at most {self.at_most:g}]"
        return text if self.met else f"{text}  SHORT"
