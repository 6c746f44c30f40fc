"""Workbooks written as XML, for what no library will write."""

import io
import zipfile

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def xlsx(rows, strings=""):
    """From the XML within <sheetData> and within <sst>."""
    return zipped(
        {
            "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="S" r:id="1"/></sheets>'
            "</workbook>",
            "xl/_rels/workbook.xml.rels": "<Relationships>"
            '<Relationship Id="1" Target="worksheets/sheet1.xml"/></Relationships>',
            "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
            "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        }
    )


def xlsx_row(*cells):
    """Of numbers, words, and cells that are XML already."""

    def cell(value):
        if not isinstance(value, str):
            return f"<c><v>{value}</v></c>"
        return value if value[:1] == "<" else f'<c t="inlineStr"><is><t>{value}</t></is></c>'

    return f"<row>{''.join(map(cell, cells))}</row>"


def ods(rows):
    """From the XML within the one <table:table>."""
    spaces = " ".join(f'xmlns:{n}="{_OFFICE}:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="S">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    root = f"<office:document-content {spaces}>{body}</office:document-content>"
    return zipped({"content.xml": root})


def ods_row(*cells, repeated=1):
    """Of numbers, words, and cells that are XML already."""

    def cell(value):
        if not isinstance(value, str):
            return ods_cell(value, f'office:value-type="float" office:value="{value}"')
        return value if value[:1] == "<" else ods_cell(value, 'office:value-type="string"')

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return f"{start}{''.join(map(cell, cells))}</table:table-row>"


def ods_cell(shown, attributes):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
