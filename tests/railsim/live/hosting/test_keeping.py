"""What a live session keeps and removes: the cache, a false start, and rows that a disk refused."""

import errno
import os
import time
from hashlib import sha256

import pytest
from typer.testing import CliRunner

from libdb.log import HEADER
from libdb.vocabulary import Action, DriverKind
from libfiles.cache import KEPT_S
from libfiles.errors import InputError
from libnet.messages import Command
from libnet.protocol import Offer
from railsim.cli.run import commands
from railsim.live import checkup
from railsim.live.hosting import launcher, transfer
from railsim.live.hosting.disk import Disk
from railsim.live.hosting.false_start import remove_false_start
from railsim.live.hosting.local_log import LocalLog, logs_folder, prune_logs, rescue_logs
from tests.railsim.live.hosting.lab import Lab, inputs_of

pytestmark = pytest.mark.usefixtures("hasty_disk")

FULL = "No space left on device"
START = f"{HEADER}0.000\taspect\t0.00\t0.0\t1\tnext=0\n".encode()
DRIVE = START + b"1.000\tsample\t0.00\t0.0\t\t\n"


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILSIM_CACHE", str(tmp_path / "cache"))


def offer(content):
    return Offer(sha256(content).hexdigest(), len(content))


def age(folder):
    for path in folder.iterdir():
        os.utime(path, (0, time.time() - KEPT_S - 60))


def kept(session, content):
    log = LocalLog(session, "101", offer(START))
    log.replace(content)
    return log


def no_space(*_):
    raise OSError(errno.ENOSPC, FULL)


def test_received_files_go_a_month_after_their_last_use():
    for content in (b"used", b"unused"):
        transfer.keep(offer(content), "plan.json", content)
    used = transfer.cached_path(offer(b"used"), "plan.json")
    (used.parent / "notes.txt").touch()
    (used.parent / f".{'0' * 32}.part").touch()
    age(used.parent)
    assert transfer.is_cached(offer(b"used"), "plan.json")
    transfer.prune_received()
    assert {path.name for path in used.parent.iterdir()} == {used.name, "notes.txt"}


def test_old_logs_go_only_if_they_hold_no_drive_and_doctor_names_the_others():
    drive, torn, _ = kept("a", DRIVE), kept("b", START + b"0.02"), kept("c", START)
    age(logs_folder())
    fresh = kept("d", START)
    prune_logs()
    assert set(logs_folder().iterdir()) == {drive.path, torn.path, fresh.path}
    assert checkup.check_cache().found.endswith(f"2, in {logs_folder()}")


def test_a_new_start_removes_an_earlier_log_only_if_it_has_all_its_rows():
    kept("a", START)
    cut_off = kept("a", DRIVE)
    other = DRIVE.replace(b"1.000", b"1.020")  # Another machine has run the train meanwhile.
    again = LocalLog("a", "101", offer(other))
    assert not again.continues_the_hosts()
    again.replace(other)
    assert set(logs_folder().iterdir()) == {cut_off.path, again.path}


def test_rows_before_and_after_damage_are_set_aside():
    log = kept("a", DRIVE + b"\0\0\n")
    log.cut_back()
    assert {path.read_bytes() for path in logs_folder().iterdir()} == {START, DRIVE + b"\0\0\n"}


def test_a_train_hears_that_its_log_is_stored_although_anothers_is_not(tmp_path):
    lab = Lab(tmp_path / "s", inputs_of(duration_s=3), step_s=0.05)
    lost = lab.join("train", "a", train="202", driver=DriverKind.AUTOPILOT)
    train = lab.join("train", "b", train="101", driver=DriverKind.AUTOPILOT)
    lab.until(lambda: lab.host.now_s() > 1)
    lab.stations.remove(lost)
    lab.run(8)
    assert lab.host.over
    assert lab.finish().status == "interrupted"
    assert train.membership.farewell.stored


@pytest.mark.parametrize("content", ["nothing", "a note", "a drive", "damage", "another file"])
def test_a_false_start_is_removed_unless_it_may_hold_data(tmp_path, content):
    lab = Lab(tmp_path / "s", inputs_of(duration_s=3))
    folder = lab.session.folder
    if content == "a note":
        lab.host.command(Command(Action.NOTE, text="Wears glasses"))
    lab.host.interrupt("Stopped.")
    lab.finish(verified=False)
    if content in ("a drive", "damage"):
        lab.session.log_path("101").write_bytes(DRIVE if content == "a drive" else START + b"\0")
    if content == "another file":
        (folder / "eyes.csv").touch()
    before = set(folder.rglob("*"))
    left = {"nothing": set(), "another file": {folder / "eyes.csv"}}.get(content, before)
    assert remove_false_start(lab.session, folder_existed=False) == (left != before)
    assert (set(folder.rglob("*")), folder.exists()) == (left, bool(left))


def test_a_failed_write_leaves_whole_rows_holds_the_record_back_and_is_rescued(
    tmp_path, monkeypatch
):
    path, disk, recorded, said = tmp_path / "ctc.tsv", Disk(), [], []
    path.write_bytes(START)
    disk.open(path).append(DRIVE[len(START) :].decode())
    disk.later(lambda: recorded.append(path.read_bytes()))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        disk.flush()
        assert (recorded, disk.fault) == ([], f"{path}: it cannot be written: {FULL}")
        disk.flush(last=True)
    assert recorded == [START]
    rescue_logs(disk, said.append)
    [copy] = logs_folder().iterdir()
    assert (copy.read_bytes(), said) == (DRIVE, [f"The rows that {path} lacks are in {copy}"])


def test_a_host_whose_disk_fails_at_the_start_names_the_file_and_leaves_nothing(
    tmp_path, monkeypatch
):
    def serve(host, *_):
        monkeypatch.setattr(os, "fsync", no_space)
        host.poll()

    monkeypatch.setattr(launcher, "_serve", serve)
    done = CliRunner().invoke(commands, ["host", "--listen", ":0", "--out", str(tmp_path / "s")])
    assert isinstance(done.exception, InputError)
    assert str(done.exception).startswith(f"{tmp_path / 's' / 'ctc.tsv'}: it cannot be written")
    assert not (tmp_path / "s").exists()
