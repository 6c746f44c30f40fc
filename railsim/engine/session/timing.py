"""How well a real-time session kept time, as its folder records it."""

from collections.abc import Iterator, Mapping
from typing import Final, Self

from pydantic import Field

from libfiles.reading import Schema, validate
from libnet.protocol import Health

LATE_S: Final = 0.01  # A tick that starts more than this after its time counts as late.

_MOST_LATE_SHARE: Final = 0.01
_LONGEST_STALL_S: Final = 0.25
_LARGEST_CLOCK_ERROR_S: Final = 0.01
_MOST_LOSS: Final = 0.05
_LONGEST_FRAME_S: Final = 0.05
_LONGEST_KEY_LAG_S: Final = 0.005


class ProgramTiming(Schema):
    """One program's figures, over the time that the session ran. Seconds are real ones."""

    name: str
    clock_error_s: float | None = None  # The bound on it that held 99% of the time.
    loss: float = 0.0
    outages: int = 0
    ticks: int = 0
    late_ticks: int = 0
    tick_p99_s: float | None = None
    worst_tick_s: float | None = None
    frames: int = 0
    frame_p99_s: float | None = None
    dropped: dict[str, int] = Field(default_factory=dict)
    key_lag_s: float = 0.0

    @classmethod
    def of(cls, name: str, health: Health, clock_error_s: float | None = None) -> Self:
        figures = {key: getattr(health, key) for key in Health._fields if key in cls.model_fields}
        figures["dropped"] = {drop.value: count for drop, count in health.dropped}
        return cls(name=name, clock_error_s=clock_error_s, **figures)


class Timing(Schema):
    speed: float
    programs: list[ProgramTiming]


def timing_faults(record: Mapping[str, object] | None) -> list[str]:
    """What was poor enough to put response times in doubt. Fast time has no record."""
    if not record:
        return []
    timing = validate(dict(record), Timing, "session.json, timing")
    return [
        f"{program.name} {fault}"
        for program in timing.programs
        for fault in _faults(program, hurried=timing.speed > 1)
    ]


def _faults(program: ProgramTiming, hurried: bool) -> Iterator[str]:
    if not hurried and program.late_ticks > _MOST_LATE_SHARE * program.ticks:
        yield f"started {program.late_ticks} of {program.ticks} ticks late"
    if not hurried and (stall_s := program.worst_tick_s or 0.0) > _LONGEST_STALL_S:
        yield f"stalled for {stall_s:.1f} s"
    if (error_s := program.clock_error_s or 0.0) > _LARGEST_CLOCK_ERROR_S:
        yield f"knew the session clock only to {error_s * 1000:.0f} ms"
    if program.loss > _MOST_LOSS:
        yield f"lost {program.loss:.0%} of its datagrams"
    if program.outages:
        yield f"was out of reach {'once' if program.outages == 1 else f'{program.outages} times'}"
    if (frame_s := program.frame_p99_s or 0.0) > _LONGEST_FRAME_S:
        yield f"took {frame_s * 1000:.0f} ms or more over its slowest 1% of frames"
    if program.key_lag_s > _LONGEST_KEY_LAG_S:
        yield f"read keys {program.key_lag_s * 1000:.0f} ms late on average, as it was drawing"
