"""Which of a feed's stations are those of a route, where the two may spell them differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Final

from libfiles.names import listed, plain
from libfiles.reading import has_member
from libfiles.reading.notices import warn
from libsched.feed import feed_table

_FILLERS: Final = frozenset({"station", "stn", "railway", "rail", "bahnhof", "bf", "gare"})
_SPELLINGS: Final = {"hauptbahnhof": "hbf", "street": "st", "saint": "st", "avenue": "ave"}


def match_stations(feed: Path, stops: Iterable[str], stations: Sequence[str]) -> dict[str, str]:
    """The route's name for each stop that has one. A looser match must be the only one."""
    exact = {plain(station): station for station in stations}
    names = list(dict.fromkeys(stops))
    found = {name: exact[plain(name)] for name in names if plain(name) in exact}
    fillers, matched = _FILLERS | _agency_words(feed), set(found.values())
    unmatched = _by_words((name for name in names if name not in found), fillers)
    loose = {
        unmatched[words][0]: alike[0]
        for words, alike in _by_words(stations, fillers).items()
        if words and len(alike) == len(unmatched[words]) == 1 and alike[0] not in matched
    }
    if loose:
        pairs = (f"{stop!r} as {station!r}" for stop, station in loose.items())
        warn(f"{feed}: Stops with names like those of the route are taken: {listed(pairs)}.")
    return found | loose


def _by_words(names: Iterable[str], fillers: frozenset[str]) -> dict[tuple[str, ...], list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[tuple(word for word in _words(name) if word not in fillers)].append(name)
    return groups


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", plain(name))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [_SPELLINGS.get(word, word) for word in re.findall(r"\w+", bare)]


def _agency_words(feed: Path) -> set[str]:
    """Stops are often named after an operator whose name is one word: "Millbrae Caltrain"."""
    if not has_member(feed, "agency.txt"):
        return set()
    table = feed_table(feed, "agency.txt", [], "agency_name")
    return {words[0] for row in table if len(words := _words(row.text("agency_name"))) == 1}
