"""Makes a route's object database: terrain, plants, buildings, works and the user's objects.

Its functions load NumPy and SciPy only when they need them, which laying track does not.
"""

from collections.abc import Sequence

from libfiles.errors import InputError
from libfiles.reading import Where
from librail.network import Network
from pathnet.alignment import Point
from pathnet.scenery.section import READY_MADE, PoseOf, Scenery

__all__ = ["READY_MADE", "Scenery", "build_objects", "locate_objects"]


def locate_objects(
    network: Network, scenery: Scenery, where: Where, pose_of: PoseOf
) -> list[Point]:
    """Where each of the user's objects stands. One off its track or the terrain is refused."""
    points = []
    for number, placed in enumerate(scenery.objects):
        try:
            points.append(placed.locate(pose_of))
        except InputError as error:
            raise InputError(where("scenery", "objects", number), error.cause) from None
    if any(placed.at_m is None for placed in scenery.objects):  # The others are near a track.
        from pathnet.scenery.terrain import beyond_terrain

        if beyond := beyond_terrain(network, points):
            cause = "it stands beyond the terrain, which reaches 2 km from the track"
            raise InputError(where("scenery", "objects", beyond[0]), cause)
    return points


def build_objects(
    network: Network, scenery: Scenery, where: Where, points: Sequence[Point]
) -> bytes:
    """The object database's file. `points` are what `locate_objects` gave."""
    from libdb.object_file import encode_objects
    from pathnet.scenery.assembly import build_landscape

    return encode_objects(build_landscape(network, scenery, where, points))
