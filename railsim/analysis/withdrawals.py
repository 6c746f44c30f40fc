"""The participants who have left a study. Their folders are hidden, so no analysis reads them."""

from pathlib import Path
from typing import Final, Literal

from libfiles.reading import Schema, load

WITHDRAWN: Final = ".withdrawn"  # In the study's folder.


class Withdrawal(Schema):
    format: Literal[1] = 1
    participant: str
    order: int
    date: str
    deleted: bool  # Whether their data were, too.


def withdrawal_path(study_folder: Path, code: str) -> Path:
    return study_folder / WITHDRAWN / f"{code}.json"


def withdrawals_in(study_folder: Path) -> list[Withdrawal]:
    return [load(path, Withdrawal) for path in sorted((study_folder / WITHDRAWN).glob("*.json"))]
