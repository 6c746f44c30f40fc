import pytest

from librail.adhesion import Patch, lowest_of
from tests.rig import KMH, Rig, line

G = 9.81


def on_poor_rail(speed_kmh, adhesion, from_m=0, **protection):
    return Rig(
        line(12_000),
        trains=[{"id": "1", "driver": "human", "start_m": 500, "start_kmh": speed_kmh}],
        events=[{"action": "low_adhesion", "from_m": from_m, "to_m": 11_000, "adhesion": adhesion}],
        protection=protection,
    )


def stop_m(rig, *actions):
    from_m = rig.position_m
    for action in actions:
        assert rig.do(action, 1) == ""
    rig.stand()
    return rig.position_m - from_m


@pytest.mark.parametrize("speed_kmh", [80, 120, 160])
@pytest.mark.parametrize("adhesion", [0.025, 0.05, 0.08])
def test_an_emergency_stop_takes_about_what_coulomb_friction_gives(speed_kmh, adhesion):
    ideal_m = (speed_kmh * KMH) ** 2 / (2 * adhesion * G)
    assert 0.8 < stop_m(on_poor_rail(speed_kmh, adhesion), "emergency") / ideal_m < 1.25


def test_sand_shortens_a_stop_and_locked_wheels_lengthen_it():
    sanded, plain = on_poor_rail(100, 0.03), on_poor_rail(100, 0.03)
    locked = on_poor_rail(100, 0.03, slide_protection=False)
    plain_m = stop_m(plain, "emergency")
    assert (
        stop_m(sanded, "emergency", "sand")
        < 0.6 * plain_m
        < 0.6 * stop_m(locked, "emergency") / 1.3
    )
    assert not sanded.state.sanding
    assert [row.value for row in plain.rows("slide")] == [1, 0]
    assert "no sand" in on_poor_rail(100, 0.03, sand=False).do("sand", 1)


def test_a_light_brake_does_not_slide_and_full_power_slips():
    rig = on_poor_rail(60, 0.04)
    rig.do("lever", -0.3)
    rig.run(5)
    assert not rig.state.sliding
    rig.do("lever", 1)
    rig.run(10)
    assert rig.state.sliding
    assert rig.state.acceleration_ms2 < 0.04 * G * rig.train.trainset.stock.driven_share


def test_neither_protection_nor_the_driver_knows_of_poor_rail_in_advance():
    poor, dry = on_poor_rail(160, 0.02, from_m=3000), on_poor_rail(160, 0.5, from_m=3000)
    outlooks = [rig.world.seats[0].outlook for rig in (poor, dry)]
    assert poor.state == dry.state
    assert outlooks[0].stopping_m(True) == outlooks[1].stopping_m(True)


def test_a_protected_train_slides_past_a_signal_unless_its_driver_can_sand():
    def passed(sand):
        rig = Rig(
            line(12_000, block_m=3000),
            trains=[{"id": "1", "start_m": 3100, "start_kmh": 140, "start_mode": "autopilot"}],
            protection={"sand": sand},
        )
        rig.order("hold_signal", rig.signal_at(6000))
        rig.order("low_adhesion", value=0.03, from_m=3500, to_m=9000)
        rig.stand()
        return len(rig.rows("incident"))

    assert (passed(sand=False), passed(sand=True)) == (1, 0)


def test_where_patches_overlap_the_worst_counts():
    patches = [Patch(0, 10, 0.05), Patch(5, 20, 0.02), Patch(30, 40, 0.08)]
    assert lowest_of(patches) == [(0, 5, 0.05), (5, 10, 0.02), (10, 20, 0.02), (30, 40, 0.08)]
