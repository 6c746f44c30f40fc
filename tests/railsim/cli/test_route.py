import json

import pytest

from libdb.road_file import read_network
from pathnet.route_text import route_text
from tests.pathnet.routes import plain_route

CHART = "km,limit,grade,station,crossing\n0,80,0,Ash,\n2,140,5,,Mill Lane\n6.5,,,Birch,\n"


def test_a_chart_becomes_a_route_that_is_checked_described_and_built(cli, tmp_path):
    (tmp_path / "line.csv").write_text(CHART)
    done = cli("route", "import", "line.csv", "--out", "line.toml", cwd=tmp_path)
    assert "assumed: The column 'grade' is in permille." in done.stderr
    assert "# - The line is straight" in (tmp_path / "line.toml").read_text()
    assert "nothing to mend" in cli("route", "check", "line.toml", cwd=tmp_path).stdout
    info = json.loads(cli("route", "info", "line.toml", "--json", cwd=tmp_path).stdout)
    assert (info["length_m"], info["max_speed_kmh"], info["crossings"]) == (6500, 140, 1)
    assert info["stations"] == [
        {"name": "Ash", "position_m": 0},
        {"name": "Birch", "position_m": 6500},
    ]
    built = cli("route", "build", "line.toml", "--out", "built", "--json", cwd=tmp_path)
    assert read_network(tmp_path / json.loads(built.stdout)["road"]).name == "line"
    assert (
        json.loads(cli("route", "info", "built/line.road", "--json", cwd=tmp_path).stdout) == info
    )


def test_a_check_that_finds_something_fails(cli, tmp_path):
    (tmp_path / "short.toml").write_text(route_text(plain_route(block_ends_m=[580, 900, 8080])))
    result = json.loads(cli("route", "check", tmp_path / "short.toml", "--json", status=1).stdout)
    [finding] = result["findings"]
    assert (finding["kind"], finding["track"], finding["position_m"]) == (
        "short_block",
        "main",
        740,
    )


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("line.csv", CHART.replace("140", "fast"), [], "line 3, column limit"),
        ("line.csv", CHART, ["--from", "Ash"], "--from does not apply"),
        ("map.osm.pbf", "\0\0\0\r\n\tOSMHea", [], "damaged"),
        ("line.toml", route_text(plain_route()), [], "needs no importing"),
    ],
    ids=["value", "option", "damage", "route"],
)
def test_a_failed_import_leaves_the_old_file_alone(cli, tmp_path, name, content, options, message):
    (tmp_path / name).write_text(content)
    (tmp_path / "out.toml").write_text("old")
    done = cli("route", "import", name, *options, "--out", "out.toml", cwd=tmp_path, status=2)
    assert message in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {name, "out.toml"}
    assert (tmp_path / "out.toml").read_text() == "old"
