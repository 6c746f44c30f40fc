"""The days on which the services of a GTFS feed run."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Final

from libfiles.reading import TableRow, has_member
from libsched.feed import feed_table

CALENDAR_TABLES: Final = ("calendar.txt", "calendar_dates.txt")
WEEKDAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DATE: Final = re.compile(r"(\d{4})(?:(\d\d)(\d\d)|[-/.](\d\d?)[-/.](\d\d?))(?:[ T]00:00(?::00)?)?")


def read_date(text: str) -> date:
    """A ValueError says what was expected instead. The year comes first, so it reads one way."""
    if match := _DATE.fullmatch(text.strip()):
        try:
            return date(*(int(part) for part in match.groups() if part))
        except ValueError:
            raise ValueError("a date that exists, as year-month-day") from None
    raise ValueError("a date with the year first, such as 2026-03-01 or 20260301")


def date_text(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()].title()} {day.isoformat()}"


@dataclass
class ServiceDays:
    """Days are ordinals. An exception says whether the service runs, whatever the weeks say."""

    weekly: list[range] = field(default_factory=list)  # One for each weekday of each period.
    exceptions: dict[int, bool] = field(default_factory=dict)

    def runs_on(self, day: date) -> bool:
        number = day.toordinal()
        return self.exceptions.get(number, any(number in days for days in self.weekly))

    def outer_days(self, start: int, end: int) -> Iterator[int]:
        """Some of its days from `start` up to `end`, with the first and the last among them."""
        yield from (day for day, runs in self.exceptions.items() if runs and start <= day < end)
        for days in self.weekly:
            inside = days[len(range(days.start, start, 7)) : len(range(days.start, end, 7))]
            for order in (inside, inside[::-1]):
                if found := next((day for day in order if self.exceptions.get(day, True)), None):
                    yield found


def read_service_days(feed: Path, service_ids: Collection[str]) -> dict[str, ServiceDays]:
    """Either table may be missing."""
    services = {service_id: ServiceDays() for service_id in service_ids}
    if has_member(feed, "calendar.txt"):
        columns = ["service_id", *WEEKDAYS, "start_date", "end_date"]
        for row in feed_table(feed, "calendar.txt", columns):
            if service := services.get(row.text("service_id")):
                service.weekly += _weekly(row)
    if has_member(feed, "calendar_dates.txt"):
        for row in feed_table(feed, "calendar_dates.txt", ["service_id", "date", "exception_type"]):
            if service := services.get(row.text("service_id")):
                if (kind := row.number("exception_type")) not in (1, 2):
                    raise row.error("exception_type", "1 (added) or 2 (removed)")
                service.exceptions[_date_in(row, "date").toordinal()] = kind == 1
    return services


def other_dates(services: Collection[ServiceDays], day: date) -> str:
    """A sentence on when services do run, given a day on which none does."""
    earlier, later = (
        sorted(date.fromordinal(found) for each in services for found in each.outer_days(*span))
        for span in ((1, day.toordinal()), (day.toordinal(), date.max.toordinal() + 1))
    )
    if not (known := earlier + later):
        return "Its calendars give those trains no date at all."
    if known[0] == known[-1]:
        return f"The only date with service is {date_text(known[0])}."
    nearest = " and ".join(map(date_text, earlier[-1:] + later[:1]))
    return f"The dates with service are from {known[0]} to {known[-1]}. The nearest: {nearest}."


def _weekly(row: TableRow) -> Iterator[range]:
    first, last = _date_in(row, "start_date"), _date_in(row, "end_date")
    if last < first:
        raise row.error("end_date", "a date that is not before start_date")
    for weekday, column in enumerate(WEEKDAYS):
        if (runs := row.optional_number(column) or 0) not in (0, 1):
            raise row.error(column, "0 or 1")
        if runs:
            start = first.toordinal() + (weekday - first.weekday()) % 7
            yield range(start, last.toordinal() + 1, 7)


def _date_in(row: TableRow, column: str) -> date:
    try:
        return read_date(row.text(column).removesuffix(".0"))
    except ValueError as error:
        raise row.error(column, str(error)) from None
