"""Timetables: reading and writing them, checking them against the fastest run, and making them."""

from libsched.day import read_day_timetable
from libsched.files import read_timetable, write_timetable
from libsched.running import check_timetable, fastest_between, generate_stops, plan_calls
from libsched.times import clock_text, read_time
from libsched.timetable import Stop, Timetable

__all__ = [
    "Stop",
    "Timetable",
    "check_timetable",
    "clock_text",
    "fastest_between",
    "generate_stops",
    "plan_calls",
    "read_day_timetable",
    "read_time",
    "read_timetable",
    "write_timetable",
]
