"""The XML parts of a zipped workbook, streamed so that no tree of them is ever held."""

import zipfile
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Final, Generic, TypeVar
from xml.parsers import expat

Found = TypeVar("Found")

_BLOCK_BYTES: Final = 1 << 16
_LONGEST_TAG_BYTES: Final = 4_000_000


class PartReader(Generic[Found]):
    """A subclass is told of each tag, and appends what it makes of them to `found`."""

    def __init__(self) -> None:
        self.found: list[Found] = []
        self.text: list[str] = []  # Since a subclass last cleared it.

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element begins."""

    def end(self, tag: str) -> None:
        """An element ends."""

    def read(self, path: Path, part: str) -> Iterator[Found]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = _refuse_entity
        with zipfile.ZipFile(path) as archive, archive.open(part) as stream:
            while block := stream.read(_BLOCK_BYTES):
                parser.Parse(block)
                if stream.tell() - parser.CurrentByteIndex > _LONGEST_TAG_BYTES:
                    raise ValueError(f"{part} has a tag that does not end")
                yield from self.found
                self.found.clear()
            parser.Parse(b"", True)
            yield from self.found


class Tags(PartReader[tuple[str, dict[str, str]]]):
    """Each element's name and attributes, without their prefixes."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.found.append((local(tag), {local(key): value for key, value in attributes.items()}))


@lru_cache(maxsize=256)
def local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(name: str, *_: object) -> None:
    raise ValueError(f"it declares the XML entity {name[:60]!r}")
