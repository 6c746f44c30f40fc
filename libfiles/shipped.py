"""Finding a file that a user gave either as a path or by the name of one that railsim ships."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from libfiles.errors import InputError, suggest


def shipped(folder: str) -> dict[str, Path]:
    """The files in one folder of the shipped data, by name."""
    return dict(_listing(folder))


@cache
def _listing(folder: str) -> tuple[tuple[str, Path], ...]:
    paths = Path(str(files("railsim_data") / folder)).glob("*.*")
    return tuple((path.name.partition(".")[0], path) for path in sorted(paths))


def locate(folder: str, name: str | Path, beside: Path | None = None) -> Path:
    """The file that `name` means. A relative path starts from the folder `beside`."""
    path = (beside or Path()) / Path(name).expanduser()
    known = shipped(folder)
    if path.is_file():
        return path
    if str(name) in known:
        return known[str(name)]
    if path.is_dir():
        return path
    raise InputError(
        name,
        f"there is no such file, and it is not one of the shipped {folder}. "
        + suggest(Path(name).stem, known),
    )
