import gzip

import osmium
import pytest

from libfiles.errors import InputError
from librail.journey import fastest_runs, whole_line
from librail.network import SpanKind
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.importers import osm_extract
from pathnet.importers.osm_speeds import posted_kmh
from pathnet.sources import Choice, import_route, read_source
from pathnet.spacing import shipped_signalling
from tests.pathnet.importers.maps import RAIL, WAYS, stop, xml


def test_a_line_has_the_maps_stations_limits_crossings_and_bridges(read):
    route = read("westham", "Eastleigh").route()
    [track] = route["tracks"]
    stations = [(station["name"], station["at_m"]) for station in route["stations"]]
    assert stations == [
        ("Westham", 0),
        ("Midford", pytest.approx(6000, abs=50)),
        ("Eastleigh", 8000),
    ]
    assert [list(limit.values())[1:] for limit in track["limits"]] == [[96.56], [100], [120, 80]]
    assert route["crossings"] == [{"name": "Mill <Lane>", "at_m": 2000}]
    assert track["structures"] == [{"kind": "bridge", "from_m": 4000, "to_m": 4200}]
    assert "OpenStreetMap contributors" in route["credit"]


def test_limits_by_direction_turn_with_the_line(read):
    assert read("Eastleigh", "Westham").limits[0][1:] == (80, 120)


def test_a_switch_is_taken_but_never_reversed_through(read):
    assert read("Westham", "Upton").stations[-1].at_m == pytest.approx(6029, abs=3)
    with pytest.raises(InputError, match="no track leads from 'Eastleigh' to 'Upton'"):
        read("Eastleigh", "Upton")


def test_tracks_that_only_cross_are_not_joined(read):
    nodes = {
        1: (0, 0, stop("A")),
        2: (1000, 0, {"railway": "railway_crossing"}),
        3: (2000, 0, {}),
        4: (0, -100, {}),
        5: (2000, 100, stop("B")),
    }
    with pytest.raises(InputError, match="no track leads"):
        read("A", "B", xml(nodes, [([1, 2, 3], RAIL), ([4, 2, 5], RAIL)]))


def test_with_no_stops_named_the_longest_line_is_taken(read):
    assert {station.name for station in read().stations} == {"Westham", "Midford", "Eastleigh"}
    assert read(end="Upton").name == "Westham to Upton"


def test_every_form_of_an_extract_gives_the_same_route(read, tmp_path, monkeypatch):
    ends = "Westham", "Eastleigh"
    route = read(*ends).route()
    with osmium.SimpleWriter(str(tmp_path / "made.osm.pbf")) as writer:
        for item in osmium.FileProcessor(tmp_path / "map.osm"):
            writer.add(item)
    assert read(*ends, (tmp_path / "made.osm.pbf").read_bytes(), "a.osm.pbf").route() == route
    assert read(*ends, gzip.compress(xml().encode()), "a.osm.gz").route() == route
    assert read(*ends, xml(sign=-1)).route() == route  # An editor's ids, and ways before nodes.
    monkeypatch.setattr(osm_extract, "_LARGE_BYTES", 0)
    assert read(*ends).route()["tracks"] == route["tracks"]


@pytest.mark.parametrize(
    ("text", "speed_kmh"),
    [
        ("160", 160),
        ("50 mph", 80.47),
        ("80;100", 80),
        ("signals", None),
        ("0", None),
        ("90 km/h", 90),
        ("50;60 mph", 80.47),
        ("70 km/h; 50 mph", 70),
    ],
)
def test_maxspeed_is_read_as_mappers_write_it(text, speed_kmh):
    assert posted_kmh({"maxspeed": text}, True) == speed_kmh


@pytest.mark.parametrize(
    ("end", "content", "message"),
    [
        ("Eastley", xml(), "no stop named 'Eastley'. Did you mean 'Eastleigh'"),
        ("Tramside", xml(), "no stop named 'Tramside'"),
        ("Oldbury", xml(), "no stop named 'Oldbury'"),
        ("Westham", xml(), "name two stops"),
        ("Eastleigh", xml(ways=WAYS[4:]), "it holds no railway"),
        ("Eastleigh", xml(nodes={}), "no stop named"),
        ("Eastleigh", xml()[:700], "damaged"),
        ("Eastleigh", xml().replace('lat="0.0000000"', 'lat="north"'), "damaged"),
        ("Eastleigh", gzip.compress(xml().encode())[:200], "damaged"),
        ("Eastleigh", b"\0\0\0\x0d\x0a\x09OSMHeader", "damaged"),
        ("Eastleigh", "", "damaged"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_cannot_be_imported_gets_a_plain_message(read, end, content, message):
    with pytest.raises(InputError, match=message):
        read("Westham", end, content)


def test_erfurt_to_halle_has_its_published_length_and_speed(reference, tmp_path):
    choice = Choice("Erfurt Hbf", "Halle (Saale) Hauptbahnhof")
    layout = import_route(reference / "osm/vde8.2-rail.osm.pbf", choice, tmp_path / "a.toml")
    journey = whole_line(layout.network)
    assert journey.length_m == pytest.approx(91_860, rel=0.01)
    fast_m = sum(end - start for start, end, ms in journey.course.limits() if ms > 299 / 3.6)
    assert fast_m == pytest.approx(75_000, rel=0.02)
    assert not any("lowered" in sentence for sentence in layout.assumed)
    assert max(fastest_runs(layout.stock, journey)[0].speed_ms) == pytest.approx(300 / 3.6)
    assert sum(span.kind is SpanKind.TUNNEL for span in layout.network.roads[0].spans) == 3
    assert check_route(layout, shipped_signalling()) == []


def test_a_towns_extract_gives_a_line_with_its_crossings(reference):
    layout = build_layout(read_source(reference / "osm/bad-hersfeld.osm.gz", Choice()).route())
    assert "Bad Hersfeld" in [station.name for station in layout.network.stations]
    assert len(layout.network.crossings) >= 12
    assert check_route(layout, shipped_signalling()) == []
