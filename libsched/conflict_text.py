"""A conflict in words, and as the plain values of `--json`."""

from typing import Final

from librail.network import Network
from librail.tracks import track_position
from libsched.conflict_kinds import Conflict, ConflictKind
from libsched.times import clock_text

_SENTENCES: Final = {
    ConflictKind.OPPOSING: "{first} and {second} run towards each other on one track",
    ConflictKind.FOLLOWING: "{second} follows {first} too closely",
    ConflictKind.OVERTAKING: "{second} overtakes {first} where there is no loop for it",
    ConflictKind.PLATFORM: "{second} finds no free platform, as {first} stands there",
    ConflictKind.JUNCTION: "{second} crosses or joins the way of {first} at a junction",
}


def conflict_text(network: Network, conflict: Conflict) -> str:
    track, place_m = track_position(network, conflict.place)
    first, second = conflict.trains
    return (
        f"{clock_text(conflict.at_s)}, near {network.stations[conflict.station].name} "
        f"(track {track!r} at {place_m:,.0f} m): "
        f"{_SENTENCES[conflict.kind].format(first=first, second=second)}. "
        f"Both need the track for {max(conflict.overlap_s, 1.0):.0f} s."
    )


def conflict_fields(network: Network, conflict: Conflict) -> dict[str, object]:
    track, place_m = track_position(network, conflict.place)
    return {
        "kind": conflict.kind.value,
        "trains": list(conflict.trains),
        "time": clock_text(conflict.at_s),
        "at_s": round(conflict.at_s, 1),
        "station": network.stations[conflict.station].name,
        "track": track,
        "place_m": round(place_m, 1),
        "overlap_s": round(conflict.overlap_s, 1),
    }
