"""What the formats of workbook share: a sheet's rows, and a number's meaning by its format."""

import datetime
import math
import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Final, NamedTuple

SparseRow = tuple[int, dict[int, str]]  # Its number from 1, and its filled cells by column from 0.

_DAY_S: Final = 86_400
_CLOCK_DAYS: Final = 367  # A date in the calendar's first year is a time of day past 24:00.
_LAST_DAY: Final = 2_900_000
_LITERAL: Final = re.compile(r'"[^"]*"|\\.|[_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]', re.IGNORECASE)
# The numbered formats of ECMA-376, part 1, 18.8.30, with those of East Asia.
_BUILT_IN_TIMES: Final = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENTS: Final = {9, 10}


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    rows: Callable[[], Iterator[SparseRow]]  # Only those that hold something.
    least_rows: Callable[[], int] = lambda: 0  # A lower bound on those, found without parsing.


class Shown(Enum):
    """How a number format changes what a number means."""

    PLAIN = auto()
    PERCENT = auto()  # 0.015 is shown as 1.5%.
    PERCENT_SIGN = auto()  # 1.5 is shown as 1.5%.
    PERMILLE_SIGN = auto()
    TIME = auto()


def shown_by(format_id: int, code: str | None) -> Shown:
    """`code` is None for a format that the workbook gives by its number alone."""
    if code is None:
        if format_id in _BUILT_IN_PERCENTS:
            return Shown.PERCENT
        return Shown.TIME if format_id in _BUILT_IN_TIMES else Shown.PLAIN
    code = code[:255]
    bare = _LITERAL.sub("", code).partition(";")[0].casefold()
    if "%" in bare:
        return Shown.PERCENT
    if re.search("[dmyhs]", bare.replace("standard", "")):
        return Shown.TIME
    if "‰" in code:
        return Shown.PERMILLE_SIGN
    return Shown.PERCENT_SIGN if "%" in re.sub("[_*]%", "", code) else Shown.PLAIN


def number_text(number: float, shown: Shown = Shown.PLAIN, from_1904: bool = False) -> str:
    if shown is Shown.PLAIN or not math.isfinite(number):
        return str(int(number)) if number.is_integer() and abs(number) < 1e15 else str(number)
    if shown is Shown.PERCENT:
        return f"{number_text(float(f'{100 * number:.15g}'))}%"
    if shown is not Shown.TIME:
        return number_text(number) + ("%" if shown is Shown.PERCENT_SIGN else "‰")
    if 0 <= number < _CLOCK_DAYS:
        return clock_text(number * _DAY_S)
    if not 0 <= number < _LAST_DAY:
        return number_text(number)
    day_zero = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    moment = day_zero + datetime.timedelta(seconds=round(number * _DAY_S))
    return str(moment.date() if number.is_integer() else moment)


def clock_text(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
