"""Makes a route's object database: terrain, plants, buildings, works and the user's objects."""

from libdb.network import Network
from libdb.reading import Where
from pathnet.scenery.section import READY_MADE, PoseOf, Scenery

__all__ = ["READY_MADE", "Scenery", "build_objects"]


def build_objects(network: Network, scenery: Scenery, place: Where, pose_of: PoseOf) -> bytes:
    """The object database's file. `place` says where a key stands in the route file."""
    # A route that is already built is read without loading NumPy and SciPy.
    from libdb.object_file import encode_objects
    from pathnet.scenery.assembly import build_landscape

    return encode_objects(build_landscape(network, scenery, place, pose_of))
