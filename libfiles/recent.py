"""Remembering the last few things that took long to work out."""

from collections.abc import Callable
from typing import Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Recent(Generic[Key, Value]):
    """Keys are compared and never hashed, so one may be as large as a file's whole content.

    A key must hold all that its value depends on, and neither may be changed afterwards.
    Threads may share it: at worst, a value is made twice.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self.entries: tuple[tuple[Key, Value], ...] = ()  # The last used comes first.

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        """If `make` raises, nothing is remembered."""
        known = next((entry for entry in self.entries if entry[0] == key), None)
        value = make() if known is None else known[1]
        others = [entry for entry in self.entries if entry is not known]
        self.entries = ((key, value), *others[: self._most - 1])
        return value
