"""Users' files, as people really save them: one reader for documents and one for tables."""

from libdb.reading.document import Document, load, read_document
from libdb.reading.schema import Schema, validate
from libdb.reading.text import read_text

__all__ = ["Document", "Schema", "load", "read_document", "read_text", "validate"]
