"""Reading a route from any kind of file that holds one."""

from pathlib import Path

from libdb.reading import read_document
from libdb.stock import Stock
from pathnet.builder import Layout, build_layout


def read_layout(path: Path, stock: Stock | None = None) -> Layout:
    document = read_document(path)
    return build_layout(document.data, document.place, stock)
