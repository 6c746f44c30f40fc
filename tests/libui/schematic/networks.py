"""Railways that a route file cannot describe, made straight from their connections."""

from cmath import phase

from librail.network import (
    DOWN,
    UP,
    Block,
    Connection,
    ConnectionKind,
    Lane,
    Limit,
    Network,
    Place,
    Road,
    Segment,
    Station,
)


def network_of(points, ends, lanes):
    """Each road runs straight between the `points` of its two `ends`, and has two blocks.

    A connection's `lanes` are its roads in order: 1 for one that starts there, -1 if it ends there.
    """
    roads, blocks = [], []
    for number, (start, end) in enumerate(ends):
        step = points[end] - points[start]
        length_m = abs(step) or 3000.0
        segment = Segment(0.0, length_m, points[start].real, points[start].imag, 0.0, phase(step))
        limits, name = (Limit(0.0, 30.0, 30.0),), f"r{number}"
        roads.append(
            Road(name, length_m, start, end, (segment,), limits, 2 * number, 2 * number + 1)
        )
        for from_m, to_m in ((0.0, length_m / 2), (length_m / 2, length_m)):
            blocks.append(Block(f"b{len(blocks)}", number, from_m, to_m, to_m - 50, from_m + 50))
    connections = [
        Connection(
            f"c{number}",
            ConnectionKind(len(own) - 1),
            tuple(Lane(abs(road) - 1, UP if road > 0 else DOWN) for road in own),
        )
        for number, own in enumerate(lanes)
    ]
    station = Station("Halt", (Place(0, 0.4 * roads[0].length_m, UP),))
    return Network(
        "odd", bytes(16), tuple(roads), tuple(connections), tuple(blocks), (station,), ()
    )


ODD = {
    "ring": network_of([0j], [(0, 0)], [(1, -1)]),
    "ring with a spur": network_of(
        [0j, 4000, 3000 - 2000j], [(0, 1), (1, 0), (0, 2)], [(-2, 1, 3), (-1, 2), (-3,)]
    ),
    "reversing loop": network_of([0j, 5000], [(0, 1), (1, 1)], [(1,), (-1, 2, -2)]),
    "triangle": network_of(
        [0j, 2000, 5000, 7000, 3500 + 2000j, 3500 + 4000j],
        [(0, 1), (1, 2), (2, 3), (1, 4), (2, 4), (4, 5)],
        [(1,), (-1, 2, 4), (3, -2, 5), (-3,), (6, -4, -5), (-6,)],
    ),
    "opposed tracks": network_of(
        [0j, 3000, 6000, 5j, 3100 + 5j, 6000 + 5j],
        [(0, 1), (1, 2), (5, 4), (4, 3), (1, 4)],
        [(1,), (-1, 2, 5), (-2,), (-4,), (-3, 4, -5), (3,)],
    ),
    "unconnected tracks": network_of(
        [0j, 6000, 5000 + 5j, 1000 + 5j], [(0, 1), (2, 3)], [(1,), (-1,), (2,), (-2,)]
    ),
}
