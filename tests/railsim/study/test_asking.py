"""A study's own questions, going back, vigilance tests, trials and withdrawals, live."""

import pytest

from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.messages import Command, PromptKind
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.measures import measure
from railsim.engine.session.folder import find_sessions
from railsim.study.archive import Archive
from railsim.study.design import slots
from railsim.study.withdrawing import withdraw
from tests.railsim.study.studies import study_of
from tests.railsim.study.visits import PowerCutError, cut_at, least

ONE = '[[conditions]]\nname = "only"\n'
OWN = """changes.duration_s = 13
[probes]
at_s = [12]
own.lane = { text = "How far?", signal = "crossing_distance_m", tolerance = 50, unit = "m" }
own.over = { text = "Too fast?", when = ["speed_kmh > limit_kmh"] }
[probes.own.pace]
text = "How fast?"
signal = "speed_kmh"
labels = ["slow", "fair", "fast"]
bounds = [5, 90]
"""
PVT = (
    'changes.duration_s = 1\ntasks = [{ kind = "pvt", when = "%s", brief = true, duration_s = 15 }]'
)


def measures_of(session):
    score = score_session(session)
    return {each.name: value for each, value in measure(score, score.trains[0]).items()}


def test_own_questions_are_judged_by_the_trains_signals_at_the_freeze(visit):
    visitor, gone_m = visit(OWN, ONE), []

    def answer(prompt, state):
        gone_m.append(state and state.odometer_m)
        return (
            1040 - gone_m[-1] if prompt.id.endswith("lane") else float(prompt.id.endswith("pace"))
        )

    visitor.answer = answer
    assert visitor.run()
    ((_, record),) = visitor.sessions().values()
    lane, over, pace = record.probes
    assert gone_m[-1] > 20 and float(lane.truth) == pytest.approx(1000 - gone_m[-1], abs=0.01)
    assert [(each.truth, each.correct) for each in (pace, over)] == [("fair", True), ("no", False)]
    assert lane.correct


def test_ratings_come_during_a_drive_and_only_in_the_conditions_that_are_named(visit):
    keys = """changes.duration_s = 7
ratings.during = [{ scale = "sleepiness", every_s = 3 }]
ratings.after = [{ scale = "mood.toml", conditions = ["on"] }]
"""
    visitor = visit(keys)
    visitor.answer = lambda prompt, state: least(prompt, state) + 2 * ("during/6" in prompt.id)
    assert visitor.run()
    (off, first), (_, second) = visitor.sessions().values()
    assert [(round(each.at_s), each.value) for each in first.ratings] == [(3, 1), (6, 3)]
    assert [each.item for each in second.ratings] == ["sleepiness", "sleepiness", "calm", "keen"]
    assert measures_of(off)["rating_sleepiness_during"] == 2 and off.simulated_s == 7


def test_going_back_replaces_an_answer_but_never_crosses_a_drive(visit):
    keys = 'instructions = ["One.", "Two."]\nchanges.duration_s = 1\nratings.after = ["mood.toml"]'
    visitor, back = visit(keys, ONE), Command(Action.GO_BACK)
    replies = iter([0, back, 0, 0, 0, 1, back, 3, 9])
    visitor.answer = lambda prompt, state: next(replies)
    assert visitor.run()
    assert [(prompt.id.split("/")[-1], prompt.can_go_back) for _, prompt in visitor.asked] == [
        ("1", False), ("2", True), ("1", False), ("2", True), ("1", True),
        ("calm", False), ("keen", True), ("calm", False), ("keen", True),
    ]  # fmt: skip
    ((_, record),) = visitor.sessions().values()
    assert [(each.item, each.value) for each in record.ratings] == [("calm", 3), ("keen", 9)]


def test_the_brief_vigilance_test_counts_lapses_from_355_ms_and_false_starts(visit):
    visitor, times_s = visit(PVT % "after", ONE), iter([0.25, 0.354, 0.355, -0.5, 0.05, 30])
    visitor.answer = lambda prompt, _: next(times_s) if prompt.kind is PromptKind.REACTION else 0
    assert visitor.run()
    trials = [prompt for _, prompt in visitor.asked if prompt.kind is PromptKind.REACTION]
    assert all(1 <= each.wait_s <= 4 for each in trials)
    assert [each.text for each in trials] == ["", "250", "354", "355", "Too soon", "Too soon"]
    ((session, _),) = visitor.sessions().values()
    found = measures_of(session)
    assert (found["pvt_after_lapses"], found["pvt_after_false_starts"]) == (2, 2)
    assert found["pvt_after_speed_per_s"] == pytest.approx((4 + 1 / 0.354 + 1 / 0.355 + 1 / 30) / 4)


def test_the_standard_vigilance_test_is_ten_minutes_with_two_to_ten_seconds_between(visit):
    visitor = visit('changes.duration_s = 1\ntasks = [{ kind = "pvt", when = "before" }]', ONE)
    visitor.answer = lambda prompt, _: 0.499 * (prompt.kind is PromptKind.REACTION)
    assert visitor.run()
    waits_s = [prompt.wait_s for _, prompt in visitor.asked if prompt.kind is PromptKind.REACTION]
    assert 2 <= min(waits_s) < 2.5 and 9.5 < max(waits_s) <= 10
    assert 600 <= sum(waits_s) + 0.499 * len(waits_s) < 611
    assert measures_of(visitor.sessions()["01-only"][0])["pvt_before_lapses"] == 0


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_vigilance_test_that_is_cut_short_is_kept_and_done_again_whole(visit, when):
    visitor = visit(PVT % when, ONE)
    visitor.answer = cut_at(f"pvt/{when}/3", lambda prompt, state: 0.3)
    with pytest.raises(PowerCutError):
        visitor.run()
    visitor.answer = lambda prompt, state: 0.2
    assert visitor.run()
    ((session, record),) = visitor.sessions().values()
    partial, whole = record.vigilance
    assert [each.response_s for each in partial.trials] == [0.3, 0.3] and whole.complete
    assert measures_of(session)[f"pvt_{when}_response_s"] == 0.2
    table = session.table("tasks")
    assert (
        set(table[table["counts"]]["response_s"]) == {0.2} and len(table) == len(whole.trials) + 2
    )


def test_trials_follow_each_other_with_nothing_asked_and_count_as_one_session(visit):
    keys = """changes.duration_s = 1
break_s = 5
ratings = { before = ["sleepiness"], after = ["mood.toml"] }
trials = [{ name = "a", repeats = 2 }, { name = "b", catch = true }]
"""
    visitor = visit(keys)
    assert visitor.run(most=1)
    assert [(number, prompt.id.split("/")[0]) for number, prompt in visitor.asked] == [
        (1, "before"), (1, "instructions"), (3, "after"), (3, "after"),
    ]  # fmt: skip
    records = [record for _, record in visitor.sessions().values()]
    assert sorted((each.trial, each.catch) for each in records) == [("a", False)] * 2 + [
        ("b", True)
    ]
    assert [each.trial_number for each in records] == [1, 2, 3]


def enrol(study, folder, code):
    archive = Archive(folder, study)
    order = archive.order_for(code, None)
    archive.begin(slots(study.file, code, order)[0]).session.update(status="complete")
    return order


def test_a_withdrawn_participants_order_goes_to_the_next_who_is_not_needed_elsewhere(tmp_path):
    study, folder = (
        study_of(tmp_path, "", ONE + "".join(ONE.replace("only", n) for n in "abc")),
        tmp_path / "r",
    )
    assert [enrol(study, folder, code) for code in ("p01", "p02", "p03")] == [1, 2, 3]
    assert withdraw(folder, "p02", delete=False).order == 2
    assert [path.parent.name for path in find_sessions([folder])] == ["p01", "p03"]
    assert [enrol(study, folder, code) for code in ("p04", "p05", "p06")] == [4, 2, 2]
    with pytest.raises(InputError, match="p02 has withdrawn"):
        enrol(study, folder, "p02")
    assert list((folder / ".withdrawn/p02").glob("*/session.json"))
    assert withdraw(folder, "p02", delete=True).deleted
    assert [path.name for path in folder.rglob("*p02*")] == ["p02.json"]
    with pytest.raises(InputError, match=r"no participant 'p2'\. Known: p01, p03"):
        withdraw(folder, "p2", delete=False)
