"""Routes for tests: a plain one to vary, and random ones."""

from hypothesis import strategies as st

from pathnet.builder import build_layout


def build_network(route):
    return build_layout(route).network


def plain_route(stations=(500, 8000), crossings=(), more_tracks=(), **track):
    """9 km of straight line at 100 km/h, unless the track's keys say otherwise."""
    main = {
        "name": "main",
        "segments": [{"length_m": 9000}],
        "limits": [{"from_m": 0, "speed_kmh": 100}],
    }
    return {
        "name": "Plain",
        "tracks": [main | track, *more_tracks],
        "stations": [{"name": "ABCDEF"[n], "at_m": at_m} for n, at_m in enumerate(stations)],
        "crossings": [{"name": f"X{n}", "at_m": at_m} for n, at_m in enumerate(crossings)],
    }


def loop(from_m=3000, to_m=5000, **keys):
    beside = {"track": "main", "from_m": from_m, "to_m": to_m}
    return {"name": "loop", "beside": beside, "start": {"name": "S1"}, "end": {"name": "S2"}} | keys


_RADII = st.one_of(st.just(0), st.floats(300, 9000), st.floats(-9000, -300))
_NAMES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=12)


@st.composite
def random_routes(draw):
    """Curved and graded, and perhaps with a loop, a branch, a tunnel and some snow."""
    lengths_m = draw(st.lists(st.floats(1500, 6000), min_size=3, max_size=6))
    length_m = sum(lengths_m)
    positions = st.lists(st.integers(1, int(length_m) - 1), max_size=4, unique=True).map(sorted)
    segments = [
        {"length_m": each_m, "radius_m": draw(_RADII), "transition_m": draw(st.floats(0, 300))}
        for each_m in lengths_m
    ]
    branch = {
        "name": "branch",
        "start": {"name": "J", "track": "main", "at_m": draw(st.integers(3500, 4000))},
        "segments": [{"length_m": 900, "radius_m": 700}],
        "limits": [{"from_m": 0, "speed_kmh": 40, "down_kmh": 30}],
    }
    route = plain_route(
        stations=(600, length_m - 600),
        crossings=draw(positions),
        more_tracks=[track for track in (loop(1200, 3000), branch) if draw(st.booleans())],
        segments=segments,
        gradients=[{"from_m": m, "permille": draw(st.floats(-30, 30))} for m in draw(positions)],
        limits=[
            {"from_m": at_m, "speed_kmh": draw(st.integers(30, 300))}
            for at_m in [0, *draw(positions)]
        ],
        structures=[{"kind": "tunnel", "from_m": 900, "to_m": draw(st.integers(901, 4000))}],
        weather=[{"kind": "snow", "from_m": 100, "to_m": 2000, "temperature_c": -4}],
    )
    return route | {"name": draw(_NAMES), "credit": draw(st.text(max_size=30))}
