"""Users' files, as people really save them: one reader for documents and one for tables."""

from libfiles.reading.document import Document, load, read_document
from libfiles.reading.encoding import text_encoding
from libfiles.reading.row import TableRow
from libfiles.reading.schema import Schema, UserFile, Where, validate
from libfiles.reading.table import Table, read_table
from libfiles.reading.text import read_text
from libfiles.reading.unpacking import has_member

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
