import datetime
import gzip
import io
import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from libfiles.errors import InputError
from libfiles.reading import has_member, limits, read_table, unpacking
from libfiles.writing import csv_text
from tests.workbooks import zipped

pytestmark = pytest.mark.filterwarnings("ignore:.*assumed to be Windows-1252")

CLEAN = "station,time_s,stops\nZürich,0.5,1\nGenève,1234.25,2\n"
ROWS = [("Zürich", 0.5, 1), ("Genève", 1234.25, 2)]
COLUMNS = ["station", "time_s", "stops"]


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def by_rows(path, **options):
    table = read_table(path, COLUMNS, **options)
    return [(row.text("station"), row.number("time_s"), row.number("stops")) for row in table]


def by_blocks(path, **options):
    rows = []
    for block in read_table(path, COLUMNS, **options).blocks(["time_s", "stops"], ["station"]):
        codes, names = block.texts["station"]
        stations = [names[code] for code in codes]
        rows += zip(stations, block.numbers["time_s"], block.numbers["stops"], strict=True)
    return rows


both_ways = pytest.mark.parametrize("read", [by_rows, by_blocks])

AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'station,time_s,stops\nZürich,"0,5",1\nGenève,"1234,25",2\n',
    "grouped thousands": "station;time_s;stops\nZürich;0,5;1\nGenève;1.234,25;2\n",
    "full-width digits": CLEAN.replace("0.5", "０．５"),
    "other names and order": "STOPS,Time (s),note, Station\n1,0.5,,Zürich\n2,1234.25,x,Genève\n",
    "title": 'sep=,\nTimes by "station, 2026\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,\n \n"),
    "rows of commas": CLEAN.replace("\n", "\n,,\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\u00a0\n"),
    "trailing commas": CLEAN.replace("1\n", "1,,\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"a.csv": CLEAN, "__MACOSX/._a.csv": "\0"}),
    "workbook": workbook([["Read me"]], [], [["Title"], [], COLUMNS, ROWS[0], [], ROWS[1]]),
}


@both_ways
@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it_reads_as_the_clean_one(saved, read, form):
    assert read(saved(AS_SAVED[form])) == ROWS


@both_ways
@pytest.mark.parametrize("form", ["UTF-16", "Windows line ends", "old Mac line ends", "title"])
@pytest.mark.parametrize("size", [5, 6, 7])
def test_where_the_pieces_are_cut_changes_nothing(saved, read, form, size, monkeypatch):
    monkeypatch.setattr(unpacking, "PIECE_BYTES", size)
    path = saved(AS_SAVED[form])
    assert read(path) == ROWS
    lines = [line for block in read_table(path, COLUMNS).blocks() for line in block.lines]
    assert lines == ([5, 6] if form == "title" else [2, 3])


MISTAKES = {
    "a,b\n": "line 1: there is no column station, time_s, stops; found 'a', 'b'",
    "Title\nstation,tim_s,stops\n": "line 2: .* Is 'tim_s' meant to be time_s",
    "station,time_s,stops,Stops\n": "the column stops is given twice",
    "": "it is empty; expected a table with the columns station",
    CLEAN + "\nBern,soon,3\n": "line 5, column time_s: found 'soon', expected a number",
    CLEAN + "Bern,nan,3\n": "line 4, column time_s: found 'nan', expected a number",
    CLEAN + "Bern,inf,3\n": "line 4, column time_s: found 'inf', expected a finite number",
    CLEAN + "Bern\n": "line 4, column time_s: found nothing, expected a number",
    CLEAN + "Bern,1,5,3\n": "line 4: found 4 cells, expected the header's 3",
    CLEAN + "Bern,1,5,3\nSion,2\n": "line 4: found 4 cells",
    CLEAN + '"Bern,1,3\nSion,2,4\n': "line 4: a quote is not closed",
    CLEAN + '"Bern\nWest",1,3\nSion,x,4\n': "line 6, column time_s",
    CLEAN + 'Bern,"1,234",3\n': "found '1,234', expected a number that can be read only one way",
    "station;time_s;stops\nA;0,5;1\nB;1.234;2\n": "line 3, .* only one way, such as 1234",
    "station;time_s;stops\nA;5;1\nB;1.234;2\n": "line 3, .* only one way, such as 1234",
    CLEAN + "Total:,1234.75,3\n": "line 4: this is a row of totals",
    b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR": "not text",
    gzip.compress(CLEAN.encode())[:-12]: "damaged",
    zipped({"a.csv": CLEAN})[:-12]: "damaged",
    zipped({"a.csv": CLEAN, "b.csv": CLEAN}): "holds 2 files; expected one table",
    workbook([[], [None, *COLUMNS], [None, "Bern", "soon", 1]]): "row 3, column time_s",
}


@both_ways
@pytest.mark.parametrize(("content", "message"), MISTAKES.items(), ids=range(len(MISTAKES)))
def test_a_mistake_is_named_with_its_place(saved, read, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read(saved(content))


@both_ways
@pytest.mark.parametrize(
    ("rows", "second_s"),
    [("A;2;1\nB;1,250;2", 1.25), ("A;0,5;1\nB;1,250;2", 1.25), ("A;2.000,5;1\nB;1.250;2", 1250)],
)
def test_the_other_cells_settle_a_number_that_reads_two_ways(saved, read, rows, second_s):
    assert read(saved(f"station;time_s;stops\n{rows}\n"))[1][1] == second_s


def test_a_unit_settles_a_point_that_reads_two_ways(saved):
    table = read_table(saved("km;b\n2;1\n1.250;2\n"), ["km"])
    assert [row.number("km") for row in table] == [2, 1.25]


def test_an_alias_serves_only_where_the_name_itself_is_absent(saved):
    aliases = {"time": ["t"]}
    for text in ("t\n1\n", "t,time\n9,1\n"):
        assert [r.number("time") for r in read_table(saved(text), ["time"], aliases=aliases)] == [1]


def test_optional_columns_and_cells_may_be_left_out(saved):
    table = read_table(saved("a,b\n1,\n2,NA\n3,4\n5,inf\n"), ["a"], ["b", "c"])
    assert table.columns == ["a", "b"]
    assert [row.optional_number("b") for row in list(table)[:3]] == [None, None, 4]
    (block,) = table.blocks(["b", "c"], may_be_empty=["b"], may_be_infinite=["b"])
    assert list(block.numbers) == ["b"]
    assert block.numbers["b"] == pytest.approx([math.nan, math.nan, 4, math.inf], nan_ok=True)


def test_a_member_is_found_in_a_zip_or_a_folder(saved, tmp_path):
    feed = saved(zipped({"feed/stops.txt": CLEAN, "feed/trips.txt": "x"}))
    (tmp_path / "stops.txt").write_text(CLEAN, encoding="utf-8")
    for holder in (feed, tmp_path):
        assert by_rows(holder, member="stops.txt") == ROWS
        assert has_member(holder, "stops.txt")
        assert not has_member(holder, "shapes.txt")
    with pytest.raises(InputError, match=r"holds no shapes\.txt"):
        read_table(feed, COLUMNS, member="shapes.txt")


def test_a_workbooks_times_read_as_clock_times(saved):
    times = [datetime.time(8, 5), datetime.timedelta(hours=25, minutes=43)]
    table = read_table(saved(workbook([["at"], *([time] for time in times)])), ["at"])
    assert [row.text("at") for row in table] == ["08:05:00", "25:43:00"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text('ab ,;"\né', max_size=6).map("<{}>".format), max_size=5))
def test_text_that_was_written_is_read_back(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    rows = [(name, 0.5, 1) for name in names]
    path.write_bytes(csv_text(COLUMNS, rows).encode())
    assert by_rows(path) == by_blocks(path) == rows


@pytest.mark.parametrize("form", ["gzip", "zip", "workbook"])
def test_the_size_limit_holds_for_what_is_unpacked(saved, form, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 40)
    with pytest.raises(InputError, match="unpacked: it is larger than the limit"):
        by_rows(saved(AS_SAVED[form]))


def test_a_file_of_over_two_gigabytes_is_refused_unread(saved):
    path = saved(CLEAN)
    with path.open("r+b") as file:
        file.truncate(2_000_000_001)
    with pytest.raises(InputError, match="limit of 2 GB"):
        read_table(path, COLUMNS)


def test_an_endless_line_is_refused(saved):
    with pytest.raises(InputError, match=r"one line: .* limit of 4 MB"):
        read_table(saved(gzip.compress(b"a" * 5_000_000)), COLUMNS)


def test_a_sheet_with_one_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "station"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="limit of 50 million cells"):
        read_table(tmp_path / "far.xlsx", COLUMNS)


@both_ways
def test_a_small_archive_cannot_stand_for_a_vast_table(saved, read):
    with pytest.raises(InputError, match="limit of 200 times the file's size"):
        read(saved(gzip.compress((CLEAN + f"{'a' * 10_000},1,1\n" * 600).encode())))


@both_ways
def test_blank_rows_have_a_limit_unless_they_space_out_a_long_table(saved, read, monkeypatch):
    monkeypatch.setattr(limits, "BLANK_ROWS", 1000)
    monkeypatch.setattr(unpacking, "PIECE_BYTES", 500)
    assert len(read(saved(CLEAN + "Bern,1,1\n\n" * 2000))) == 2002
    with pytest.raises(InputError, match="limit of 1,000 blank rows"):
        read(saved(CLEAN + "Bern,1,1\n" * 500 + "\n,,\n" * 3000))
