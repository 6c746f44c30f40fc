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
        value = self.find(key)
        if value is None:
            self.keep(key, value := make())
        return value

    def find(self, key: Key) -> Value | None:
        entries = self.entries
        for index, (known, value) in enumerate(entries):
            if known == key:
                self.entries = ((key, value), *entries[:index], *entries[index + 1 :])
                return value
        return None

    def keep(self, key: Key, value: Value) -> None:
        self.entries = ((key, value), *self.entries[: self._most - 1])
