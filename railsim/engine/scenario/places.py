"""Places as a scenario gives them. One that is off the route is refused with its line."""

from collections.abc import Iterable

from libfiles.errors import InputError
from libfiles.reading.schema import Where
from librail.network import Network, Place
from librail.tracks import find_track, place_on


def checked_place(
    network: Network, track: str | None, key: str, post_m: float, where: Where
) -> Place:
    """`where` is that of the table which holds `track` and the key."""
    try:
        number = find_track(network, track or "")
    except ValueError as error:
        raise InputError(where("track"), str(error)) from None
    try:
        return place_on(network, number, post_m)
    except ValueError as error:
        raise InputError(where(key), str(error)) from None


def check_stretch(
    network: Network,
    track: str | None,
    from_m: Iterable[float],
    to_m: Iterable[float],
    where: Where,
) -> None:
    """Each end is given by all the values that it may take."""
    ends = {"from_m": list(from_m), "to_m": list(to_m)}
    for key, posts_m in ends.items():
        for post_m in posts_m:
            checked_place(network, track, key, post_m, where)
    if len({*ends["from_m"], *ends["to_m"]}) == 1:
        raise InputError(where("to_m"), "the stretch has no length: from_m and to_m are the same")
