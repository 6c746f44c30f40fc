import os
import time
import warnings

import pytest

from libfiles.cache import KEPT_S
from libfiles.errors import InputError
from pathnet import build_route
from pathnet.databases import AssumptionWarning, copy_databases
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


def age(folder, by_s):
    for path in folder.iterdir():
        os.utime(path, (time.time(), path.stat().st_mtime - by_s))


def test_a_build_clears_the_cache_of_routes_long_unused_and_of_nothing_else(tmp_path, monkeypatch):
    def build(at_m):
        (tmp_path / "line.toml").write_text(route_text(plain_route(stations=(500, at_m))))
        return build_route(tmp_path / "line.toml").road_path

    monkeypatch.setenv("RAILSIM_CACHE", str(tmp_path))
    unused, used = build(6000), build(7000)
    unused.with_name("mine.road").write_text("The user's own.")
    age(unused.parent, 0.6 * KEPT_S)
    build(7000)
    age(unused.parent, 0.6 * KEPT_S)
    new = build(8000)
    assert {path.stem for path in new.parent.iterdir()} == {used.stem, new.stem, "mine"}
    assert len(list(new.parent.glob(f"{used.stem}.*"))) == 3


@pytest.fixture
def chart(tmp_path):
    (tmp_path / "chart.csv").write_text("km,limit,grade\n0,80,2\n3,,\n")
    return tmp_path / "chart.csv"


def test_what_an_import_assumed_is_told_from_the_cache_too(chart):
    with pytest.warns(AssumptionWarning, match="assumed: The column 'grade' is in") as told:
        build_route(chart)
        build_route(chart)
    first, second = (str(warning.message) for warning in told)
    assert first == second


def test_a_route_file_assumes_nothing(source):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", AssumptionWarning)
        build_route(source)
    assert told == []


@pytest.mark.parametrize(
    "command", ["run --fast --duration 1 --json --route", "profile --json --route", "route check"]
)
def test_a_command_that_imports_a_route_says_once_what_it_assumed(cli, chart, command):
    done = cli(*command.split(), chart.name, cwd=chart.parent)
    assert done.stderr.count("assumed: The column 'grade' is in permille.") == 1
    assert "assumed" not in done.stdout


def test_scenery_given_for_a_route_is_refused_by_name(source):
    with pytest.raises(InputError, match=r"only a route's scenery; give its \.road file"):
        build_route(build_route(source).object_path)
