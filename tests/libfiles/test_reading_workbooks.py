import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

from libfiles.errors import InputError
from libfiles.reading import limits, read_table
from tests.workbooks import ods, ods_cell, ods_row, xlsx, xlsx_row, zipped


def by_openpyxl(heading, value, number_format="General"):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append([heading, "other"])
    book.active.append([value, 1])
    book.active["A2"].number_format = number_format
    book.save(content)
    return content.getvalue()


def by_xlwt(heading, value, number_format="General"):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    sheet.write(0, 0, heading)
    if str(value).startswith("#"):
        sheet.row(1).set_cell_error(0, value)
    else:
        sheet.write(1, 0, value, xlwt.easyxf(num_format_str=number_format))
    book.save(content)
    return content.getvalue()


@pytest.fixture
def table(tmp_path):
    def read(content, *columns):
        (tmp_path / "book").write_bytes(content)
        return read_table(tmp_path / "book", columns or ["a"])

    return read


def numbers(table):
    (column,) = table.columns
    by_rows = [row.number(column) for row in table]
    assert by_rows == [n for block in table.blocks([column]) for n in block.numbers[column]]
    return by_rows


IN_EACH_UNIT = pytest.mark.parametrize(
    ("heading", "expected"), [("share", 0.015), ("Grade (%)", 1.5), ("grade_permille", 15)]
)


@IN_EACH_UNIT
@pytest.mark.parametrize("write", [by_openpyxl, by_xlwt])
@pytest.mark.parametrize(
    ("value", "code"),
    [(0.015, "0.00%"), (0.015, "[Red]0.0 %"), (1.5, '0.0"%"'), (1.5, r"0.0\%"), (15, '0"‰"')],
)
def test_a_cell_shown_in_per_cent_is_read_in_its_columns_unit(
    table, write, value, code, heading, expected
):
    assert numbers(table(write(heading, value, code), heading)) == [expected]


@IN_EACH_UNIT
def test_so_is_one_in_opendocument_or_in_text(table, heading, expected):
    cell = ods_cell("2%", 'office:value-type="percentage" office:value="0.015"')
    assert numbers(table(ods(ods_row(heading) + ods_row(cell)), heading)) == [expected]
    assert numbers(table(f"{heading};b\n1,5 %;1\n".encode(), heading)) == [expected]


@pytest.mark.parametrize("code", ['0.0" km/h"', "0.0_%", "[Red]#,##0.0", "0.0E+00", r"0.0\m"])
def test_other_formats_leave_a_number_as_it_is(table, code):
    assert numbers(table(by_openpyxl("a", 1.5, code))) == [1.5]


FAILED = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
WITH_ERROR = {
    "xlsx": by_openpyxl("a", "#REF!"),
    "xls": by_xlwt("a", "#REF!"),
    "ods": ods(ods_row("a") + ods_row(ods_cell("#REF!", FAILED))),
    "csv": b"a\n#REF!\n",
}
READERS = {
    "number": lambda table: [row.optional_number("a") for row in table],
    "text": lambda table: [row.text("a") for row in table],
    "name": lambda table: [row.name("a") for row in table],
    "numbers": lambda table: list(table.blocks(["a"], may_be_empty=["a"])),
    "labels": lambda table: list(table.blocks(texts=["a"])),
}


@pytest.mark.parametrize("form", WITH_ERROR)
@pytest.mark.parametrize("reader", READERS)
def test_an_error_cell_is_refused_with_its_row(table, form, reader):
    with pytest.raises(InputError, match=r"(row|line) 2, column a: found '#REF!'"):
        READERS[reader](table(WITH_ERROR[form]))


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#BEZUG!", "#¡REF!", "Err:502"])
def test_no_spreadsheet_error_is_taken_for_a_name(table, error):
    with pytest.raises(InputError, match=r"line 3, .*spreadsheet error"):
        READERS["name"](table(f"a\n#1 Road\n{error}\n".encode()))


@pytest.mark.parametrize("reader", READERS)
def test_a_formula_that_was_never_calculated_is_refused(table, reader):
    with pytest.raises(InputError, match="row 2, column a: this formula has no result"):
        READERS[reader](table(by_openpyxl("a", "=1+1")))


def test_each_kind_of_cell_gives_its_text(table):
    cells = {
        "<c><f>1+1</f><v>2</v></c>": "2",
        '<c t="str"><f>""</f><v></v></c>': "",
        '<c t="b"><v>1</v></c>': "true",
        '<c t="s"><v>1</v></c>': "東京駅",
        '<c t="s"><v>0</v></c>': "A\rB & C",
    }
    strings = (
        "<si><t>A_x000D_B &amp; C</t></si>"
        "<si><r><t>東京</t></r>\n<r><t>駅</t></r><rPh><t>トウキョウ</t></rPh></si>"
    )
    rows = xlsx_row("a", "b") + "".join(xlsx_row(cell, 1) for cell in cells)
    assert READERS["text"](table(xlsx(rows, strings))) == list(cells.values())


@pytest.mark.parametrize("write", [by_openpyxl, by_xlwt])
@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (485 / 1440, "h:mm AM/PM", "08:05:00"),
        (1.25, "[h]:mm", "30:00:00"),
        (datetime.datetime(2026, 3, 4, 8, 5), "dd/mm/yyyy hh:mm", "2026-03-04 08:05:00"),
    ],
)
def test_times_and_dates_are_not_taken_for_numbers(table, write, value, code, text):
    assert READERS["text"](table(write("a", value, code))) == [text]


def test_opendocument_repeats_rows_and_cells_and_keeps_comments_apart(table):
    time = 'office:value-type="time" office:time-value="PT25H43M00S"'
    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    commented = (
        '<table:table-cell office:value-type="string"><office:annotation><text:p>Why?</text:p>'
        "</office:annotation><text:p>Mill<text:s/>Lane</text:p></table:table-cell>"
    )
    rows = [
        ods_row("x", "y", "a"),
        ods_row(gap, repeated=3),
        ods_row(gap, ods_cell("01:43", time), repeated=2),
        ods_row(gap, commented),
        *(ods_row(gap, number) for number in range(1500)),
        ods_row(gap, repeated=1_000_000),
    ]
    found = [(row.line, row.text("a")) for row in table(ods("".join(rows)))]
    assert found[:3] == [(5, "25:43:00"), (6, "25:43:00"), (7, "Mill Lane")]
    assert found[3:] == [(8 + number, str(number)) for number in range(1500)]


def test_a_number_too_wide_for_its_column_is_still_read(table):
    cell = ods_cell("###", 'office:value-type="float" office:value="12345"')
    assert numbers(table(ods(ods_row("a") + ods_row(cell)))) == [12345]


def test_a_hidden_sheet_gives_way_to_one_that_shows(table):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, value in ((book.active, 1), (book.create_sheet("New"), 2)):
        sheet["A1"], sheet["A2"] = "a", value
    book.active.title, book.active.sheet_state = "Old", "hidden"
    book.save(content)
    found = table(content.getvalue())
    assert (numbers(found), found.unread_sheets()) == ([2], ["Old"])


@pytest.mark.parametrize(
    "cell", ['<c s="0" r="CB1000000">', "<c r='CB1000000'>", '<c r="cb1000000" >']
)
def test_a_far_cell_is_refused_however_it_is_written(table, cell):
    with pytest.raises(InputError, match=r"row 1000000: .* 80 columns, .* 50 million cells"):
        table(xlsx(f'{xlsx_row("a")}<row r="1000000">{cell}<v>1</v></c></row>'))


@pytest.mark.parametrize(
    "content",
    [
        xlsx(
            xlsx_row("a") + xlsx_row('<c t="s"><v>0</v></c>') * 200,
            f"<si><t>{'a' * 32_000}</t></si>",
        ),
        xlsx(xlsx_row("a"), "<si/>" * 1_100_000),
        ods(ods_row("a") + ods_row("a" * 30_000, repeated=10**9)),
    ],
    ids=["a string used often", "many strings", "a repeated row"],
)
def test_a_small_workbook_cannot_stand_for_a_vast_one(table, content):
    with pytest.raises(InputError, match="limit of 200 times the file's size"):
        table(content)


def test_shared_strings_have_a_limit_of_their_own(table, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 1000)
    with pytest.raises(InputError, match=r"sharedStrings\.xml: it is larger than the limit"):
        table(xlsx(xlsx_row("a"), "<si><t>a</t></si>" * 100))


def with_entity():
    with zipfile.ZipFile(io.BytesIO(xlsx(xlsx_row("&e;")))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: b'<!DOCTYPE w [<!ENTITY e "a">]>' + parts[sheet]})


@pytest.mark.parametrize(
    "content",
    [
        xlsx("<row>"),
        xlsx(xlsx_row('<c t="s"><v>7</v></c>')),
        xlsx('<row r="x"/>'),
        ods(ods_row(ods_cell(1, 'office:value-type="float"'))),
        by_xlwt("a", 1)[:1000],
        with_entity(),
    ],
    ids=range(6),
)
def test_a_damaged_workbook_is_named(table, content):
    with pytest.raises(InputError, match="book: it is damaged"):
        table(content)
