import pytest

from libfiles.errors import InputError
from librail.network import DOWN, UP
from libsched import Stop, check_timetable, generate_stops, plan_calls
from pathnet.builder import build_layout
from tests.pathnet.routes import plain_route

LAYOUT = build_layout(plain_route((500, 4500, 8000), limits=[{"from_m": 0, "speed_kmh": 72}]))
NETWORK = LAYOUT.network
# With 0.5 m/s² each way and no resistance, reaching 20 m/s and stopping cost 40 s in all.
STOCK = LAYOUT.stock._replace(max_acceleration_ms2=0.5, resistance_n=(0.0, 0.0, 0.0))


def test_each_run_is_held_against_the_fastest_possible():
    stops = [Stop("A", None, 0), Stop("B", 241, 300), Stop("C", 514)]
    legs = check_timetable({"1": stops}, NETWORK, STOCK)
    assert [leg.fastest_s for leg in legs] == pytest.approx([240, 215], abs=0.1)
    assert [leg.possible for leg in legs] == [True, False]


def test_a_call_with_no_times_joins_the_runs_on_either_side():
    [leg] = check_timetable({"1": [Stop("A", None, 0), Stop("B"), Stop("C", 500)]}, NETWORK, STOCK)
    assert (leg.start, leg.end, leg.fastest_s) == ("A", "C", pytest.approx(455, abs=0.1))


def test_after_changing_ends_the_front_is_where_the_rear_was():
    stops = [Stop("B", None, 0), Stop("C", 300, 400), Stop("B", 900)]
    back = check_timetable({"1": stops}, NETWORK, STOCK)[1]
    assert back.fastest_s == pytest.approx((8000 - 200 - 4660) / 20 + 40, abs=0.1)


def test_a_generated_timetable_has_its_margin_dwell_and_time_to_turn():
    stops = generate_stops(NETWORK, STOCK, "ABCBA", 1000, margin=0.2, dwell_s=45, turn_s=200)
    for leg in check_timetable({"1": stops}, NETWORK, STOCK):
        assert 0 <= leg.allowed_s - 1.2 * leg.fastest_s < 1
    assert [stop.departure_s - stop.arrival_s for stop in stops[1:-1]] == [45, 200, 45]
    assert (stops[0][1:3], stops[-1].departure_s) == ((None, 1000), None)


@pytest.mark.parametrize(
    ("stations", "direction", "turns"),
    [("ABC", UP, []), ("CBA", DOWN, []), ("ACABCBA", UP, [1, 2, 4]), ("BAB", DOWN, [1])],
)
def test_a_train_changes_ends_wherever_it_must(stations, direction, turns):
    start, calls = plan_calls(NETWORK, [Stop(name) for name in stations])
    assert start.direction == direction
    assert [number for number, call in enumerate(calls) if call.reverse] == turns


def test_calls_count_their_times_from_the_sessions_start():
    _, calls = plan_calls(NETWORK, [Stop("a", None, 3660), Stop("C", 4000)], clock_s=3600)
    assert [(c.station, c.arrival_s, c.departure_s) for c in calls] == [
        (0, None, 60),
        (2, 400, None),
    ]


def test_a_station_that_is_misspelt_or_out_of_reach_is_named_with_its_place():
    with pytest.raises(InputError, match=r"line 3: there is no station 'Bb'\. Did you mean 'B'"):
        plan_calls(NETWORK, [Stop("A"), Stop("Bb", place="line 3")])
    island = {**plain_route()["tracks"][0], "name": "island", "origin": {"y_m": 500}}
    route = plain_route(more_tracks=[island])
    route["stations"][1]["tracks"] = ["island"]
    with pytest.raises(InputError, match="line 3: no track leads from 'A' to 'B'"):
        plan_calls(build_layout(route).network, [Stop("A"), Stop("B", place="line 3")])
