"""Fitting a table of ten million rows against just parsing it, and a model of 20 conditions."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command import cost_of, railsim_cost
from benchmarks.figure import Figure

RECORDS = 1000
ROWS_IN_EACH = 10_000
PARSE = """
import sys
from libfiles.reading import read_table
for block in read_table(sys.argv[1], ["id", "time", "state"]).blocks(["time", "state"], ["id"]):
    pass
"""


def _write_table(path: Path, records: int, bits: int) -> None:
    """One condition changes at a time, and each record ends in the failure."""
    chance = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("id,time,state\n")
        for record in range(records):
            times_s = np.cumsum(chance.exponential(5.0, ROWS_IN_EACH)).round(2).tolist()
            states = np.bitwise_xor.accumulate(1 << chance.integers(bits, size=ROWS_IN_EACH))
            states[-1] = 1 << bits
            rows = zip(times_s, states.tolist(), strict=True)
            file.writelines(f"{record},{time_s},{state}\n" for time_s, state in rows)


def _write_conditions(path: Path, count: int) -> None:
    conditions = (
        f'[[conditions]]\nname = "c{n}"\nwhen = ["speed_kmh > {n}"]\n' for n in range(count)
    )
    failure = '[[failures]]\nname = "failure"\naccidents = ["derailment"]\n'
    path.write_text(f'name = "many"\n{"".join(conditions)}{failure}')


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        table, conditions = Path(folder, "rows.csv"), Path(folder, "many.toml")
        _write_table(table, RECORDS, 7)
        parsing = cost_of("-c", PARSE, table)
        fitting = railsim_cost("risk", "fit", table, "--failure", 128, "--json")
        yield Figure("Parsing 10 million rows", parsing.seconds, "s")
        ratio = fitting.seconds / parsing.seconds
        yield Figure("Fitting them, with intervals, against parsing", ratio, "times", at_most=3)
        yield Figure("Memory to fit them", fitting.peak_mb, "MB", at_most=500)
        _write_table(table, 10, 20)
        _write_conditions(conditions, 20)
        large = railsim_cost("risk", "fit", table, "--conditions", conditions)
    yield Figure("The whole fit at 20 conditions, from 100,000 rows", large.seconds, "s")
    yield Figure("Memory for that fit", large.peak_mb, "MB", at_most=1500)
