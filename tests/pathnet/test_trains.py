import json

import pytest

from libfiles.errors import InputError
from libfiles.shipped import locate
from librail.motion import Forces
from librail.profile import planned_rate_ms2
from librail.units import GRAVITY_MS2
from pathnet import load_stock

ICE3 = locate("trains", "ice3")
FREIGHT = """
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains: [{name: Ore, id: "1", formation: [engine, wagon, wagon]}]
vehicles:
  - {id: engine, vehicle_type: traction unit, length: 15, mass: 80, mass_traction: 60,
     speed_limit: 90, base_resistance: 2, rolling_resistance: 1, air_resistance: 8, picture: x,
     tractive_effort: [[0, 200000], [40, 100000], [80, 40000]]}
  - {id: wagon, vehicle_type: freight, length: 20, mass: 20, load_limit: 60, speed_limit: 100,
     base_resistance: 1.5, air_resistance: 4}
"""


def quantity(value, unit):
    return {"unit": unit, "value": value}


BENCH = {
    "metadata": {"id": "Unit", "library version": "TTOBench v1.3"},
    "mass": quantity(200, "t"),
    "rho": quantity(10, "%"),
    "max speed": quantity(40, "m/s"),
    "max traction force": quantity(200, "kN"),
    "max traction power": quantity(2, "MW"),
    "max reg braking force": quantity(60, "kN"),
    "max pn braking force": quantity(50, "kN"),
    "rolling resistance r0": quantity(2, "kN"),
    "rolling resistance r1": quantity(0.01, "kN/(km/h)"),
    "rolling resistance r2": quantity(0.001, "kN/(km/h)^2"),
    "efficiency traction": quantity(0.9, "%"),
    "efficiency reg brake": quantity(80, "%"),
}


@pytest.fixture
def loaded(tmp_path):
    def load(content, suffix):
        path = tmp_path / f"train.{suffix}"
        path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return load_stock(path)

    return load


def resistance_n(stock, speed_kmh):
    forces = Forces(stock)
    return forces.resistance_ms2(speed_kmh / 3.6) * forces.inertia_kg


def test_the_shipped_train_has_the_published_figures():
    stock = load_stock(ICE3)
    assert (stock.length_m, stock.mass_kg, stock.max_power_w) == (200, 420e3, 8e6)
    assert resistance_n(stock, 180) == pytest.approx(7396 + 51.9 * 50 + 8.697 * 2500)


def test_a_railtoolkit_train_resists_as_its_formulas_say(loaded):
    stock = loaded(FREIGHT, "yaml")
    engine = 2 * 60 + 1 * 20 + 8 * 80 * ((70 + 15) / 100) ** 2
    wagons = 160 * (1.5 + 4 * (70 / 100) ** 2)
    assert resistance_n(stock, 70) == pytest.approx(GRAVITY_MS2 * (engine + wagons))
    assert (stock.length_m, stock.mass_kg, stock.max_speed_ms) == (55, 240e3, 25)
    assert stock.rotating_factor == pytest.approx((1.09 * 80 + 1.06 * 40) / 120)


def test_its_brakes_hold_the_planned_rate_down_a_steep_hill(loaded):
    stock = loaded(FREIGHT, "yaml")
    assert planned_rate_ms2(stock, Forces(stock), -0.035, 1.0) == 0.225


def test_two_engines_pull_together(loaded):
    stock = loaded(FREIGHT.replace("[engine,", "[engine, engine,"), "yaml")
    assert stock.effort[1] == pytest.approx((40 / 3.6, 200e3))


def test_a_ttobench_train_is_converted_from_its_own_units(loaded):
    stock = loaded(BENCH, "json")
    assert resistance_n(stock, 100) == pytest.approx(1000 * (2 + 1 + 10))
    assert (stock.mass_kg, stock.max_power_w, stock.max_speed_ms) == (200e3, 2e6, 40)
    assert (stock.traction_efficiency, stock.regeneration_efficiency) == (0.9, 0.8)
    assert stock.planned_braking_ms2 < stock.service_brake_ms2 == pytest.approx(0.5)


def without(*keys):
    return {key: value for key, value in BENCH.items() if key not in keys}


@pytest.mark.parametrize("length", [quantity(75, "m"), quantity(0.075, "km")])
def test_a_ttobench_train_has_its_own_length(loaded, length):
    assert loaded(BENCH | {"length": length}, "json").length_m == 75


@pytest.mark.parametrize("rho", [quantity(8, "%"), quantity(0.08, "-"), quantity(1.08, "-")])
def test_rho_is_read_in_either_unit(loaded, rho):
    assert loaded(BENCH | {"rho": rho}, "json").rotating_factor == pytest.approx(1.08)


def test_an_omitted_rho_or_pneumatic_brake_is_zero(loaded):
    stock = loaded(without("rho", "max pn braking force"), "json")
    assert (stock.rotating_factor, stock.service_brake_ms2) == (1, pytest.approx(60 / 200))


def test_what_is_assumed_or_not_used_of_a_ttobench_train_is_named(loaded):
    message = "Assumed: a length of 200 m. Not used: 'tunnel resistance', 'ETCS braking data'"
    with pytest.warns(UserWarning, match=message):
        loaded(BENCH | {"tunnel resistance": {}, "ETCS braking data": {}}, "json")


def test_with_no_train_listed_the_powered_vehicle_runs_alone(loaded):
    with pytest.warns(UserWarning, match="'engine' runs alone. Left out: wagon"):
        stock = loaded(FREIGHT.replace("trains:", "#"), "yaml")
    assert (stock.name, stock.length_m, stock.mass_kg) == ("engine", 15, 80e3)


def test_the_trains_after_the_first_are_named(loaded):
    with pytest.warns(UserWarning, match="The first train, 'Ore', is taken. Left out: light"):
        stock = loaded(FREIGHT.replace("]}]", "]}, {id: light, formation: [engine]}]"), "yaml")
    assert stock.length_m == 55


def test_a_map_of_losses_gives_one_efficiency(loaded):
    losses = {"units": {"load": "%"}, "values": [[0, 0, 30], [100, 72, 300], [50, 72, 200]]}
    stock = loaded(BENCH | {"efficiency traction": losses}, "json")
    assert stock.traction_efficiency == pytest.approx(3000 / 3500)


@pytest.mark.parametrize(
    ("content", "suffix", "message"),
    [
        (FREIGHT.replace("wagon]", "waggon]"), "yaml", "line 4.*no vehicle 'waggon'.*'wagon'"),
        (FREIGHT.replace("[engine, ", "["), "yaml", "no traction unit"),
        (FREIGHT.replace("load_limit", "load_limt"), "yaml", "Did you mean 'load_limit'"),
        (FREIGHT.replace("2022.05", "2031.01"), "yaml", "this is version 2031.01"),
        (
            BENCH | {"mass": quantity(200, "lb")},
            "json",
            "mass: found the unit 'lb', expected kg or t",
        ),
        (FREIGHT.replace("picture: x", "brakes: {deceleration: -1}"), "yaml", "line 6.*draft"),
        (without("max pn braking force", "max reg braking force"), "json", "has no brakes"),
        (BENCH | {"mass": quantity(True, "t")}, "json", "a number with its unit"),
        (BENCH | {"mass": 200}, "json", "a number with its unit"),
        (
            ICE3.read_text("utf-8").replace("0.85\nemer", "0.3\nemer"),
            "toml",
            "planned_ms2 ≤ service",
        ),
        (
            locate("routes", "valley").read_text("utf-8"),
            "toml",
            "this is a route; expected a train",
        ),
        (ICE3.read_text("utf-8").replace("regeneration_kw", "#"), "toml", "go together"),
        ("[1, 2]", "json", "expected a table"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_wrong_train_is_refused_with_the_cause(loaded, content, suffix, message):
    with pytest.raises(InputError, match=message):
        loaded(content, suffix)
