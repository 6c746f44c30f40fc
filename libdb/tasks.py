"""The secondary tasks that a driver can be given during a drive, and their stimuli."""

from enum import StrEnum
from typing import Annotated, Final, Literal, NamedTuple, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from libfiles.reading import Schema

DIGITS: Final = 10
TONES: Final = 4  # More pitches than this are hard to tell apart from memory.


class TaskKind(StrEnum):
    DRT = "drt"  # The detection response task.
    NBACK = "nback"
    PVT = "pvt"  # The psychomotor vigilance test. A study gives it before or after a drive.


class TaskStimulus(NamedTuple):
    kind: str
    number: int  # From 1, in each task.
    symbol: int = 0  # Of n-back: the digit, or which tone or recording.

    @property
    def name(self) -> str:
        """As it stands among the `stimuli` of a train's state."""
        return f"{self.kind}:{self.number}:{self.symbol}"


def task_stimuli(names: tuple[str, ...]) -> list[TaskStimulus]:
    parts = (name.split(":") for name in names)
    return [
        TaskStimulus(each[0], int(each[1]), int(each[2]))
        for each in parts
        if len(each) == 3 and each[1].isdecimal() and each[2].isdecimal()
    ]


class _Task(Schema):
    modality: Literal["visual", "auditory"] = "visual"
    from_s: NonNegativeFloat = 0.0
    until_s: PositiveFloat | None = None
    interval_s: tuple[PositiveFloat, PositiveFloat]  # From one onset to the next.
    on_s: float = Field(default=1.0, ge=0.1)
    hit_s: tuple[NonNegativeFloat, PositiveFloat] = (0.1, 2.5)  # From the onset.

    @model_validator(mode="after")
    def _leaves_time_to_answer(self) -> Self:
        if self.interval_s[0] > self.interval_s[1] or self.hit_s[0] >= self.hit_s[1]:
            raise ValueError("write interval_s and hit_s as [least, most]")
        if max(self.on_s, self.hit_s[1]) > self.interval_s[0]:
            raise ValueError(
                f"the next stimulus may come after {self.interval_s[0]:g} s, so neither on_s nor "
                "hit_s may be longer than that"
            )
        if self.until_s is not None and self.until_s <= self.from_s:
            raise ValueError("until_s must be later than from_s")
        return self


class DetectionTask(_Task):
    """Its defaults are those of ISO 17488."""

    kind: Literal["drt"]
    interval_s: tuple[PositiveFloat, PositiveFloat] = (3.0, 5.0)


class NBackTask(_Task):
    """The driver answers each symbol that is the same as the one `n` before it."""

    kind: Literal["nback"]
    interval_s: tuple[PositiveFloat, PositiveFloat] = (2.5, 2.5)
    n: int = Field(default=2, ge=1, le=5)
    target_share: float = Field(default=0.3, gt=0, lt=1)
    sounds: list[str] = Field(default_factory=list)  # Recordings, in place of tones.

    @model_validator(mode="after")
    def _has_symbols(self) -> Self:
        if self.sounds and (self.modality != "auditory" or len(set(self.sounds)) < 2):
            raise ValueError('sounds needs two or more recordings, and modality = "auditory"')
        if len(set(self.sounds)) < len(self.sounds):
            raise ValueError("sounds lists a recording twice")
        return self

    @property
    def symbols(self) -> int:
        return DIGITS if self.modality == "visual" else len(self.sounds) or TONES


Task = Annotated[DetectionTask | NBackTask, Field(discriminator="kind")]
