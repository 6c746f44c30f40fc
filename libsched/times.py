"""Times of day as people write them, in seconds after the midnight that began the service day."""

import re
from datetime import date
from typing import Final

DAY_S: Final = 86_400
_LAST_HOUR: Final = 167
_TIME: Final = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t])?"
    r"(?P<hours>\d{1,3})"
    r"(?:\s?[:h]\s?(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?(?:m\.?)?)?"
)


def read_time(text: str) -> float:
    """A ValueError says what was expected instead."""
    match = _TIME.fullmatch(text.strip().casefold())
    if not match or not (match["minutes"] or match["half"]):
        raise ValueError("a time such as 7:05, 07:05:30, 7:05 pm or, after midnight, 24:10")
    hours = int(match["hours"])
    if match["half"]:
        if hours > 12:
            raise ValueError("an hour from 1 to 12 before am or pm")
        hours = hours % 12 + 12 * (match["half"] == "p")
    if hours > _LAST_HOUR:
        raise ValueError("a time within a week")
    seconds = float((match["seconds"] or "0").replace(",", "."))
    return 3600.0 * hours + 60 * int(match["minutes"] or 0) + round(seconds)


def read_day(text: str) -> int | None:
    """The number of the day, if a date stands before the time, as a spreadsheet writes it."""
    match = _TIME.fullmatch(text.strip().casefold())
    try:
        return date.fromisoformat(match["date"]).toordinal() if match and match["date"] else None
    except ValueError:
        return None


def clock_text(time_s: float | None) -> str:
    """Hours run on past 24. No time is empty text."""
    if time_s is None:
        return ""
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
