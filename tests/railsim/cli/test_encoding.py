import pytest
from typer.testing import CliRunner

from libfiles.errors import InputError
from pathnet.databases import AssumptionWarning, build_route
from railsim.cli.app import app


def railsim(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


@pytest.mark.parametrize(
    ("encoding", "start", "end"), [("windows-1250", "Łódź", "Plzeň"), ("shift-jis", "津", "奈良")]
)
def test_names_keep_their_letters_from_a_chart_to_a_timetable(tmp_path, encoding, start, end):
    chart, day = tmp_path / "chart.csv", tmp_path / "day.csv"
    chart.write_text(f"km,limit,station\n0,80,{start}\n3,80,{end}\n", encoding)
    day.write_text(f"train,station,arrival,departure\n1,{start},,8:00\n1,{end},8:30,\n", encoding)
    route, named = tmp_path / "line.toml", ("--encoding", encoding)
    with pytest.raises(InputError, match=f"--encoding {encoding} gives '{start}'"):
        railsim("route", "import", chart, "--out", route)
    assert end in railsim("route", "import", chart, "--out", route, *named)
    assert f"{start} to {end}" in railsim("timetable", "check", day, "--route", route, *named)
    railsim("timetable", "import", day, "--out", tmp_path / "a.csv", *named)
    with pytest.warns(AssumptionWarning):
        railsim("timetable", "generate", "--route", chart, "--out", tmp_path / "b.csv", *named)
    for written in ("a.csv", "b.csv"):
        assert f"1,{end}," in (tmp_path / written).read_text("utf-8")


def test_a_guessed_encoding_is_told_again_when_the_route_comes_from_the_cache(tmp_path):
    (tmp_path / "chart.csv").write_text("km,limit,station\n0,80,Genève\n1,80,Ash\n", "cp1252")
    for _ in range(2):
        with pytest.warns(AssumptionWarning, match="Windows-1252, which gives 'Genève'"):
            build_route(tmp_path / "chart.csv")
