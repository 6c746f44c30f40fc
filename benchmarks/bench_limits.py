"""How soon, and in how much memory, a file beyond a limit is refused."""

import gzip
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.command import cost_of
from benchmarks.figure import Figure
from tests.workbooks import ods, ods_row, xlsx, xlsx_row

REFUSE = """
import sys
from libfiles.errors import InputError
from railsim.cli.app import app
try:
    app(["route", "info", sys.argv[1]], standalone_mode=False)
except InputError as error:
    sys.exit(0 if sys.argv[2] in str(error) else f"Refused for another reason: {error}")
sys.exit("Not refused.")
"""
PACKED, VALUES, SEGMENTS = "times the file's size", "5 million values", "1,000,000 segments"
MANY, MILLION = 5_000_001, 1_000_001
CHART = b"km,limit\n0,80\n"
HEADER = xlsx_row("km", "limit", "station")
TRACK = 'name = "A"\n[[tracks]]\nname = "main"\nlimits = [{ from_m = 0, speed_kmh = 300 }]\n'


def _far_cell(column: str, row: int) -> bytes:
    far = f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'
    return xlsx(HEADER + xlsx_row(0, 80) + far)


def _one_long_string() -> bytes:
    rows = (xlsx_row(km / 100, 80, '<c t="s"><v>0</v></c>') for km in range(100_000))
    return xlsx(HEADER + "".join(rows), f"<si><t>{'a ' * 16_000}</t></si>")


def _many_strings() -> bytes:
    strings = "".join(f"<si><t>{number}</t></si>" for number in range(MANY))
    return xlsx(HEADER + xlsx_row(0, 80, f'<c t="s"><v>{MANY - 1}</v></c>'), strings)


def _transitions() -> str:
    """10,000 km of curves in 100 steps each, with a track beside them."""
    curve = "{{ length_m = 1000, radius_m = {}, transition_m = 1000 }},\n"
    beside = '[[tracks]]\nname = "b"\nbeside = { track = "main", from_m = 0, to_m = 9e6 }\n'
    return f"{TRACK}segments = [\n{(curve.format(300) + curve.format(-300)) * 4999}]\n{beside}"


# What it is, its file's ending, the cause that the refusal must give, and its content.
CASES: list[tuple[str, str, str, Callable[[], str | bytes]]] = [
    (
        "A 243 kB gzip of blank lines",
        "csv.gz",
        "blank rows",
        lambda: gzip.compress(CHART + b"\n" * 250_000_000),
    ),
    ("50 MB of blank lines", "csv", "blank rows", lambda: CHART + b"\n" * 50_000_000),
    (
        "A workbook that spans 49 million cells",
        "xlsx",
        "row 1000000",
        lambda: _far_cell("AW", 10**6),
    ),
    (
        "A workbook that spans 80 million cells",
        "xlsx",
        "million cells",
        lambda: _far_cell("CB", 10**6),
    ),
    (
        "A workbook that repeats one row",
        "ods",
        PACKED,
        lambda: ods(ods_row("km", "limit") + ods_row(0, 80, repeated=10**7)),
    ),
    ("A long shared string, used 100,000 times", "xlsx", PACKED, _one_long_string),
    ("5 million shared strings", "xlsx", "50 MB", _many_strings),
    ("5 million TOML values in a list", "toml", VALUES, lambda: f"a = [{'1, ' * MANY}]"),
    ("5 million TOML texts in a list", "toml", VALUES, lambda: "a = [" + '"a",\n' * MANY + "]"),
    ("5 million TOML keys", "toml", VALUES, lambda: "".join(f"{n:x}=1\n" for n in range(MANY))),
    ("5 million TOML tables", "toml", VALUES, lambda: "[[a]]\n" * MANY),
    ("5 million YAML values on one line", "yaml", VALUES, lambda: f"a: [{'1, ' * MANY}]"),
    ("5 million YAML values on their own lines", "yaml", VALUES, lambda: "a:\n" + "  - 1\n" * MANY),
    ("16 million JSON lists", "json", VALUES, lambda: f"[{'[],' * 16_000_000}0]"),
    (
        "A million segments in a route file",
        "toml",
        SEGMENTS,
        lambda: TRACK + "[[tracks.segments]]\nlength_m = 5\n" * MILLION,
    ),
    ("A million segments in transitions", "toml", SEGMENTS, _transitions),
    (
        "A million rows in a running path",
        "yaml",
        SEGMENTS,
        lambda: "characteristic_sections:\n" + "".join(f"- [{m}, 80, 0]\n" for m in range(MILLION)),
    ),
    (
        "A million rows in a workbook",
        "xlsx",
        SEGMENTS,
        lambda: xlsx(xlsx_row("m", "limit") + "".join(xlsx_row(m, 80) for m in range(MILLION))),
    ),
    (
        "A million rows in a track chart",
        "csv",
        SEGMENTS,
        lambda: "m,limit\n" + "".join(f"{m},80\n" for m in range(MILLION)),
    ),
]


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        for name, ending, cause, make in CASES:
            path, content = Path(folder, f"a.{ending}"), make()
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            cost = cost_of("-c", REFUSE, path, cause)
            yield Figure(f"{name}: time", cost.seconds, "s", at_most=5)
            yield Figure(f"{name}: memory", cost.peak_mb, "MB", at_most=500)
