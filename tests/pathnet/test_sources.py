import zipfile

import pytest

from libfiles.errors import InputError
from pathnet.sources import Choice, import_route

CHART = "km,limit_kmh,station\n0,80,Ash\n3,,Birch\n"


def test_each_edited_route_that_an_import_replaces_is_kept(tmp_path, recwarn):
    source, out = tmp_path / "line.csv", tmp_path / "line.toml"
    source.write_text(CHART)
    import_route(source, Choice(), out)
    imported = out.read_bytes()
    for edit in (b"", b"# First\r\n", b"# Second \xff", b"# First\r\n"):
        out.write_bytes(imported + edit)
        import_route(source, Choice(), out)
        assert out.read_bytes() == imported
    assert {path.name: path.read_bytes() for path in tmp_path.glob("line.*.toml")} == {
        "line.replaced-1.toml": imported + b"# First\r\n",
        "line.replaced-2.toml": imported + b"# Second \xff",
    }
    assert str(recwarn[1].message).endswith(f"kept as {tmp_path / 'line.replaced-2.toml'}")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (["1/google_transit.zip"], "holds another zip"),
        (["map.osm"], "holds map.osm.*Unpack it"),
        (["agency.txt", "routes.txt"], "neither a GTFS feed nor one track chart"),
    ],
)
def test_a_zip_of_something_else_says_what_it_holds(tmp_path, members, message):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for member in members:
            archive.writestr(member, "x")
    with pytest.raises(InputError, match=message):
        import_route(tmp_path / "a.zip", Choice(trip="t"), tmp_path / "out.toml")
