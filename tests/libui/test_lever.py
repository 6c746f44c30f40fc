import sys
import tomllib

import pytest

from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.link import Phase
from libui import sticks
from libui.controls import Calibration, Control, load_controls
from libui.desk import Desk
from libui.display import Key
from libui.lever import Lever, LeverStatus, calibration_from, read_all, save_calibration
from railsim.live.checkup import Grade, check_lever
from tests.cabs import inputs_for, link_at

CALIBRATION = Calibration(
    device="Throttle", axis="z", full_brake=0, coast=500, full_power=1000,
    buttons={Control.HORN: "trigger"},
)  # fmt: skip


class Throttle:
    name = "Throttle"

    def __init__(self, z):
        self.readings, self.plugged = {"x": 7.0, "z": z, "trigger": 0.0}, True

    def find(self):
        return [self] if self.plugged else []

    def open(self):
        pass

    close = open

    def read(self):
        if not self.plugged:
            raise OSError("unplugged")
        return dict(self.readings)


class Rig:
    def __init__(self, z):
        self.stick, self.link, self._now_s = Throttle(z), link_at(inputs_for(), 0), 0.0
        self.lever = Lever(CALIBRATION, self.stick.find)
        self._desk = Desk(self.link, load_controls(), self.lever)

    def after(self, plugged=True, **readings):
        """The commands that follow a change: lever positions, and the actions of others."""
        self.stick.plugged = plugged
        self.stick.readings |= readings
        self.link.sent.clear()
        self._now_s += 3.0
        self._desk.poll(self._now_s)
        return [c.value if c.action is Action.LEVER else c.action for c in self.link.sent]


def test_true_position_is_sent_at_the_start_and_noise_is_not():
    rig = Rig(250)
    assert rig.after() == [-0.49]
    assert rig.after(z=252) == []
    assert rig.after(z=510) == [0.0]
    assert rig.after(trigger=1.0) == [Action.HORN]


def test_unplugging_brakes_and_the_lever_cannot_come_back_at_power():
    rig = Rig(1000)
    assert rig.after() == [1.0]
    assert rig.after(plugged=False) == [Action.NOTICE, -1.0]
    assert "unplugged" in rig.link.sent[0].text
    assert rig.after() == [Action.NOTICE]
    assert rig.lever.status is LeverStatus.AT_POWER
    assert rig.after(z=500) == [Action.NOTICE, 0.0]


def test_lever_that_is_absent_from_the_start_leaves_the_keys_in_charge():
    rig = Rig(1000)
    assert rig.after(plugged=False) == [Action.NOTICE]
    assert rig.lever.status is LeverStatus.ABSENT


def test_lever_moved_in_a_pause_takes_effect_when_the_session_resumes():
    rig = Rig(500)
    rig.after()
    rig.link.picture.phase = Phase.PAUSED
    assert rig.after(z=0) == []
    rig.link.picture.phase = Phase.RUNNING
    assert rig.after() == [-1.0]


def test_calibration_finds_the_axis_and_keeps_the_rest_of_the_file(tmp_path):
    path = tmp_path / "controls.toml"
    path.write_text('# Booth 2\n[keys]\nhorn = ["x"]\n')
    save_calibration(calibration_from(*(read_all(Throttle(z).find) for z in (990, 480, 5))), path)
    saved = tomllib.loads(path.read_text())
    assert [saved["lever"][key] for key in ("axis", "full_brake", "full_power")] == ["z", 990, 5]
    assert path.read_text().startswith('# Booth 2\n[keys]\nhorn = ["x"]\n')


def test_calibration_in_which_nothing_moved_is_refused():
    with pytest.raises(InputError, match="no axis moved"):
        calibration_from(*[read_all(Throttle(500).find)] * 3)


def test_doctor_reads_the_lever_or_says_that_it_is_unplugged():
    controls, stick = load_controls().model_copy(update={"lever": CALIBRATION}), Throttle(1000)
    assert check_lever(controls, stick.find)[:2] == (Grade.GOOD, "Throttle, now at +1.00")
    stick.plugged = False
    assert check_lever(controls, stick.find)[:2] == (Grade.FAULT, "Throttle is not plugged in")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the folder of devices")
def test_devices_are_listed_again_only_when_one_is_plugged_in(tmp_path, monkeypatch):
    monkeypatch.setattr(sticks, "EVENT_FOLDER", tmp_path)
    monkeypatch.setattr(sticks, "find_sticks", Throttle(0).find)
    find, before_ns = sticks.NewSticks(), tmp_path.stat().st_ctime_ns
    assert [len(find()), len(find())] == [1, 0]
    while (node := tmp_path / "event7").touch() or node.stat().st_ctime_ns == before_ns:
        pass
    assert len(find()) == 1


def test_the_keys_work_when_pyglets_input_does_not_load(monkeypatch):
    def fail(name):
        raise AttributeError("function ordinal 108 not found")

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sticks, "desktop", lambda: None)
    monkeypatch.setattr(sticks, "import_module", fail)
    lever = Lever(CALIBRATION)
    lever.poll(0.0)
    finding = check_lever(load_controls())
    monkeypatch.undo()
    assert (finding.verdict, "ordinal 108" in finding.found) == (Grade.WARNING, True)
    link = link_at(inputs_for(), 0)
    Desk(link, load_controls(), lever).on_key(Key("space"))
    assert (lever.status, link.sent[0].action) == (LeverStatus.ABSENT, Action.EMERGENCY)
