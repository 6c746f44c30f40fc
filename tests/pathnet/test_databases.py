import pytest

from libdb.errors import InputError
from pathnet import build_route
from pathnet.databases import copy_databases
from pathnet.route_text import route_text
from tests.pathnet.routes import plain_route


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "plain.toml"
    path.write_text(route_text(plain_route()))
    return path


def test_a_route_is_built_once_and_again_when_it_changes(source):
    first = build_route(source)
    built_ns = first.road_path.stat().st_mtime_ns
    assert build_route(source).road_path.stat().st_mtime_ns == built_ns
    source.write_text(route_text(plain_route(stations=(500, 7000))))
    assert build_route(source).network.stations[1].marks[0].offset_m == 7000


@pytest.mark.parametrize("part", ["road_path", "object_path"])
def test_a_damaged_cache_is_built_again(source, part):
    path = getattr(build_route(source), part)
    content = path.read_bytes()
    path.write_bytes(content[:-9])
    build_route(source)
    assert path.read_bytes() == content


def test_databases_that_were_not_built_together_are_refused(source, tmp_path):
    one = copy_databases(build_route(source), tmp_path, "one")
    assert build_route(one.road_path).network == one.network
    source.write_text(route_text(plain_route(stations=(500, 7000))))
    one.object_path.write_bytes(build_route(source).object_path.read_bytes())
    with pytest.raises(InputError, match=r"one\.objects"):
        build_route(one.road_path)
