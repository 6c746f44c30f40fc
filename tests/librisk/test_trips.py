import math

import pytest

from librisk import DataError, Environment, failure_index, mode_index


def test_equation_2_weights_each_severity_by_the_chance_of_getting_there():
    trip = [
        Environment.of_chance(0.1, 5),
        Environment.of_chance(0.2, 1),
        Environment.of_chance(1, 2),
    ]
    assert failure_index(trip) == pytest.approx(5 * 0.1 + 0.9 * 0.2 + 0.9 * 0.8 * 2)


def test_equation_3_is_equation_2_with_equal_severities():
    chances = [0.3, 0.01, 0.2]
    trip = [Environment.of_chance(chance, 4) for chance in chances]
    assert failure_index(trip) == pytest.approx(4 * (1 - math.prod(1 - c for c in chances)))


def test_tiny_chances_keep_their_digits():
    assert failure_index([Environment.of_chance(1e-20)] * 3) == pytest.approx(3e-20, 1e-14, 0)


def test_linear_form_is_the_general_one_while_failure_is_rare():
    air = mode_index("air")
    trip = [Environment(0.4e-6), *[Environment(air.per_km * 80)] * 12, Environment(0.4e-6)]
    assert air.at(960) == pytest.approx(failure_index(trip), 1e-6, 0)


@pytest.mark.parametrize(
    ("other", "stops", "km"),
    [("intercity-bus", 0, 2120), ("car", 0, 125), ("intercity-bus", 1, 4240)],
)
def test_air_breaks_even_where_the_table_says(other, stops, km):
    assert mode_index("air", stops).break_even_km(mode_index(other)) == pytest.approx(km, abs=0.5)


def test_intercity_bus_is_always_a_little_safer_than_rail():
    assert mode_index("rail").break_even_km(mode_index("intercity-bus")) is None


def test_boarding_is_a_tenth_of_a_typical_trip():
    assert mode_index("city-bus").terminal == pytest.approx(0.1 * 16 * 0.2e-4 / 15_000, 1e-9, 0)
    assert mode_index("rail", rail_trip_km=300).terminal == pytest.approx(1.4e-8, 1e-9, 0)


def test_three_equally_safe_airlines_differ_by_the_kilometre():
    per_km = [mode_index("air").at(km) / km for km in (800, 1600, 2400)]
    assert per_km == pytest.approx([1.02267e-9, 5.2267e-10, 3.56e-10], 1e-4, 0)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Environment.of_chance(1.2), "from 0 to 1, not 1.2"),
        (lambda: failure_index([Environment(0.1), Environment(-1)]), "row 1: alpha"),
        (lambda: mode_index("car").at(-5), "distance must be 0 km or more, not -5"),
        (lambda: mode_index("rial"), "'rial'.*Did you mean 'rail'"),
    ],
)
def test_mistake_is_named(mistake, message):
    with pytest.raises(DataError, match=message):
        mistake()
