import pytest

from libfiles.reading import read_table
from libfiles.reading.workbook import least_rows, sheets
from tests.workbooks import xlsx, xlsx_row

BLANK = '<row><c s="0"/></row><row><c t="str"><f>""</f><v></v></c></row>'


@pytest.mark.parametrize("rows", [3, 40_000])
def test_a_sheet_s_rows_are_counted_without_parsing_and_without_its_blank_ones(tmp_path, rows):
    path = tmp_path / "a.xlsx"
    body = "".join(xlsx_row(number, 80) for number in range(rows))
    path.write_bytes(xlsx(xlsx_row("m", "limit") + body + BLANK * 5))
    assert least_rows(path, sheets(path)[0]) == rows + 1
    table = read_table(path, ["m", "limit"])
    assert table.has_more_rows(rows - 1) and not table.has_more_rows(rows)
