"""Who does what in which order, with which seeds, and in which folder."""

import re
from hashlib import sha256
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading.text import shown
from librail.random_streams import stream
from railsim.study.conditions import Condition, groups_of, practice_runs
from railsim.study.file import StudyFile, Trial

_CODE: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}")
_WINDOWS_DEVICE: Final = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class Slot(NamedTuple):
    """One of a participant's sessions."""

    participant: str
    order: int
    number: int
    period: int  # Among the conditions, from 1; 0 for practice.
    last: bool
    condition: Condition
    seed: int
    trial: Trial | None = None
    trial_number: int = 0  # Within its condition, from 1.
    closes: bool = True  # Whether it is its condition's last session.

    @property
    def opens(self) -> bool:
        return self.trial_number <= 1

    @property
    def drive(self) -> str:
        return drive_name(self.condition.name, self.trial.name if self.trial else "")

    @property
    def practice(self) -> bool:
        return self.period == 0

    def folder_name(self, attempt: int = 1) -> str:
        words = re.sub(r"[^a-z0-9]+", "-", self.drive.lower()).strip("-")[:80]
        return f"{self.number:02}-{words or 'session'}" + f".attempt-{attempt}" * (attempt > 1)


def drive_name(condition: str, trial: str) -> str:
    """Sessions with the same one differ only in their seeds."""
    return f"{condition}, {trial}" if trial else condition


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


def orders(study: StudyFile) -> list[list[Condition]]:
    """The groups take turns, so that they stay equal when recruiting stops early."""
    groups = groups_of(study)
    count = len(groups[0])
    rows = [list(range(count))] if study.order == "fixed" else balanced_latin_square(count)
    return [[group[index] for index in row] for row in rows for group in groups]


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
    planned: list[Slot] = []
    runs = [*((0, run) for run in practice_runs(study)), *enumerate(orders(study)[order - 1], 1)]
    for period, run in runs:
        source = f"{study.seed}/{code}/{'' if period and study.equal_hazards else run.name}"
        slot = Slot(code, order, 0, period, False, run, _seed(source))
        trials = _shuffled_trials(study, code, run) if period else []
        planned += [
            slot._replace(
                seed=_seed(f"{source}/{trial.name}/{repeat}"),
                trial=trial,
                trial_number=number,
                closes=number == len(trials),
            )
            for number, (trial, repeat) in enumerate(trials, 1)
        ] or [slot]
    return [each._replace(number=n, last=n == len(planned)) for n, each in enumerate(planned, 1)]


def _shuffled_trials(study: StudyFile, code: str, run: Condition) -> list[tuple[Trial, int]]:
    """Even with equal hazards their order differs between conditions, or it could be learnt."""
    chance = stream(study.seed, "trials", code, run.name)
    trials = [(trial, repeat) for trial in study.trials for repeat in range(trial.repeats)]
    return sorted(trials, key=lambda _: chance.random())


def _seed(source: str) -> int:
    return int.from_bytes(sha256(source.encode()).digest()[:4]) >> 1


def whole_plan(study: StudyFile, participants: int) -> dict[str, list[Slot]]:
    count = len(orders(study))
    codes = participant_codes(participants)
    return {code: slots(study, code, index % count + 1) for index, code in enumerate(codes)}


def imbalance(study: StudyFile, participants: int) -> str | None:
    count = len(orders(study))
    if participants % count == 0:
        return None
    return f"The design is balanced only with a multiple of {count} participants."
