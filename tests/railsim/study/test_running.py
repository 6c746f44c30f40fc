import pytest

from libfiles.errors import InputError
from libnet.link import Phase
from railsim.analysis.scoring import score_session
from railsim.study import archive
from railsim.study.archive import Archive
from railsim.study.design import slots
from railsim.study.file import Probes
from railsim.study.laboratory import arrange
from railsim.study.loading import load_study
from railsim.study.probes import probe_times_s
from tests.railsim.live.hosting.lab import commands
from tests.railsim.study.studies import study_of, write_study
from tests.railsim.study.visits import PowerCutError, cut_at, least, stopping_at

SCRIPT = """instructions = ["Welcome.", "More."]
closing = "Goodbye."
break_s = 60
changes.duration_s = 4
ratings = { start = ["about.toml"], before = ["sleepiness"], after = ["mood.toml"] }
"""
ONE = '[[conditions]]\nname = "only"\n'
BEFORE, AFTER = (
    ["before/sleepiness/sleepiness", "instructions/1"],
    ["after/mood/calm", "after/mood/keen"],
)
WELCOME = ["welcome/1", "welcome/2", "start/about/age"]


def items(record):
    return [rating.item for rating in record.ratings]


def test_a_participant_meets_each_page_break_and_rating_once_and_in_order(visit):
    visitor = visit(SCRIPT + '[[practice]]\nname = "try"')
    assert visitor.run()
    session = ["break", *BEFORE, *AFTER]
    assert visitor.ids == [*WELCOME, "instructions/1", *session, *session, "closing/1"]
    assert [(s.status, s.simulated_s, items(r)) for s, r in visitor.sessions().values()] == [
        ("complete", 4.0, ["age"]),
        ("complete", 4.0, ["sleepiness", "calm", "keen"]),
        ("complete", 4.0, ["sleepiness", "calm", "keen"]),
    ]
    assert visitor.run() and visitor.ids == []


def test_a_study_spread_over_days_needs_no_break_at_the_start_of_one(visit):
    visitor = visit(SCRIPT)
    assert visitor.run(most=1) and list(visitor.sessions()) == ["01-off"]
    assert visitor.run(most=1) and visitor.ids == [*BEFORE, *AFTER, "closing/1"]


def test_a_drive_cut_short_is_kept_and_done_again_from_its_start(visit):
    def cut(lab):
        if lab.host.now_s() > 3:
            raise PowerCutError

    visitor = visit(SCRIPT)
    visitor.meddle = cut
    with pytest.raises(PowerCutError):
        visitor.run()
    log = visitor.folder / "p01/01-off/train-1.tsv"
    recorded, visitor.meddle = log.read_bytes(), lambda lab: None
    assert visitor.run()
    assert "start/about/age" not in visitor.ids
    assert log.read_bytes() == recorded
    assert {name: (s.meta.status, items(r)) for name, (s, r) in visitor.sessions().items()} == {
        "01-off": ("interrupted", ["age", "sleepiness"]),
        "01-off.attempt-2": ("complete", ["age", "sleepiness", "calm", "keen"]),
        "02-on": ("complete", ["sleepiness", "calm", "keen"]),
    }


def test_answers_given_before_a_drive_that_never_began_are_not_asked_again(visit):
    visitor = visit(SCRIPT, ONE)
    visitor.answer = cut_at("instructions/1")
    with pytest.raises(PowerCutError):
        visitor.run()
    visitor.answer = least
    assert visitor.run()
    assert visitor.ids == ["welcome/1", "welcome/2", "instructions/1", *AFTER, "closing/1"]
    assert [path.name for path in (visitor.folder / "p01").iterdir()] == ["01-only"]
    assert items(visitor.sessions()["01-only"][1]) == ["age", "sleepiness", "calm", "keen"]


def test_a_cut_during_the_last_ratings_costs_neither_the_drive_nor_an_answer(visit):
    visitor = visit(SCRIPT, ONE)
    visitor.answer = cut_at("after/mood/keen")
    with pytest.raises(PowerCutError):
        visitor.run()
    visitor.answer = least
    assert visitor.run() and visitor.ids == ["after/mood/keen", "closing/1"]
    ((session, record),) = visitor.sessions().values()
    assert items(record) == ["age", "sleepiness", "calm", "keen"] and session.verify()


def test_a_folder_whose_making_was_cut_short_does_not_bar_the_way(visit):
    visitor = visit("changes.duration_s = 1", ONE)
    (visitor.folder / "p01/01-only/inputs").mkdir(parents=True)
    with pytest.warns(UserWarning, match="set aside"):
        assert visitor.run()


def test_a_drive_that_the_experimenter_stops_is_rated_and_marked(visit):
    visitor = visit(SCRIPT, ONE)
    visitor.meddle = stopping_at(visitor, 2.0)
    assert visitor.run()
    ((session, record),) = visitor.sessions().values()
    assert record.stopped and session.simulated_s < 3 and "keen" in items(record)


def test_a_probe_blanks_and_freezes_the_cab_and_is_scored_on_that_moment(visit):
    keys = '[probes]\nat_s = [12]\nquestions = ["speed", "limit", "effort", "next_station"]'
    visitor, seen_kmh, frozen = visit(keys, ONE), [], set()

    def answer(prompt, state):
        if prompt.id.endswith("speed"):
            seen_kmh.append(state.speed_ms * 3.6)
            return seen_kmh[0] + 9
        return {"limit": 126, "next_station": 1}.get(prompt.id.split("/")[-1], 0)

    def watch(lab):
        picture = visitor.desk.program and visitor.desk.picture
        if picture and picture.prompt and picture.prompt.id.startswith("probe"):
            frozen.add((picture.phase, picture.train.time_s))

    visitor.answer, visitor.meddle = answer, watch
    assert visitor.run()
    ((session, record),) = visitor.sessions().values()
    ((phase, at_s),) = frozen
    assert phase is Phase.PAUSED and 12 <= at_s < 12.1 and seen_kmh[0] > 20
    assert [(p.question, p.truth, p.correct) for p in record.probes] == [
        ("speed", f"{seen_kmh[0]:.1f}".removesuffix(".0"), True),
        ("limit", "120", False),
        ("effort", "under power", True),
        ("next_station", "There", True),
    ]
    assert session.simulated_s == 20 and score_session(session).study.probes_right == 3


def test_a_probe_waits_until_a_failure_has_run_its_course(visit):
    failure = 'changes.events = [{ action = "fail", target = "motor", at_s = 1, for_s = 4 }]\n'
    visitor = visit(failure + '[probes]\nat_s = [2]\nquestions = ["mode"]', ONE)
    assert visitor.run()
    assert 5 <= visitor.sessions()["01-only"][1].probes[0].at_s < 5.3


def test_a_dispatcher_is_asked_about_the_railway(visit):
    probes = '[probes]\nat_s = [8]\nquestions = ["trains_moving", "signals_held"]'
    visitor = visit('role = "dispatcher"\nchanges.duration_s = 9\n' + probes, ONE)
    assert visitor.run()
    ((session, record),) = visitor.sessions().values()
    assert [(p.truth, p.correct) for p in record.probes] == [("1", False), ("0", True)]
    assert len(commands(session, None, "answer")) == 3


def test_pairs_weight_the_same_item_whichever_way_round_they_are_shown(visit):
    def answer(prompt, state):
        if len(prompt.choices) == 2 and "pair" in prompt.title:
            return prompt.choices.index(min(prompt.choices))
        return {"Bodily work": 100, "Feeling bothered": 50}.get(prompt.title, 0)

    visitor = visit('changes.duration_s = 1\nratings.after = ["workload"]', ONE)
    visitor.answer = answer
    assert visitor.run()
    (rating,) = score_session(visitor.sessions()["01-only"][0]).study.ratings
    assert (rating.score, rating.weighted) == (25, pytest.approx((5 * 100 + 3 * 50) / 15))


def test_the_longest_page_in_any_script_reaches_the_cab(visit):
    page = "列" * 1500
    visitor = visit(f'changes.duration_s = 1\ninstructions = "{page}"', ONE)
    assert visitor.run() and visitor.asked[0][1].text == page


@pytest.mark.parametrize("seed", range(20))
def test_random_probes_keep_their_distances(seed):
    probes = Probes(questions=["speed"], count=4, earliest_s=100, apart_s=50)
    first, second, third, last = probe_times_s(probes, seed, 1, 300.0)
    assert first >= 100 and last <= 290
    assert min(second - first, third - second, last - third) >= 50
    assert probe_times_s(probes, seed, 2, 300.0)[0] != first


def test_a_design_that_has_changed_under_a_participant_is_refused(visit, tmp_path):
    visitor = visit("changes.duration_s = 1")
    visitor.run(most=1)
    visitor.study = study_of(tmp_path, 'changes.duration_s = 1\ninstructions = "Reworded."')
    assert Archive(visitor.folder, visitor.study).changed and visitor.run()
    visitor.study = study_of(tmp_path, "seed = 2")
    with pytest.raises(InputError, match="design or seed has changed"):
        visitor.run()
    with pytest.raises(InputError, match="a participant's session of the study 'trial'"):
        Archive(visitor.folder, load_study(write_study(tmp_path), pilot=True))


def test_a_code_with_no_number_gets_the_least_used_order_and_keeps_it(visit):
    visitor = visit("changes.duration_s = 1")
    visitor.run(most=1)
    visitor.code = "blue"
    visitor.run(most=1)
    found = Archive(visitor.folder, visitor.study)
    assert (visitor.folder / "blue/01-on").is_dir() and found.order_for("blue", None) == 2
    for code, order, words in [("blue", 1, "began with"), ("x", 3, "1 to 2"), ("P01", None, "p01")]:
        with pytest.raises(InputError, match=words):
            found.order_for(code, order)


def test_a_session_that_is_being_written_is_not_taken_over(tmp_path, monkeypatch):
    study = study_of(tmp_path)
    planned, found = slots(study.file, "p01", 1), Archive(tmp_path / "results", study)
    found.begin(planned[0])
    monkeypatch.setattr(archive, "ABANDONED_AFTER_S", -2.0)
    with pytest.raises(InputError, match="being run right now"):
        found.check(planned, print)


@pytest.mark.parametrize(
    ("role", "here", "listen", "roles"),
    [
        ("driver", [], None, ["train", "cab"]),
        ("driver", ["console"], None, ["train", "console", "cab"]),
        ("driver", ["view", "dashboard"], None, ["train", "driving_view", "dashboard"]),
        ("driver", ["console"], "127.0.0.1:47999", ["console"]),
        ("dispatcher", [], None, ["train", "dispatcher"]),
        ("dispatcher", [], "127.0.0.1:47999", ["train"]),
    ],
)
def test_this_machine_runs_what_nobody_else_will(tmp_path, monkeypatch, role, here, listen, roles):
    monkeypatch.setattr("railsim.study.laboratory.has_screen", lambda: True)
    setup = arrange(study_of(tmp_path, f'role = "{role}"'), here, listen, None, False)
    assert list(setup.roles) == roles


def test_a_mistake_in_the_last_condition_stops_the_run_before_anything_is_made(cli, tmp_path):
    path = write_study(tmp_path, "", ONE + '[[conditions]]\nname = "b"\nchanges.routes = "x"')
    done = cli("study", "run", path, "--participant", "p01", "--out", tmp_path / "out", status=2)
    assert "line 7, conditions[2].changes.routes" in done.stderr
    assert not (tmp_path / "out").exists()
