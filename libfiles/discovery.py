"""Tables that are filled from the files of a package, so that adding an entry is adding a file."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def gather(package: str, table: str) -> dict[Any, Any]:
    """Merges the dictionaries named `table` in all of a package's modules, in order of name."""
    entries: dict[Any, Any] = {}
    for name in sorted(module.name for module in iter_modules(import_module(package).__path__)):
        for key, entry in getattr(import_module(f"{package}.{name}"), table, {}).items():
            if key in entries:
                raise ValueError(f"{package}.{name} defines {key!r}, which another module has")
            entries[key] = entry
    return entries
