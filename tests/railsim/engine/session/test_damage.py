"""Damage is noticed by every reader, and change in railsim itself is not taken for damage."""

import errno
import shutil
from pathlib import Path

import pytest

import railsim
from libdb import log_damage
from libdb.events import EventStream
from libdb.log_reader import TornLogWarning, read_lines
from libdb.vocabulary import Action, Reason
from libfiles.errors import InputError
from libnet.messages import Command
from railsim.engine.rerun import Follower, verify
from railsim.engine.row_comparison import RowComparison
from railsim.engine.session.build import compiled
from railsim.engine.session.vocabulary import Vocabulary, present_vocabulary
from railsim.playback.player import Player
from sim.commands import change_ends
from sim.events import SystemFailed
from tests.railsim.study.studies import write_scenario

RELEASED = Path(__file__).parents[3] / "released/0.1.0-recordings/sessions"
patches_the_cores = pytest.mark.skipif(compiled(), reason="compiled cores cannot be patched")


def without(lines, start, end):
    return lines[:start] + lines[end:]


DAMAGE = {
    "cut at a line's end": lambda lines: lines[: len(lines) // 2],
    "last line lost": lambda lines: lines[:-1],
    "only the header": lambda lines: lines[:1],
    "empty": lambda lines: [],
    "a stretch lost": lambda lines: without(lines, len(lines) // 4, 3 * len(lines) // 4),
    "written twice": lambda lines: lines + lines[1:],
}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damage")
    return railsim.simulate(write_scenario(folder), duration_s=60, out=folder / "session").folder


def damaged(source, tmp_path, log, change):
    folder = shutil.copytree(source, tmp_path / "copy")
    path = folder / log
    path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))
    return railsim.open_session(folder)


@pytest.mark.filterwarnings("ignore::libdb.log_reader.TornLogWarning")
@pytest.mark.parametrize("log", ["ctc.tsv", "train-1.tsv"])
@pytest.mark.parametrize("released", [False, True], ids=["new", "0.1.0"])
@pytest.mark.parametrize("change", DAMAGE.values(), ids=DAMAGE)
def test_scoring_replaying_and_verifying_name_the_damaged_log(
    recorded, tmp_path, change, released, log
):
    session = damaged(RELEASED / "buffers" if released else recorded, tmp_path, log, change)
    for read in (session.score, lambda: Player(session, None)):
        with pytest.raises(InputError, match=log):
            read()
    assert [each.log.name for each in verify(session).differences] == [log]


@pytest.mark.parametrize(
    "command",
    [
        "score copy",
        "export copy --csv out",
        "export copy --bids out",
        "report copy --out out.html",
        "risk fit copy",
        "risk fit copy --conditions frontal",
        "risk causes copy",
        "risk reliability copy",
    ],
)
def test_each_command_refuses_a_log_that_was_cut(recorded, tmp_path, here, command):
    damaged(recorded, tmp_path, "train-1.tsv", DAMAGE["cut at a line's end"])
    with pytest.raises(InputError, match=r"train-1\.tsv.*no end row"):
        here(command)
    assert [path.name for path in tmp_path.iterdir()] == ["copy"]


@pytest.mark.parametrize("block_bytes", [100, 1 << 22])
def test_one_lost_row_is_found_by_the_checksum_alone(recorded, tmp_path, monkeypatch, block_bytes):
    monkeypatch.setattr(log_damage, "_BLOCK_BYTES", block_bytes)
    log_damage.check_log(recorded / "train-1.tsv", True)
    lines = (recorded / "train-1.tsv").read_text().splitlines()
    first, second = [number for number, line in enumerate(lines, 1) if "\thash\t" in line][:2]
    session = damaged(recorded, tmp_path, "train-1.tsv", lambda ls: without(ls, first, first + 1))
    with pytest.raises(InputError, match=f"lines {first} to {second - 1}: rows here were changed"):
        session.check_log("1")


def test_a_log_with_the_line_ends_of_windows_is_whole(recorded, tmp_path):
    def as_by_notepad(lines):
        return [b"\xef\xbb\xbf", *(line.replace(b"\n", b"\r\n") for line in lines)]

    session = damaged(recorded, tmp_path, "train-1.tsv", as_by_notepad)
    assert session.verify()
    assert session.score()["trains"] == railsim.open_session(recorded).score()["trains"]


def test_what_is_left_of_a_cut_session_is_used_once_it_is_marked_interrupted(recorded, tmp_path):
    session = damaged(recorded, tmp_path, "ctc.tsv", DAMAGE["empty"])
    session.update(status="interrupted")
    with pytest.warns(TornLogWarning, match=r"ctc\.tsv: this log is empty"):
        assert session.score()["trains"] == railsim.open_session(recorded).score()["trains"]


def test_an_edited_sentence_in_a_released_log_is_caught_by_its_hash(tmp_path):
    def edit(lines):
        return [line.replace(b"Cruise control is not on", b"No") for line in lines]

    (difference,) = verify(damaged(RELEASED / "live", tmp_path, "train-1.tsv", edit)).differences
    assert "\thash\t" in difference.recorded


REFUSED = "1.000\trefused\t0.00\t0.0\t\taction=doors|reason={}\n"
SAMPLE = "1.000\tsample\t0.00\t0.0\t0.000\troad=0{}\n"


@pytest.mark.parametrize(
    ("recorded", "recomputed", "agree"),
    [
        (REFUSED.format("Old words"), REFUSED.format("New words|code=moving"), True),
        (REFUSED.format("Old words|code=moving"), REFUSED.format("New words|code=moving"), True),
        (REFUSED.format("Words|code=moving"), REFUSED.format("Words|code=power_on"), False),
        (SAMPLE.format(""), SAMPLE.format("|sliding=1"), True),
        (SAMPLE.format(""), SAMPLE.format("|doors_open=1"), False),
        (SAMPLE.format("|doors_open=1"), SAMPLE.format(""), False),
        (SAMPLE.format(""), SAMPLE.format("|notice=Words"), False),
        (SAMPLE.format(""), SAMPLE.format("").replace("1.000", "1.020"), False),
    ],
)
def test_rows_are_compared_by_key_and_code(recorded, recomputed, agree):
    assert RowComparison(Vocabulary()).agree(recorded, recomputed) is agree


@patches_the_cores
def test_a_session_verifies_after_its_messages_are_reworded(tmp_path, monkeypatch):
    restless = [Command(Action.LEVER, 0.2), Command(Action.CHANGE_ENDS)]
    scenario = write_scenario(tmp_path)
    session = railsim.simulate(
        scenario, duration_s=5, driver=lambda _: restless, out=tmp_path / "s"
    )
    assert {row.fields["code"] for row in session.rows("1", "refused")} == {"not_at_rest"}
    monkeypatch.setattr(change_ends, "Reason", lambda code, text: Reason(code, text.upper()))
    assert session.verify() and railsim.open_session(RELEASED / "live").verify()
    monkeypatch.setattr(change_ends, "Reason", lambda code, text: Reason("other", text))
    assert not session.verify()


@patches_the_cores
def test_a_session_verifies_after_an_event_is_added(tmp_path, monkeypatch):
    """It is recorded by a railsim that has no `failure` rows, nor the samples that they bring."""
    emit = EventStream.emit
    with monkeypatch.context() as older:
        older.setattr(EventStream, "emit", lambda to, e: isinstance(e, SystemFailed) or emit(to, e))
        scenario = write_scenario(tmp_path, '[[events]]\naction="fail"\ntarget="motor"\nat_s=0.7\n')
        session = railsim.simulate(scenario, out=tmp_path / "s")
    assert not session.verify()
    present = present_vocabulary()
    events = present.events.replace(" failure ", " ")
    session.update(logged=present.model_copy(update={"events": events}))
    assert session.verify()


def test_a_change_in_motion_too_small_for_any_row_fails_the_digest(recorded):
    session = railsim.open_session(recorded)
    follower, differing = Follower(session.inputs, "1"), []
    train = follower.core
    for _, row in read_lines(session.log_path("1")):
        if train.tick > 2000:
            train.trainset.motion.energy_j += 1e-6
        if follower.next_row(row) != row:
            differing.append(row.split("\t")[:2])
    assert differing == [["50.000", "hash"], ["60.000", "hash"], ["60.000", "hash"]]


def test_a_railway_s_log_under_rules_that_are_not_kept_is_no_failure(tmp_path, cli):
    folder = shutil.copytree(RELEASED / "short-warning", tmp_path / "copy")
    plan = folder / "inputs/plan.json"
    plan.write_text(plan.read_text().replace('"gates_after_s": 3.0', '"gates_after_s": 4.0'))
    verdict = verify(railsim.open_session(folder))
    assert verdict.identical and verdict.other_physics and verdict.older_railway
    assert "made under older rules" in cli("replay", folder, "--verify").stdout


@pytest.mark.parametrize("name", ["ctc.tsv", "train-1.tsv"])
@pytest.mark.parametrize("writes", [0, 1])
def test_a_full_disk_is_named_and_does_not_block_the_next_try(tmp_path, monkeypatch, name, writes):
    scenario, opening, opened = write_scenario(tmp_path), Path.open, []

    def until_full(path, mode="r", *more, **options):
        if path.name == name and mode == "ab":
            opened.append(path)
            if len(opened) > writes:
                raise OSError(errno.ENOSPC, "No space left on device")
        return opening(path, mode, *more, **options)

    with monkeypatch.context() as full, pytest.raises(InputError, match=f"{name}.*No space left"):
        full.setattr(Path, "open", until_full)
        railsim.simulate(scenario, out=tmp_path / "s")
    assert railsim.simulate(scenario, out=tmp_path / "s").verify()
