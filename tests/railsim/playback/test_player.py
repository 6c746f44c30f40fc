import shutil
from pathlib import Path
from random import Random

import numpy as np
import pytest

import railsim
from libdb.log_reader import TornLogWarning
from libfiles.errors import InputError
from railsim.playback import railway_history
from railsim.playback.player import LEAD_IN_S, Player
from railsim.playback.story import MomentKind, Story
from tests.rig import recorded_world


@pytest.mark.parametrize(("sample_s", "within_m"), [(0.6, 0.02), (10.0, 2.0)])
def test_any_moment_in_any_order_is_as_it_was_live(tmp_path, monkeypatch, sample_s, within_m):
    monkeypatch.setattr(railway_history, "_KEYFRAME_CHANGES", 20)
    changes = {"sample_s": sample_s}
    session = railsim.simulate("traffic", duration_s=130, changes=changes, out=tmp_path / "s")
    (world, _), moments = recorded_world(session.inputs), []
    while world.railway.tick < 6400:
        world.run(36)
        train = world.trains["101"]
        state, wayside, railway = train.state(), train.wayside, world.railway.state()
        world.step()  # It takes in the reports that the log has at the tick before.
        moments.append((state, wayside, railway._replace(trains=world.railway.state().trains)))
    assert len({state.road for state, _, _ in moments}) > 1
    Random(1).shuffle(moments)
    player = Player(session)
    for state, wayside, railway in moments:
        player.seek(state.time_s + 1e-6)
        shown = player.picture
        assert shown.train.odometer_m == pytest.approx(state.odometer_m, abs=within_m)
        if shown.train.road == state.road or sample_s < 1:
            assert shown.train.offset_m == pytest.approx(state.offset_m, abs=within_m)
        assert (shown.wayside.aspects, shown.wayside.switches) == (
            wayside.aspects,
            wayside.switches,
        )
        assert shown.railway[1:6] == railway[1:6]
        gates = [{each[:2] for each in s.crossings} for s in (shown.railway, railway)]
        assert gates[0] == gates[1] - {(number, "open") for number in range(8)}
        fronts = {each.train: each.front for each in shown.railway.trains}
        assert fronts == {each.train: each.front for each in railway.trains}


def test_it_plays_at_its_speed_stops_at_the_end_and_starts_again(crash):
    now_s = [100.0]
    player = Player(crash, clock=lambda: now_s[0])

    def after(seconds):
        now_s[0] += seconds
        player.poll()
        return player.now_s()

    assert after(5) == 0
    player.toggle()
    assert after(2) == 2
    player.change_speed(-9)
    assert after(2) == 2.5
    player.change_speed(9)
    assert after(2) == 66.5
    assert after(2) == 90 and not player.playing
    player.toggle()
    assert after(0.25) == 8


def test_jumps_land_shortly_before_each_kind_of_event(crash):
    player, (accident,) = Player(crash), crash.rows("1", "accident")
    for kind, at_s in [
        (MomentKind.FAILURE, 12),
        (MomentKind.NEAR_COLLISION, 25),
        (MomentKind.ACCIDENT, accident.time_s),
    ]:
        player.jump([kind])
        assert player.now_s() == pytest.approx(at_s - LEAD_IN_S)
    assert player.next_mark([MomentKind.ACCIDENT, MomentKind.NEAR_COLLISION]) is None
    player.jump([MomentKind.OBSTACLE], backwards=True)
    assert player.now_s() == 45 - LEAD_IN_S


def test_a_short_spike_of_risk_survives_in_a_coarse_timeline():
    story = Story(np.array([0.0, 15.0, 15.1, 29.0]), np.array([0.01, 0.9, 0.02, 0.3]), [])
    assert story.peaks(np.arange(0.0, 51.0, 10.0)).tolist() == [0.01, 0.9, 0.3, 0.3, 0.3]


def copied(session, folder, edit):
    shutil.copytree(session.folder, folder)
    log = folder / "train-1.tsv"
    log.write_bytes(edit(log.read_bytes()))
    return railsim.open_session(folder)


def test_a_session_cut_off_in_the_middle_of_a_row_plays_as_far_as_it_goes(crash, tmp_path):
    session = copied(crash, tmp_path / "cut", lambda log: log[: log.index(b"\n31.") + 30])
    session.update(status="interrupted")
    player = Player(session)
    player.seek(80)
    assert 30 <= player.picture.train.time_s <= 31
    with pytest.warns(TornLogWarning):
        assert MomentKind.ACCIDENT not in [mark.kind for mark in player.story.marks]


def test_a_damaged_sample_is_named_by_its_line(tmp_path):
    """A train's log from 0.1.0 has no checksum that would notice it sooner."""
    released = railsim.open_session(Path(__file__).parents[2] / "released/0.1.0/session")
    session = copied(released, tmp_path / "bad", lambda log: log.replace(b"road=0", b"road=77", 1))
    with pytest.raises(InputError, match=r"train-1\.tsv, line \d: this row is damaged"):
        Player(session)


def test_an_unknown_train_is_refused_with_the_known_ones(crash):
    with pytest.raises(InputError, match=r"no train '7'.*Known: 1"):
        Player(crash, "7")
