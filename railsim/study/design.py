"""Who does what in which order, with which seeds, and in which folder."""

import re
from hashlib import sha256
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading.text import shown
from railsim.study.file import StudyCondition, StudyFile

_CODE: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_WINDOWS_DEVICE: Final = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class Slot(NamedTuple):
    """One of a participant's sessions."""

    participant: str
    order: int
    number: int
    period: int  # Among the conditions, from 1; 0 for practice.
    last: bool
    condition: StudyCondition
    seed: int

    @property
    def practice(self) -> bool:
        return self.period == 0

    def folder_name(self, attempt: int = 1) -> str:
        words = re.sub(r"[^a-z0-9]+", "-", self.condition.name.lower()).strip("-")
        return f"{self.number:02}-{words or 'session'}" + f".attempt-{attempt}" * (attempt > 1)


def balanced_latin_square(count: int) -> list[list[int]]:
    """Williams's design: each item is in each place, and follows each other, equally often.

    An odd count needs each row's mirror image too. That comes next to it, so that the sample stays
    close to balance when recruiting stops early.
    """
    first = [(place + 1) // 2 if place % 2 else -(place // 2) % count for place in range(count)]
    rows = [[(item + shift) % count for item in first] for shift in range(count)]
    if count % 2 == 0 or count == 1:
        return rows
    return [order for row in rows for order in (row, row[::-1])]


def orders(study: StudyFile) -> list[list[StudyCondition]]:
    if study.design == "between":
        return [[condition] for condition in study.conditions]
    square = balanced_latin_square(len(study.conditions))
    return [[study.conditions[index] for index in row] for row in square]


def participant_codes(count: int) -> list[str]:
    return [f"p{number:02}" for number in range(1, count + 1)]


def check_code(code: str) -> None:
    if not _CODE.fullmatch(code) or _WINDOWS_DEVICE.fullmatch(code):
        raise InputError(
            "--participant",
            f"{shown(code)} cannot be a participant's code, because a code names a folder. Use up "
            "to 32 letters, digits, - and _, beginning with a letter or digit, such as p07.",
        )


def order_of(study: StudyFile, code: str) -> int | None:
    """The order, from 1, that the number at the end of a code stands for."""
    digits = re.search(r"\d+$", code)
    return (int(digits[0]) - 1) % len(orders(study)) + 1 if digits else None


def slots(study: StudyFile, code: str, order: int) -> list[Slot]:
    runs = [*study.practice, *orders(study)[order - 1]]
    planned = []
    for number, run in enumerate(runs, 1):
        period = max(number - len(study.practice), 0)
        shared = period and study.equal_hazards
        digest = sha256(f"{study.seed}/{code}/{'' if shared else run.name}".encode()).digest()
        seed = int.from_bytes(digest[:4]) >> 1
        planned.append(Slot(code, order, number, period, number == len(runs), run, seed))
    return planned


def whole_plan(study: StudyFile, participants: int) -> dict[str, list[Slot]]:
    count = len(orders(study))
    codes = participant_codes(participants)
    return {code: slots(study, code, index % count + 1) for index, code in enumerate(codes)}


def imbalance(study: StudyFile, participants: int) -> str | None:
    count = len(orders(study))
    if participants % count == 0:
        return None
    return f"The design is balanced only with a multiple of {count} participants."
