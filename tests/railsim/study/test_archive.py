"""A study's folder loses nothing."""

import os

import pytest

from railsim import open_session
from railsim.study import archive
from railsim.study.archive import SET_ASIDE, Archive, sessions_in
from railsim.study.design import slots
from railsim.study.loading import load_study
from railsim.study.pilot import pilot_slots, run_pilot
from tests.railsim.study.studies import short_line, study_of, write_study
from tests.railsim.study.visits import Visitor

SHORT = 'changes.duration_s = 1\nbonus = [{ per = "session", points = 1 }]'


def contents(folder):
    return {path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def visitor(tmp_path, monkeypatch):
    visitor = Visitor(monkeypatch, study_of(tmp_path, SHORT), tmp_path / "results")
    visitor.run(most=1)
    return visitor


@pytest.mark.parametrize("logs", ["ctc.tsv", "train-1.tsv", "*.tsv"])
@pytest.mark.parametrize("harm", [lambda path: path.write_bytes(b""), os.remove])
def test_a_finished_session_with_a_damaged_log_is_named_and_left(visitor, capsys, logs, harm):
    for path in list((visitor.folder / "p01/01-off").glob(logs)):
        harm(path)
    before = contents(visitor.folder / "p01/01-off")
    assert visitor.run()
    assert contents(visitor.folder / "p01/01-off") == before
    assert list(visitor.sessions()) == ["01-off", "02-on"]
    assert f"01-off{os.sep}{logs.replace('*', 'ctc')}" in capsys.readouterr().out


def test_a_session_that_has_lost_its_description_is_set_aside(visitor):
    (visitor.folder / "p01/01-off/session.json").unlink()
    before = contents(visitor.folder)
    with pytest.warns(UserWarning, match="01-off is not a whole session, so it is set aside"):
        assert visitor.run()
    assert contents(visitor.folder / SET_ASIDE) == before


@pytest.mark.filterwarnings("ignore::libdb.log_reader.TornLogWarning")
def test_an_attempt_that_seems_never_to_have_begun_is_kept_too(visitor):
    session = open_session(visitor.folder / "p01/01-off")
    session.update(status="interrupted")
    for log in session.folder.glob("*.tsv"):
        log.write_bytes(b"")
    (session.folder / "notes.txt").write_text("The participant was tired.")
    before = contents(visitor.folder)
    assert visitor.run()
    assert contents(visitor.folder / SET_ASIDE) == before


def test_a_pilot_sets_a_damaged_session_aside_and_makes_it_again(tmp_path):
    study, folder = load_study(write_study(tmp_path, SHORT), pilot=True), tmp_path / "pilot"
    run_pilot(study, pilot_slots(study, 1), folder, 1, lambda _: None)
    (folder / "p01/01-off/ctc.tsv").write_bytes(b"")
    before = contents(folder / "p01/01-off")
    with pytest.warns(UserWarning, match="set aside"):
        run_pilot(study, pilot_slots(study, 1), folder, 1, lambda _: None)
    assert contents(folder / SET_ASIDE) == before
    assert open_session(folder / "p01/01-off").verify()


@pytest.mark.parametrize(("meanwhile", "after"), [("complete",) * 2, ("running", "interrupted")])
def test_what_another_railsim_stores_during_the_wait_is_not_undone(
    tmp_path, monkeypatch, meanwhile, after
):
    study = study_of(tmp_path)
    planned, found = slots(study.file, "p01", 1), Archive(tmp_path / "results", study)
    session = found.begin(planned[0]).session

    def other_railsim(seconds):
        session.update(status=meanwhile, study=session.meta.study | {"stopped": True})
        for path in session.folder.iterdir():
            os.utime(path, (0, 0))

    monkeypatch.setattr(archive.time, "sleep", other_railsim)
    found.check(planned, print)
    meta = open_session(session.folder).meta
    assert (meta.status, meta.study["stopped"]) == (after, True)


def test_after_an_upgrade_every_condition_keeps_the_route_and_trains_of_the_first(
    visitor, tmp_path
):
    def reloaded():
        return load_study(tmp_path / "trial.toml", earlier=sessions_in(visitor.folder))

    (tmp_path / "line.toml").write_text(short_line(2500).replace("120", "60"))
    began = visitor.study.inputs["on"]
    assert reloaded().inputs["on"].plan.trains != began.plan.trains
    assert reloaded().upgrade_notice is None

    open_session(visitor.folder / "p01/01-off").update(railsim="0.0.9")
    kept = reloaded().inputs["on"]
    assert kept.plan == began.plan
    assert kept.road_path.read_bytes() == began.road_path.read_bytes()
    assert "begun with railsim 0.0.9" in reloaded().upgrade_notice
