"""The folder that an export writes: it appears whole, or not at all."""

import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Final

from libfiles.errors import InputError
from libfiles.writing import patiently

_DRAFT: Final = re.compile(r"\.[0-9a-f]{32}\.part")


class ExportDraft:
    """Its errors name a file as the user will know it, in `out`."""

    def __init__(self, out: Path, folder: Path) -> None:
        self._out, self._folder = out, folder

    def copy(self, name: str, source: Path) -> None:
        """Unless it is there already."""
        if not (self._folder / name).exists():
            self._append(name, source.read_bytes())

    def append(self, name: str, text: str) -> None:
        self._append(name, text.encode(errors="backslashreplace"))

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        path = self._folder / name
        with _writing(self._out / name):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield path

    def _append(self, name: str, content: bytes) -> None:
        with self.writing(name) as path, path.open("ab") as file:
            file.write(content)

    def listing(self) -> list[Path]:
        return [self._out / path.name for path in sorted(self._folder.iterdir())]


@contextmanager
def new_folder(out: Path) -> Iterator[ExportDraft]:
    """A draft that becomes `out` only when it is whole.

    It is made within a folder that exists already, which may be a disk of its own.
    """
    with _writing(out):
        target = out.resolve()
        existed = _check_unused(out)
        folder = (target if existed else target.parent) / f".{uuid.uuid4().hex}.part"
        folder.mkdir(parents=True)
    try:
        yield ExportDraft(out, folder)
        with _writing(out):
            if not _check_unused(out):
                patiently(partial(folder.rename, target))
                return
        _move_files(folder, out)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _check_unused(out: Path) -> bool:
    """Whether it exists. The draft of an export that was killed does not count as content."""
    if not out.exists():
        return False
    if not out.is_dir() or not all(_DRAFT.fullmatch(path.name) for path in out.iterdir()):
        raise InputError(
            out, "it is not empty, and an export never overwrites. Choose a new folder"
        )
    return True


def _move_files(folder: Path, out: Path) -> None:
    """All of them, or none."""
    names = sorted(path.name for path in folder.iterdir())
    try:
        for name in names:
            with _writing(out / name):
                patiently(partial((folder / name).rename, out / name))
    except BaseException:
        for name in [name for name in names if not (folder / name).exists()]:
            with suppress(OSError):
                (out / name).rename(folder / name)
        raise


@contextmanager
def _writing(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(place, f"it cannot be written: {error.strerror or error}") from None
