"""Users' files, as people really save them: one reader for documents and one for tables."""

from libdb.reading.document import Document, load, read_document
from libdb.reading.encoding import text_encoding
from libdb.reading.row import TableRow
from libdb.reading.schema import Schema, UserFile, Where, validate
from libdb.reading.table import Table, read_table
from libdb.reading.text import read_text
from libdb.reading.unpacking import has_member

__all__ = [
    "Document",
    "Schema",
    "Table",
    "TableRow",
    "UserFile",
    "Where",
    "has_member",
    "load",
    "read_document",
    "read_table",
    "read_text",
    "text_encoding",
    "validate",
]
