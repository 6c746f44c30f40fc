import numpy as np
import pytest

from libnet.messages import TrainState
from otw_server.reckoning import Reckoner


def state(time_s, odometer_m, speed_ms, acceleration_ms2=0.0):
    return TrainState("T1", time_s, 0, 0.0, 1, odometer_m, speed_ms, acceleration_ms2)


def test_motion_is_fluid_on_two_late_updates_a_second():
    """The brakes come on between two updates, so that the reckoning is wrong for a while."""

    def truth(time_s):
        braked_s = max(time_s - 2.1, 0.0)
        return state(
            time_s, 83 * time_s - 0.6 * braked_s**2, 83 - 1.2 * braked_s, -1.2 * bool(braked_s)
        )

    reckoner, times_s = Reckoner(), np.arange(0.2, 8, 1 / 60)
    shown_m = np.array([reckoner.odometer_m(truth((t - 0.1) // 0.5 * 0.5), t) for t in times_s])
    assert np.abs(shown_m - [truth(t).odometer_m for t in times_s]).max() < 0.3
    assert np.abs(np.diff(shown_m, 2)).max() < 0.015  # An unsmoothed correction is 0.15 m.


def test_braking_train_comes_to_rest_and_does_not_roll_back():
    assert Reckoner().odometer_m(state(0.0, 10.0, 0.5, -1.0), 1.4) == pytest.approx(10.125)


def test_correction_never_moves_the_picture_backwards():
    reckoner = Reckoner()
    ahead_m = reckoner.odometer_m(state(0.0, 0.0, 2.0), 1.0)
    assert reckoner.odometer_m(state(1.0, 1.5, 0.0), 1.5) == ahead_m


def test_picture_stands_still_when_no_news_comes():
    reckoner, last = Reckoner(), state(0.0, 0.0, 80.0)
    assert reckoner.odometer_m(last, 2.0) == reckoner.odometer_m(last, 3.0) == 120.0


@pytest.mark.parametrize(("time_s", "odometer_m"), [(5.0, 495.0), (10.1, 900.0), (300.0, 510.0)])
def test_seek_is_followed_at_once(time_s, odometer_m):
    reckoner = Reckoner()
    reckoner.odometer_m(state(10.0, 500.0, 1.0), 10.0)
    assert reckoner.odometer_m(state(time_s, odometer_m, 1.0), time_s) == odometer_m
