"""Published lines and trains, through the command."""

import json

import pytest

from tests.published import TRAINRUNS_S


def files(folder, route, train, ending):
    return "--route", folder / f"{route}.{ending}", "--train", folder / f"{train}.{ending}"


@pytest.mark.parametrize(("train", "route"), TRAINRUNS_S)
def test_profile_matches_trainruns(cli, reference, train, route):
    chosen = files(reference / "railtoolkit", route, train, "yaml")
    result = json.loads(cli("profile", *chosen, "--json").stdout)
    assert result["running_time_s"] == pytest.approx(TRAINRUNS_S[train, route], rel=0.01)


def test_profile_with_a_time_meets_the_published_energy_optimum(cli, reference, tmp_path):
    chosen = files(reference / "ttobench", "00_var_speed_limit_100", "optimum-train", "json")
    done = cli("profile", *chosen, "--time", 1541, "--out", tmp_path / "curve.csv", "--json")
    result = json.loads(done.stdout)
    assert result["running_time_s"] == pytest.approx(1541, abs=2)
    assert 436 <= result["energy_kwh"] <= 451
    last = (tmp_path / "curve.csv").read_text().splitlines()[-1].split(",")
    assert float(last[3]) == pytest.approx(result["energy_kwh"], abs=0.001)


@pytest.mark.parametrize(
    "how", [["--fast"], pytest.param(["--headless", "--speed", "60"], marks=pytest.mark.slow)]
)
def test_autopilot_drives_the_line_in_east_saxony(cli, reference, tmp_path, how):
    chosen = files(reference / "railtoolkit", "realworld", "longdistance", "yaml")
    done = cli("run", *chosen, "--driver", "autopilot", *how, "--out", tmp_path / "s", "--json")
    (train,) = json.loads(done.stdout)["trains"]
    assert train["distance_m"] == pytest.approx(101_800, abs=1)
    assert train["max_overspeed_kmh"] <= 1
    assert train["penalty_brakes"] == 0
    assert [abs(stop["error_m"]) < 1 for stop in train["stops"]] == [True]
    assert train["running_time_s"] <= 1.05 * TRAINRUNS_S["longdistance", "realworld"]


def test_autopilot_makes_every_stop_of_the_beijing_subway(cli, reference, tmp_path):
    chosen = files(reference / "ttobench", "CN_Songjiazhuang_Yizhuang", "CN_Beijing_Subway", "json")
    done = cli("run", *chosen, "--driver", "autopilot", "--fast", "--out", tmp_path / "s", "--json")
    (train,) = json.loads(done.stdout)["trains"]
    assert [stop["error_m"] for stop in train["stops"]] == pytest.approx([0] * 13, abs=0.3)
    assert train["penalty_brakes"] == 0
