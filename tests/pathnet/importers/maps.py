"""Small OpenStreetMap extracts, with places in metres east and north."""

from xml.sax.saxutils import quoteattr

EAST_M, NORTH_M = 111_319.49, 110_574.3  # Of a degree, at the equator.
RAIL = {"railway": "rail", "maxspeed": "100"}
CROSSING = {"railway": "level_crossing"}


def stop(name):
    return {"railway": "stop", "name": name}


# A line from west to east, and a branch that only a train from the west can take.
NODES = {
    1: (0, 0, stop("Westham")),
    2: (2000, 0, CROSSING),
    3: (3000, 0, {"railway": "switch"}),
    4: (4000, 0, {}),
    5: (4200, 0, {}),
    6: (8000, 0, stop("Eastleigh")),
    7: (3500, 20, {}),
    8: (6000, 400, stop("Upton")),
    9: (6000, -30, {"railway": "station", "name": "Midford"}),
    10: (2000, 50, {}),
    11: (0, 5000, stop("Tramside")),
    12: (0, -5000, stop("Oldbury")),
}
WAYS = [
    ([1, 2, 3, 4], RAIL | {"maxspeed": "60 mph"}),
    ([4, 5], RAIL | {"bridge": "yes"}),
    ([6, 5], {"railway": "rail", "maxspeed:forward": "80", "maxspeed:backward": "120"}),
    ([3, 7, 8, 99], RAIL),
    ([10, 2], {"highway": "residential", "name": "Mill <Lane>"}),
    ([1, 11], {"railway": "tram"}),
    ([1, 12], RAIL | {"disused": "yes"}),
]


def xml(nodes=NODES, ways=WAYS, sign=1, relations=()):
    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    lines = [
        f'<node id="{sign * n}" lon="{x / EAST_M:.7f}" lat="{y / NORTH_M:.7f}">{tagged(t)}</node>'
        for n, (x, y, t) in nodes.items()
    ]
    for number, (refs, tags) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{sign * ref}"/>' for ref in refs)
        lines.append(f'<way id="{sign * number}">{members}{tagged(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        parts = "".join(f'<member type="{kind}" ref="{ref}" role=""/>' for kind, ref in members)
        lines.append(f'<relation id="{number}">{parts}{tagged(tags)}</relation>')
    return '<osm version="0.6">\n' + "\n".join(lines[::sign]) + "\n</osm>\n"
