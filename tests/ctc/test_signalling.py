"""Aspects, the interlocking, a dispatcher's orders and collisions between trains."""

import pytest

from librail.network import Place
from tests.ctc.layouts import passing_loop
from tests.rig import Rig, line

UNPROTECTED = {"atp": False, "alerter": False}


def with_loop(length_m=9000, at_m=4000):
    route = line(length_m, 120, block_ends_m=[-500, 90, 2000, 7000, length_m - 500, length_m + 90])
    route["tracks"].append(passing_loop(1, at_m, 900))
    return route


def opposed(first="autopilot", second="autopilot"):
    return [
        {"id": "up", "calls": ["A", "B"], "driver": first},
        {"id": "down", "calls": ["B", "A"], "driver": second},
    ]


@pytest.mark.parametrize(("system", "clear"), [("five-aspect", 4), ("seven-aspect", 6)])
@pytest.mark.parametrize("direction", [1, -1])
def test_aspects_rise_block_by_block_behind_a_train(system, clear, direction):
    route = line(40000, block_m=2000, stations={"A": 0, "M": 21000, "B": 40000})
    calls = ["M", "B" if direction == 1 else "A"]
    rig = Rig(route, signalling=system, trains=[{"id": "1", "driver": "human", "calls": calls}])
    state = rig.railway.state()
    (block,) = state.occupied
    behind = [2 * (block - direction * n) + (direction == -1) for n in range(1, 9)]
    assert [state.aspects[signal] for signal in behind] == [min(n, clear) for n in range(8)]
    assert not any(state.aspects[direction == 1 :: 2])
    assert (rig.state.aspect, rig.state.next_aspect) == (clear, clear)


def test_opposing_trains_on_single_track_meet_at_the_loop():
    rig = Rig(with_loop(), trains=opposed())
    rig.finish()
    roads = [{row.fields["road"] for row in rig.rows("sample", name)} for name in ("up", "down")]
    assert len(roads[0] ^ roads[1]) == 2
    for name in ("up", "down"):
        assert len(rig.rows("stop", name)) == 1
        assert not rig.rows("penalty", name)


def test_a_locked_or_moving_switch_is_refused_with_its_reason():
    rig = Rig(with_loop())
    assert rig.order("throw_switch", "W1") == "Switch W1 is locked for train 1"
    assert "Did you mean 'W1'" in rig.order("throw_switch", "w1 ")
    rig.order("hold_signal", rig.signal_at(1950))
    rig.run(3)
    assert "locked" in rig.order("throw_switch", "W1")
    rig.run(2.5)
    assert rig.order("throw_switch", "W1") == ""
    assert "still moving" in rig.order("throw_switch", "W1")
    assert [refusal.sender for refusal in rig.railway.state().refusals] == ["test"] * 4
    assert len(rig.rows("refused", "ctc")) == 4


def test_a_train_takes_the_way_that_the_dispatcher_threw():
    def roads(throw):
        rig = Rig(with_loop(), "autopilot")
        signal = rig.signal_at(1950)
        rig.order("hold_signal", signal)
        rig.run(6)
        if throw:
            assert rig.order("throw_switch", "W1") == ""
        rig.order("release_signal", signal)
        rig.finish()
        roads = rig.inputs.network.roads
        return {roads[int(row.fields["road"])].name for row in rig.rows("sample")}

    assert any("loop" in name for name in roads(True))
    assert not any("loop" in name for name in roads(False))


def test_a_held_signal_stops_a_train_until_it_is_released():
    rig = Rig(line(9000, block_m=3000), "autopilot")
    signal = rig.signal_at(2950)
    assert rig.order("hold_signal", signal) == ""
    assert "already" in rig.order("hold_signal", signal)
    rig.run(220)
    assert (rig.speed_kmh, rig.position_m) == (0, pytest.approx(2930, abs=0.3))
    assert rig.order("release_signal", signal) == ""
    assert "not held" in rig.order("release_signal", signal)
    rig.finish()
    assert not rig.rows("penalty")


def test_a_signal_is_not_put_back_in_a_train_s_face():
    rig = Rig(line(9000, block_m=3000), "autopilot")
    rig.until(lambda: rig.position_m > 1500)
    assert "too near to stop" in rig.order("hold_signal", rig.signal_at(2950))
    assert rig.order("hold_signal", rig.signal_at(3050, "down")) == ""


def test_a_silent_train_keeps_its_blocks_and_its_route():
    rig = Rig(with_loop(), "autopilot")
    rig.run(30)
    rig.world.hand_over("1")
    before = rig.railway.state()
    rig.run(60)
    assert rig.order("hold_signal", rig.signal_at(1950)) == ""
    rig.run(10)
    after = rig.railway.state()
    assert after.trains[0].silent
    assert (after.occupied, after.traffic) == (before.occupied, before.traffic)


def test_a_report_that_does_not_fit_the_railway_is_dropped():
    rig = Rig(line())
    sound, count = rig.train.last_report, rig.railway.events.count
    nowhere = Place(9, 0.0, 1)
    for fault in ({"blocks": ()}, {"blocks": (99,)}, {"front": nowhere}, {"next_call": 7}):
        rig.railway.receive(sound._replace(**fault))
    rig.railway.receive(sound._replace(train="other"))
    assert rig.railway.events.count == count


def test_running_into_the_train_ahead_is_a_collision_for_both():
    trains = [
        {"id": "1", "driver": "human", "calls": ["A", "B"]},
        {"id": "2", "driver": "human", "calls": ["M", "B"]},
    ]
    route = line(9000, stations={"A": 0, "M": 3000, "B": 9000})
    rig = Rig(route, trains=trains, protection=UNPROTECTED)
    rig.do("lever", 1)
    rig.finish()
    assert rig.values("accident", "kind", "1") == rig.values("accident", "kind", "2")
    assert rig.values("accident", "kind") == ["train_collision"]
    assert 2800 <= rig.position_m < 2807
    assert len(rig.rows("collision", "ctc")) == 1


def test_passing_a_signal_into_an_opposing_train_is_a_collision():
    route = with_loop()
    rig = Rig(route, trains=opposed("human", "human"), protection=UNPROTECTED)
    rig.reach(75)
    rig.do("lever", 0.05)
    rig.finish()
    assert rig.values("accident", "kind", "down") == ["train_collision"]
    assert 8600 <= rig.position_m < 8610


def test_a_train_enters_ahead_of_another_only_where_that_one_can_stop():
    trains = [
        {"id": "1", "calls": ["A", "B"]},
        {"id": "2", "calls": ["M", "B"], "departs_s": 60 + 150},
    ]
    rig = Rig(line(12000, block_m=3000, stations={"A": 0, "M": 7000, "B": 12000}), trains=trains)
    rig.finish()
    assert rig.rows("entered", "ctc")[1].time_s > 200
    assert not rig.rows("penalty")
