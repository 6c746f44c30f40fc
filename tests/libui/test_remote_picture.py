from types import SimpleNamespace

import pytest

from libdb.settings import Settings
from libnet.link import Phase, Picture
from libnet.messages import TrainState
from libui.remote_picture import RemotePicture
from tests.still_link import StillLink


def seen(down=(0, 0), **remote):
    """By each tick's time: the moment and the state that the picture shows, and if it is stale."""
    inputs = SimpleNamespace(plan=SimpleNamespace(settings=Settings(remote=remote)))
    link = StillLink(inputs, Picture(Phase.RUNNING))
    far, shown = RemotePicture(link), {}
    for tick in range(250):
        link.time_s = time_s = tick / 50
        is_down = down[0] <= time_s < down[1]
        link.picture.train = TrainState("1", time_s, 0, 0.0, 1, remote_link_down=is_down)
        far.poll()
        shown[time_s] = far.picture.moment_s, far.picture.train.time_s, far.picture.stale
    return shown


def test_the_picture_is_exactly_as_late_as_was_asked():
    for time_s, (moment_s, state_s, _) in seen(picture_delay_s=0.75).items():
        assert moment_s == pytest.approx(max(time_s - 0.75, 0))
        assert 0 <= moment_s - state_s < 0.02


def test_it_changes_only_at_its_frame_rate():
    frames = set(seen(picture_delay_s=1, frames_per_s=5).values())
    assert sorted(moment_s for moment_s, *_ in frames) == [n / 5 for n in range(20)]


@pytest.mark.parametrize("delay_s", [0, 0.5])
def test_it_freezes_while_the_link_is_down_and_then_jumps_ahead(delay_s):
    shown = seen((2, 4), picture_delay_s=delay_s)
    assert shown[2.0] == shown[3.98] and shown[2.0][2]
    assert shown[4.0][1:] == (4 - delay_s, False)
