"""A user's own inputs to the safety targets, in place of the paper's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Final, Literal

from pydantic import Field

from libfiles.reading import Schema, load
from librisk.targets import TargetInputs

_PAPER: Final = TargetInputs()
Share = Annotated[float, Field(gt=0, le=1)]


class TargetFile(Schema):
    format: Literal[1] = 1
    fatalities: float = Field(_PAPER.fatalities, ge=1)
    tolerable_low_per_h: Share = _PAPER.tolerable_low_per_h
    tolerable_high_per_h: Share = _PAPER.tolerable_high_per_h
    fatal_share: Share = _PAPER.fatal_share
    systems: float = Field(_PAPER.systems, ge=1)
    chances: Sequence[Share] = _PAPER.chances


def load_target_inputs(path: Path) -> TargetInputs:
    return TargetInputs(**load(path, TargetFile).model_dump(exclude={"format"}))
