"""The stimuli of secondary tasks, as a train gives them."""

from itertools import pairwise

import pytest

from railsim import Action, Command, InputError, Simulation, simulate

DRT, NBACK = {"kind": "drt"}, {"kind": "nback", "n": 2}


def onsets(session, kind):
    return [row for row in session.rows("101", "stimulus") if row.fields["kind"] == kind]


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    out = tmp_path_factory.mktemp("tasks") / "s"
    return simulate("shuttle", duration_s=900, changes={"tasks": [DRT, NBACK]}, out=out)


def test_detection_stimuli_come_evenly_from_3_to_5_seconds_apart(session):
    gaps_s = [round(b.time_s - a.time_s, 2) for a, b in pairwise(onsets(session, "drt"))]
    assert 3 <= min(gaps_s) < 3.1 and 4.9 < max(gaps_s) <= 5
    assert sum(gaps_s) / len(gaps_s) == pytest.approx(4, abs=0.15)


def test_a_symbol_is_a_target_just_when_it_is_the_one_n_before(session):
    rows = onsets(session, "nback")
    symbols, targets = ([row.fields[key] for row in rows] for key in ("symbol", "target"))
    assert targets == [
        "0",
        "0",
        *(str(int(a == b)) for a, b in zip(symbols, symbols[2:], strict=False)),
    ]
    assert targets.count("1") / len(rows) == pytest.approx(0.3, abs=0.07)
    assert set(symbols) == set("0123456789")


def test_tasks_change_nothing_in_the_simulated_drive_and_verify(session, tmp_path):
    plain = simulate("shuttle", duration_s=900, out=tmp_path / "s")
    ends = [list(each.rows("101", "end")) for each in (session, plain)]
    assert ends[0][0][:4] == ends[1][0][:4] and session.verify()


def until_stimulus(sim):
    while not sim.outlook("101").task_stimuli:
        sim.advance(0.02)


def test_a_stimulus_is_on_for_a_second_or_until_it_is_answered():
    sim = Simulation("open-line", driver="none", changes={"tasks": [DRT]})
    until_stimulus(sim)
    answered = sim.fork()
    answered.send("101", Command(Action.REACT, target="drt"))
    assert not answered.outlook("101").task_stimuli
    sim.advance(0.98)
    assert "drt:1:0" in sim.state("101").stimuli
    sim.advance(0.02)
    assert "drt:1:0" not in sim.state("101").stimuli


def test_answering_a_task_does_not_quiet_the_alerter():
    changes = {"tasks": [DRT], "protection": {"alerter_light_s": 5}}
    sim = Simulation("open-line", driver=lambda _: Command(Action.REACT, 0, "drt"), changes=changes)
    sim.advance(6)
    assert sim.outlook("101").alerter == "light"


def test_a_task_keeps_to_its_own_spell(tmp_path):
    changes = {"tasks": [DRT | {"from_s": 20, "until_s": 40}]}
    rows = onsets(simulate("open-line", changes=changes, out=tmp_path / "s"), "drt")
    assert 23 <= rows[0].time_s <= 25 and 35 < rows[-1].time_s <= 40


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        ([DRT, DRT], "one task of each kind"),
        ([DRT | {"interval_s": [2, 4]}], "next stimulus may come after 2 s"),
        ([NBACK | {"sounds": ["a.wav", "b.wav"]}], "auditory"),
        ([{"kind": "dtr"}], "expected 'drt', 'nback'"),
    ],
)
def test_a_task_that_could_not_be_scored_is_refused(tasks, words):
    with pytest.raises(InputError, match=words):
        Simulation("open-line", changes={"tasks": tasks})
