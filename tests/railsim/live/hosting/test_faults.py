import errno
import os
import shutil

import pytest

from libdb.log import Event
from libdb.vocabulary import Action, DriverKind
from libnet.link import Phase
from libnet.messages import Command
from librail.network import block_of
from railsim.engine.session.timing import timing_faults
from railsim.live.hosting.hook import Ending
from tests.libnet.network import Network, Quality
from tests.railsim.live.hosting.lab import Lab, commands, inputs_of

pytestmark = pytest.mark.usefixtures("hasty_disk")


@pytest.fixture(autouse=True)
def _one_cache_for_logs(tmp_path, monkeypatch):
    monkeypatch.setattr("railsim.live.hosting.local_log.cache_folder", lambda: tmp_path / "cache")


def under_way(folder, network=None, **changes):
    """A person's train, five seconds after full power, with a panel and a view."""
    lab = Lab(folder / "s", inputs_of(duration_s=25, **changes), network, step_s=0.05)
    train = lab.join("train", port=47801)
    panel, view = lab.join("dashboard", "train"), lab.join("view")
    lab.until_running()
    panel.program.send(Command(Action.DOORS, 0.0))
    panel.program.send(Command(Action.LEVER, 1.0))
    lab.run(5)
    assert panel.picture.train.speed_ms > 1
    return lab, train, panel, view


def events(session, event):
    return [(row.time_s, row.value) for row in session.rows("101", [event])]


def test_loss_alone_causes_no_brake_and_no_pause(tmp_path):
    lab, *_ = under_way(tmp_path, Network(3, Quality(loss=0.3, duplication=0.1, jitter_s=0.03)))
    session = lab.finish()
    assert events(session, Event.LINK) == events(session, Event.PENALTY) == []
    assert commands(session, None, "pause") == []
    losses = [program["loss"] for program in session.meta.timing["programs"][1:]]
    assert losses == pytest.approx([0.27] * 3, abs=0.05)  # A duplicate makes some good.
    assert any("train 101 lost" in fault for fault in timing_faults(session.meta.timing))


def test_a_train_cut_off_brakes_keeps_its_cab_and_its_blocks(tmp_path):
    lab, train, panel, view = under_way(tmp_path, lost_cab="brake")
    blocks = {block_of(signal) for signal in train.program.train.last_report.blocks}
    lab.network.cut_off, cut_s = {"train"}, lab.host.now_s()
    lab.run(5)
    state = panel.picture.train
    assert (state.aspect, state.demand, panel.picture.stale) == (0, -1.0, False)
    assert view.picture.stale
    railway = lab.host.railway_state()
    assert blocks <= set(railway.occupied)
    assert [marker.train for marker in railway.trains if marker.silent] == ["101"]
    panel.program.send(Command(Action.HORN))
    lab.run(5)
    lab.network.cut_off = set()
    session = lab.finish()
    [(lost_s, lost), (found_s, found)] = events(session, Event.LINK)
    assert (lost, found) == (0, 1)
    assert (lost_s, found_s) == pytest.approx((cut_s + 3, cut_s + 10), abs=0.3)
    assert [c["time_s"] for c in commands(session, "101", "horn")] == [
        pytest.approx(cut_s + 5, 0.02)
    ]
    assert "train 101 was out of reach once" in timing_faults(session.meta.timing)


def test_after_a_partition_the_clock_goes_on_from_where_the_driver_is(tmp_path):
    lab, _, panel, _ = under_way(tmp_path)
    lab.network.cut_off = {"train"}
    lab.run(10)
    assert lab.host.phase is Phase.PAUSED
    lab.network.cut_off = set()
    lab.until_running()
    lab.run(0.5)
    assert lab.host.now_s() == pytest.approx(panel.picture.train.time_s, abs=0.15)
    assert lab.host.now_s() > 15
    assert lab.finish().status == "complete"


def test_a_lost_view_pauses_the_session_until_it_is_back(tmp_path):
    lab, _, panel, view = under_way(tmp_path)
    lab.stations.remove(view)
    lab.run(4)
    assert panel.picture.phase is Phase.PAUSED
    assert panel.picture.reason == "Waiting for the view of 101."
    paused = panel.picture.train
    lab.run(3)
    assert panel.picture.train == paused
    lab.join("view")
    session = lab.finish()
    assert [c["action"] for c in commands(session, None)] == ["start", "pause", "resume"]
    assert [c["value"] for c in commands(session, "101", "lever")] == [1.0]


@pytest.mark.parametrize("lost_cab", ["brake", "pause"])
def test_a_train_that_must_go_on_without_its_panel_is_braked(tmp_path, lost_cab):
    lab, _, panel, view = under_way(tmp_path, lost_cab=lost_cab)
    console = lab.join("console")
    lab.stations.remove(panel)
    lab.run(4)
    assert (lab.host.phase is Phase.PAUSED) == (lost_cab == "pause")
    console.program.send(Command(Action.RESUME))
    session = lab.finish()
    levers = [(c["value"], c["sender"]) for c in commands(session, "101", "lever")]
    assert levers == [(1.0, "dashboard 101"), (-1.0, "lost cab")]
    assert view.picture.train.speed_ms == 0


@pytest.mark.parametrize("own_log", ["kept", "torn", "spoilt", "gone"])
def test_a_killed_train_goes_on_from_its_log(tmp_path, own_log):
    lab, train, panel, _ = under_way(tmp_path)
    lab.network.cut_off = {"host"}
    panel.program.send(Command(Action.HORN))
    lab.run(1)
    lab.stations.remove(train)
    lab.network.cut_off = set()
    speed_ms = panel.picture.train.speed_ms
    with train.program.log.path.open("ab") as file:
        file.write({"torn": b"6.500\tsam", "spoilt": b"\0\0\0\n"}.get(own_log, b""))
    if own_log == "gone":
        shutil.rmtree(tmp_path / "cache")
    lab.join("train", port=47801)
    lab.until(lambda: lab.host.phase is Phase.PAUSED)
    lab.until_running()
    assert panel.picture.train.speed_ms > speed_ms
    panel.program.send(Command(Action.LEVER, 0.5))
    session = lab.finish()
    assert session.status == "complete"
    assert len(commands(session, "101", "horn")) == (own_log in ("kept", "torn"))
    assert [c["value"] for c in commands(session, "101", "lever")] == [1.0, 0.5]


def test_a_train_whose_place_was_taken_while_it_hung_is_told_so(tmp_path):
    lab, train, *_ = under_way(tmp_path)
    lab.stations.remove(train)
    lab.join("train", "spare")
    lab.run(8)
    lab.stations.append(train)
    session = lab.finish()
    assert "another train has taken this one's place" in train.error
    assert session.status == "complete"


@pytest.mark.parametrize("stalled", ["host", "train", "panel"])
def test_a_stall_of_two_seconds_is_made_up_tick_by_tick(tmp_path, stalled):
    lab, train, panel, _ = under_way(tmp_path)
    everyone, before_s = list(lab.stations), lab.host.now_s()
    lab.host_stalled = stalled == "host"
    lab.stations = [s for s in everyone if s is not {"train": train, "panel": panel}.get(stalled)]
    lab.run(2)
    lab.host_stalled, lab.stations = False, everyone
    lab.run(0.5)
    assert panel.picture.train.time_s == pytest.approx(before_s + 2.5, abs=0.15)
    session = lab.finish()
    assert events(session, Event.LINK) == commands(session, None, "pause") == []
    stalls = [fault for fault in timing_faults(session.meta.timing) if "stalled for 2" in fault]
    assert [fault.split()[0] for fault in stalls] == ([] if stalled == "panel" else [stalled])


@pytest.mark.parametrize("stall_s", [0.1, 2.0])
@pytest.mark.parametrize("stop", ["pause", "end"])
def test_ticks_made_up_after_the_clock_has_stopped_are_timed_too(tmp_path, stop, stall_s):
    lab, train, *_ = under_way(tmp_path)
    stop_s = {"pause": 10.0, "end": 25.0}[stop]
    lab.run(stop_s - stall_s - lab.host.now_s())
    lab.stations.remove(train)
    lab.run(stall_s)
    if stop == "pause":
        lab.host.command(Command(Action.PAUSE))
    lab.run(0.3)
    assert lab.host.phase is not Phase.RUNNING
    lab.stations.append(train)
    lab.run(1)
    if stop == "pause":
        lab.host.command(Command(Action.RESUME))
    programs = {program["name"]: program for program in lab.finish().meta.timing["programs"]}
    assert programs["host"]["ticks"] == programs["train 101"]["ticks"] == 25 * 50
    assert programs["train 101"]["worst_tick_s"] == pytest.approx(stall_s, abs=0.08)


def test_a_train_that_joins_during_a_pause_has_not_stalled(tmp_path):
    lab = Lab(tmp_path / "s", inputs_of(duration_s=10, sample_s=5), step_s=0.05)
    lab.run(0.5)
    lab.host.command(Command(Action.START))
    lab.until(lambda: lab.host.now_s() > 3.8)
    lab.host.command(Command(Action.PAUSE))
    lab.run(5)
    paused_tick = lab.host.railway_state().time_s * 50
    lab.join("train", driver=DriverKind.AUTOPILOT)
    lab.run(5)
    lab.host.command(Command(Action.RESUME))
    _, train = lab.finish().meta.timing["programs"]
    assert train["ticks"] == pytest.approx(10 * 50 - paused_tick)
    assert train["worst_tick_s"] < 0.2


@pytest.mark.parametrize("full", ["host", "train"])
def test_a_full_disk_pauses_the_session_and_loses_nothing(tmp_path, monkeypatch, full):
    lab, train, panel, _ = under_way(tmp_path)
    path = lab.session.log_path("101") if full == "host" else train.program.log.path

    def fsync(descriptor):
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            os.ftruncate(descriptor, path.stat().st_size - 7)
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        lab.run(3)
    assert panel.picture.phase is Phase.PAUSED
    assert f"{path}: it cannot be written: No space left on device" in panel.picture.reason
    session = lab.finish()
    assert session.status == "complete"
    assert train.program.log.path.read_bytes() == session.log_path("101").read_bytes()


def test_a_train_that_never_comes_back_leaves_an_interrupted_session(tmp_path):
    lab = Lab(tmp_path / "s", inputs_of(duration_s=10), step_s=0.05)
    train = lab.join("train", driver=DriverKind.AUTOPILOT)
    lab.until(lambda: lab.host.now_s() > 5)
    lab.stations.remove(train)
    session = lab.finish()
    assert (session.status, lab.host.ending) == ("interrupted", Ending.INTERRUPTED)
    assert list(session.rows("101"))[-1].time_s > 4
    assert any("Waiting for the log of train 101" in line for line in lab.said)


def test_hurried_programs_never_leave_each_other_behind(tmp_path):
    lab = Lab(tmp_path / "s", inputs_of(duration_s=200), speed=5000, step_s=0.02)
    train = lab.join("train", driver=DriverKind.AUTOPILOT)
    lab.until_running()
    while not lab.host.over:
        lab.step()
        assert abs(train.program.train.tick / 50 - lab.host.railway_state().time_s) <= 1.001
    assert events(lab.finish(), Event.LINK) == []
    assert "The session cannot keep up 5000 times real time, and runs slower." in lab.said


def test_a_person_s_session_over_a_poor_network_is_met_again_at_any_moment(tmp_path):
    lab, train, panel, _ = under_way(
        tmp_path, Network(5, Quality(loss=0.2, jitter_s=0.05)), lost_cab="brake"
    )
    lived = []
    for second in range(16):
        lab.network.cut_off = {"train"} if 2 <= second < 7 else set()
        panel.program.send(Command(Action.LEVER, (second % 4) / 3))
        lab.run(1)
        lived.append(train.program.train.state())
    session = lab.finish()
    assert len(events(session, Event.LINK)) == 2
    simulation = session.simulation_at(lived[0].time_s)
    for state in lived:
        simulation.advance(state.time_s - simulation.time_s)
        for each in (simulation, session.simulation_at(state.time_s)):
            again = each.state("101")
            assert (again.odometer_m, again.speed_ms) == (state.odometer_m, state.speed_ms)
    branch = session.simulation_at(lived[4].time_s).fork(driver="autopilot")
    branch.advance()
    assert branch.finished and branch.outlook("101").mode == "autopilot"
    assert branch.outlook("101").speed_ms > 1
