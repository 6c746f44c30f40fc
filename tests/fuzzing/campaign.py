"""Running a target, with a watch on its time and memory."""

import faulthandler
import sys
import time
from random import Random

import psutil

from tests.fuzzing.datagrams import datagrams
from tests.fuzzing.parsers import object_database, road_database, session_log

# Each is an endless generator that tries one input for each `next`, and raises if that goes wrong.
TARGETS = {t.__name__: t for t in (datagrams, road_database, object_database, session_log)}
HANG_S = 120
MOST_GROWTH_BYTES = 600e6


def fuzz(name, folder, seed, cases=sys.maxsize, seconds=float("inf")):
    """Gives the number of cases tried. The same seed tries the same ones."""
    process, until_s = psutil.Process(), time.monotonic() + seconds
    ceiling = process.memory_info().rss + MOST_GROWTH_BYTES
    target, tried = TARGETS[name](folder, Random(seed)), 0
    try:
        while tried < cases and time.monotonic() < until_s:
            faulthandler.dump_traceback_later(HANG_S, exit=True, file=sys.__stderr__)
            tried += 1
            next(target)
            assert process.memory_info().rss < ceiling, "memory has run away"
    except Exception as error:
        error.add_note(f"Case {tried} of: python -m tests.fuzzing --seed {seed} {name}")
        raise
    finally:
        faulthandler.cancel_dump_traceback_later()
    return tried
