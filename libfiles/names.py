"""Names of places, as files and people spell them."""

import unicodedata
from collections.abc import Iterable, Sequence

from libfiles.errors import InputError, suggest


def plain(name: str) -> str:
    """A name without its case, its spare spaces or the way its accents were typed."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def distinct(names: Iterable[str]) -> list[str]:
    """The names in order, with a number after any that repeats an earlier one."""
    given: dict[str, str] = {}
    counts: dict[str, int] = {}
    for name in names:
        numbered = name
        while plain(numbered) in given:
            counts[name] = counts.get(name, 1) + 1
            numbered = f"{name} ({counts[name]})"
        given[plain(numbered)] = numbered
    return list(given.values())


def find_name(name: str, known: Sequence[str], kind: str, place: object) -> int:
    """Where a name stands among the known ones. A wrong one gets the nearest."""
    if name in known:
        return known.index(name)
    for number, other in enumerate(known):
        if plain(other) == plain(name):
            return number
    raise InputError(place, f"there is no {kind} {name!r}. {suggest(name[:200], known)}")


def listed(items: Iterable[str], most: int = 6) -> str:
    """The first few, each once, and how many more there are."""
    unique = ["".join(filter(str.isprintable, item[:100])) for item in dict.fromkeys(items)]
    more = f" and {len(unique) - most:,} more" if len(unique) > most else ""
    return ", ".join(unique[:most]) + more
