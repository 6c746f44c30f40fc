"""The error for anything that a user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A user's mistake. The message names the place and the cause, and is shown as it is."""

    def __init__(self, place: object, cause: str) -> None:
        super().__init__(place, cause)
        self.place = str(place)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known names nearest to a mistaken one."""
    names = {name.casefold(): name for name in known}
    folded = word.casefold()
    nearest = get_close_matches(folded, names, n=3)
    nearest += [name for name in names if folded and folded in name and name not in nearest]
    if nearest:
        return f"Did you mean {' or '.join(repr(names[name]) for name in nearest[:3])}?"
    listed = ", ".join(list(names.values())[:12]) or "none"
    return f"Known: {listed}{', ...' if len(names) > 12 else ''}."


def printable(text: object) -> str:
    """Text with the control characters that would steer a terminal made visible."""
    return "".join(
        letter if letter == "\n" or letter.isprintable() else ascii(letter)[1:-1]
        for letter in str(text)
    )
