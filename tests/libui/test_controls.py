import pytest
from hypothesis import given
from hypothesis import strategies as st

from libfiles.errors import InputError
from libui.controls import Calibration, Control, load_controls


@pytest.fixture
def own(tmp_path, monkeypatch):
    def load(text):
        (tmp_path / "controls.toml").write_text(text)
        monkeypatch.setenv("RAILSIM_CONTROLS", str(tmp_path / "controls.toml"))
        return load_controls()

    return load


def test_every_control_has_a_shipped_key_of_its_own(own):
    controls = own("format = 1")
    assert all(controls.bound_to(controls.keys[control][0]) is control for control in Control)


def test_own_file_takes_a_key_from_its_shipped_control_and_leaves_the_rest(own):
    controls = own('lever_step = 0.25\n[keys]\nlever_up = ["A", "Page Up"]')
    assert (controls.bound_to("a"), controls.bound_to("up")) == (Control.LEVER_UP, None)
    assert (controls.keys[Control.ACKNOWLEDGE], controls.lever_step) == (["enter"], 0.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[keys]\nhorn = ["spcae"]', "Did you mean 'space'"),
        ('[keys]\nhonr = ["x"]', "horn"),
        ('[keys]\nhorn = ["x"]\ncoast = ["x"]', "already bound to horn"),
        ('[keys]\nhorn = ["space"]', "emergency brake without a key"),
        ('[keys]\nhorn = ["f11"]', "fills the screen"),
        ("format = 2", "format"),
        ('[lever]\ndevice="d"\naxis="x"\nfull_brake=0\ncoast=9\nfull_power=5', "must lie between"),
    ],
)
def test_mistake_is_refused_with_the_file_and_the_cause(own, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        own(text)
    assert "controls.toml" in refusal.value.place


@given(st.floats(-100, 1200), st.floats(0, 200), st.sampled_from([(0, 1000), (1000, 0)]))
def test_calibration_rises_steadily_from_full_brake_to_full_power(reading, further, ends):
    lever = Calibration(device="d", axis="x", full_brake=ends[0], coast=400, full_power=ends[1])
    towards_power = reading + further * (1 if ends[1] else -1)
    assert -1 <= lever.position(reading) <= lever.position(towards_power) <= 1
    assert [lever.position(at) for at in (ends[0], 385, 415, ends[1])] == [-1, 0, 0, 1]
