import json

import pytest

import railsim
from libdb.reliability import load_reliability, load_train_reliability
from libfiles.errors import InputError
from librisk.reliability import control_mode
from railsim.analysis.methods.reliability import logged_scores, score_again, score_table

ROAD = load_reliability("road")
# Nothing is significant here.
NEUTRAL = {
    "surrounding_vehicles": 2, "ttc_s": 4, "speed_ms": 25, "longitudinal_ms2": 1.3,
    "lateral_ms2": 1.2, "traffic_density": 10, "available_lanes": 2, "lane": 2,
    "visibility": "twilight",
}  # fmt: skip


def table(folder, *rows):
    lines = [
        ["time_s", *NEUTRAL],
        *([n, *{**NEUTRAL, **row}.values()] for n, row in enumerate(rows)),
    ]
    (folder / "drive.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    return folder / "drive.csv"


def scores(folder, *rows):
    return [row[3] for row in score_table(table(folder, *rows), ROAD).rows()]


def test_the_papers_three_worked_examples(cli, tmp_path):
    steady = {"ttc_s": "", "speed_ms": 33, "longitudinal_ms2": 0.2, "lateral_ms2": -0.1}
    steady |= {"traffic_density": 3, "lane": 1, "visibility": "Day"}
    passing = [
        {"surrounding_vehicles": n, "available_lanes": lanes}
        for n, lanes in ((1, 1), (1, 2), (0, 2))
    ]
    path = table(tmp_path, *(steady | each for each in passing))
    rows = json.loads(cli("risk", "reliability", path, "--conditions", "road", "--json").stdout)[
        "rows"
    ]
    assert [list(row.values()) for row in rows] == [
        [0, 2, 4, 2, "tactical"], [1, 1, 4, 3, "tactical"], [2, 1, 5, 4, "strategic"],
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("column", "effects"),
    [
        ("surrounding_vehicles", {0: 1, 1: 0, 3: 0, 4: -1}),
        ("ttc_s", {"": 1, "inf": 1, 5.51: 1, 5.5: 0, 2.5: 0, 2.49: -1}),
        ("traffic_density", {7: 1, 7.5: 0, 14.5: 0, 15: -1}),
        ("available_lanes", {1: -1, 2: 0, 3: 1, 4: 1}),
        ("lane", {1: 1, 2: 0, 3: 0}),
        ("visibility", {"day": 1, "twilight": 0, "poor": -1}),
    ],
)
def test_every_boundary_of_a_plain_condition(tmp_path, column, effects):
    assert scores(tmp_path, *({column: value} for value in effects)) == list(effects.values())


@pytest.mark.parametrize(
    ("speed", "effect", "longitudinal", "lateral"),
    [
        (22, 1, {1.6: 1, 1.61: 0, 2.32: 0, -2.33: -1}, {1.48: 1, 1.49: 0, 2.15: 0, -2.16: -1}),
        (22.01, 0, {1.13: 1, 1.14: 0, 1.6: 0, 1.61: -1}, {1.05: 1, 1.06: 0, 1.48: 0, 1.49: -1}),
        (30, 0, {1.13: 1, 1.14: 0, 1.6: 0, 1.61: -1}, {1.05: 1, 1.06: 0, 1.48: 0, 1.49: -1}),
        (30.01, -1, {0: 0, 1.13: 0, 1.14: -1}, {0: 0, 1.05: 0, 1.06: -1}),
    ],
)
def test_every_boundary_of_speed_and_the_accelerations(
    tmp_path, speed, effect, longitudinal, lateral
):
    pairs = [(along, across) for along in longitudinal for across in lateral]
    rows = ({"speed_ms": speed, "longitudinal_ms2": a, "lateral_ms2": b} for a, b in pairs)
    assert scores(tmp_path, *rows) == [effect + longitudinal[a] + lateral[b] for a, b in pairs]


def test_every_boundary_of_the_control_modes():
    modes = ["scrambled"] * 4 + ["opportunistic"] * 4 + ["tactical"] * 5 + ["strategic"] * 6
    assert [control_mode(score) for score in range(-9, 10)] == modes


def test_each_row_holds_until_the_next(tmp_path):
    poor = {"visibility": "poor", "ttc_s": 1}
    seconds = score_table(table(tmp_path, {}, poor, poor, {}), ROAD).seconds_by_mode()
    assert list(seconds.values()) == [0, 1, 2, 0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"visibility": "fog"}, "line 3, column visibility: found 'fog', expected one of day"),
        ({"speed_ms": -1}, "line 3, column speed_ms: found '-1', expected 0 or more"),
        ({"lane": ""}, "line 3, column lane"),
    ],
)
def test_wrong_cell_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        scores(tmp_path, {}, row)


def test_missing_column_is_named(tmp_path):
    path = table(tmp_path, {})
    path.write_text(path.read_text().replace("traffic_density", "x"))
    with pytest.raises(InputError, match="traffic_density"):
        score_table(path, ROAD)


def test_mistake_in_a_set_of_conditions_is_named(tmp_path):
    level = '{ effect = "reduced", when = ["sped_kmh > 1"] }'
    (tmp_path / "c.toml").write_text(f'name = "x"\n[[conditions]]\nname = "y"\nlevels = [{level}]')
    with pytest.raises(
        InputError, match=r"'sped_kmh' is not a train signal\. Did you mean 'speed_kmh'"
    ):
        load_reliability(tmp_path / "c.toml")
    with pytest.raises(InputError, match="a train needs"):
        load_train_reliability("road")


def test_live_and_offline_scores_agree_exactly(study):
    session = railsim.open_session(study / "0-blocked")
    live = list(logged_scores(session, "1").rows())
    assert len({row[3] for row in live}) > 3
    assert list(score_again(session, "1", load_reliability("rail")).rows()) == live
