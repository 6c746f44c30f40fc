from hypothesis import given, settings
from pytest import approx

from librail.journey import plan_journey
from librail.signalling import block_entries, braking_blocks
from pathnet.builder import build_layout
from pathnet.journey_checks import blocks_on_legs
from tests.pathnet.routes import loop, plain_route, random_routes


@settings(max_examples=10)
@given(random_routes())
def test_each_block_of_a_leg_is_as_on_the_whole_course(route):
    layout = build_layout(route)
    for leg in ((0, 1), (1, 0)):
        course = plan_journey(layout.network, leg).course
        whole = list(block_entries(course, layout.stock, braking_blocks(course)))
        found = blocks_on_legs(layout.network, layout.stock, (leg, leg))
        assert [entry.signal for entry in found] == [entry.signal for entry in whole]
        for entry, expected in zip(found, whole, strict=True):
            if expected.signal != course.blocks()[-1].signal:  # The course stops within that one.
                assert entry == approx(expected)


def test_a_block_in_which_a_course_ends_is_judged_on_its_own_gradient():
    """The course ends on a vertical curve, which is no guide to the rest of the block."""
    route = plain_route(
        (1000, 3000),
        more_tracks=[loop(4000, 5000)],
        segments=[{"length_m": 12_000}],
        gradients=[{"from_m": 4990, "permille": -20}],
        limits=[{"from_m": 0, "speed_kmh": 160}],
        block_ends_m=[3100, 9000],
    )
    layout = build_layout(route)
    entries = blocks_on_legs(layout.network, layout.stock, ((0, 1),))
    assert entries[-1].length_m == approx(4000, abs=100)
    assert entries[-1].rate_ms2 == layout.stock.planned_braking_ms2
