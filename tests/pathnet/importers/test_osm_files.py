"""One map, in each kind of file that tools save it in."""

import bz2
import gzip
import json

import osmium
import pytest

from libfiles.errors import InputError
from tests.pathnet.importers.maps import EAST_M, NODES, NORTH_M, WAYS, xml

ENDS = "Westham", "Eastleigh"
PLACES = {
    id_: {"lon": round(x / EAST_M, 7), "lat": round(y / NORTH_M, 7)}
    for id_, (x, y, _) in NODES.items()
}
TAGGED = {id_: tags for id_, (_, _, tags) in NODES.items() if tags}


def overpass(form):
    """As `out body` with the nodes again from `out skel`, as `out geom`, or as `out tags geom`."""
    elements = [{"type": "node", "id": n, **PLACES[n], "tags": tags} for n, tags in TAGGED.items()]
    for id_, (refs, tags) in enumerate(WAYS, 1):
        way = {"type": "way", "id": id_, "tags": tags}
        way |= {"nodes": refs} if form != "tags geom" else {}
        way |= {"geometry": [PLACES.get(ref) for ref in refs]} if form != "body" else {}
        elements.append(way)
    if form == "body":
        elements += [{"type": "node", "id": id_, **place} for id_, place in PLACES.items()]
    return json.dumps({"version": 0.6, "elements": elements})


def feature(kind, coordinates, properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def geojson(properties):
    at = {id_: [place["lon"], place["lat"]] for id_, place in PLACES.items()}
    return collection(
        *(feature("Point", at[id_], properties(tags)) for id_, tags in TAGGED.items()),
        *(
            feature("MultiLineString", [[at[ref] for ref in refs if ref in at]], properties(tags))
            for refs, tags in WAYS
        ),
    )


def as_gdal(tags):
    packed = ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "name")
    return {"name": tags.get("name"), "barrier": None, "other_tags": packed}


FILES = {
    "body.json": overpass("body"),
    "geom.json": overpass("geom"),
    "interpreter": overpass("tags geom"),
    "export.geojson": geojson(dict),
    "nested.json": geojson(lambda tags: {"tags": tags}),
    "gdal.geojson": geojson(as_gdal),
    "map": "<?xml version='1.0'?>\n<!-- Saved -->\n" + xml(),
    "map.txt": xml().encode("utf-16"),
    "zipped": gzip.compress(xml().encode()),
    "packed": bz2.compress(xml().encode()),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_same_route(read, name):
    assert read(*ENDS, FILES[name], name).route() == read(*ENDS).route()


def test_a_pbf_file_needs_no_ending(read, tmp_path):
    route = read(*ENDS).route()
    with osmium.SimpleWriter(str(tmp_path / "made.pbf")) as writer:
        for item in osmium.FileProcessor(tmp_path / "map.osm"):
            writer.add(item)
    assert read(*ENDS, (tmp_path / "made.pbf").read_bytes(), "download").route() == route


def test_overpass_xml_may_hold_geometry_within_ways_and_relations(read):
    inner = '<nd lat="0.0003" lon="0.0359"/><nd lat="0.0003" lon="0.0360"/>'
    tags = '<tag k="railway" v="station"/><tag k="name" v="{}"/>'
    more = (
        f'<way id="90"><center lat="0.0003" lon="0.018"/>{tags.format("Centred")}</way>'
        f'<relation id="1"><bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/>'
        f'<member type="way" ref="91" role="outer">{inner}</member>{tags.format("Drawn")}'
        "</relation><remark> runtime error: Query timed out </remark></osm>"
    )
    line = read(*ENDS, xml().replace("</osm>", more))
    assert [site.name for site in line.stations][1:3] == ["Centred", "Drawn"]
    assert any("may be incomplete" in sentence for sentence in line.assumed)


@pytest.mark.parametrize(("encoding", "name"), [("windows-1250", "Přerov"), ("Shift_JIS", "品川")])
def test_xml_is_read_in_the_encoding_that_it_declares(read, encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + xml().replace("Midford", name)
    assert read(*ENDS, text.encode(encoding)).stations[1].name == name


@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_deleted_objects_are_left_out(read, mark, pack):
    text = xml().replace('<node id="9"', f'<node id="9" {mark}')
    text = text.replace('<way id="4"', f'<way {mark} id="4"')
    text = text.replace('<way id="2"', '<way id="2" action="modify"')
    assert [site.name for site in read(*ENDS, pack(text.encode())).stations] == list(ENDS)
    with pytest.raises(InputError, match="no stop named 'Upton'"):
        read("Westham", "Upton", pack(text.encode()))


def test_a_line_drawn_by_hand_is_track_and_its_points_are_stations(read):
    content = collection(
        feature("LineString", [[0, 0, 120], [0.03, 0, 125]], None),
        feature("Point", [0, 0], {"name": "Ash"}),
        feature("Point", [0.03, 0.0001], {"name": "Birch"}),
    )
    line = read("Ash", "Birch", content, "line.geojson")
    assert (line.stations[-1].at_m, line.credit) == (pytest.approx(3340, abs=110), "")
    assert "The heights in the coordinates are not used." in line.assumed


def test_a_station_may_be_a_polygon(read):
    ring = [[0.017, 0.0001], [0.019, 0.0001], [0.019, 0.0004], [0.017, 0.0004], [0.017, 0.0001]]
    area = feature("Polygon", [ring], {"railway": "halt", "name": "Area"})
    content = collection(area, *json.loads(geojson(dict))["features"])
    assert read(*ENDS, content, "a.json").stations[1] == (pytest.approx(2000, abs=50), "Area")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(feature("LineString", [[5e5, 5e6], [6e5, 5e6]], {})), "features.1.*WGS 84"),
        (collection(feature("LineString", [0, 1], {})), "not nested"),
        (collection(feature("Point", ["0", 1], {})), "two numbers"),
        (collection(), "holds no railway"),
        ('{"elements": [], "remark": "timed out"}', "holds no railway.*timed out"),
        ('{"elements": [{"type": "node", "id": 1, "lat": 95, "lon": 0}]}', r"elements.1.\.lat"),
        ('{"elements": [{"type": "way", "nodes": [1, 2], "tags": {"railway": "rail"}}]}', "geom;"),
    ],
    ids=lambda value: value[-12:],
)
def test_a_wrong_json_map_is_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(None, None, content, "a.json")
