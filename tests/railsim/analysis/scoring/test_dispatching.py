"""A dispatcher's scores, against what was done to the railway by hand."""

import csv

import pytest

from libdb.vocabulary import Action
from libnet.messages import Command
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.summary import describe_session
from tests.railsim.study.worked_line import DOWN, FAILURE, UP, finished, simulation

BLOCK = Command(Action.BLOCK_TRACK, target="main 3")


def as_sent_by(sim, sender, command):
    return sim._world.command(None, command._replace(sender=sender))


def test_holding_everything_counts_the_lateness_so_far(tmp_path):
    """The train is due away at 20 s, and could never enter: another stands at its platform."""
    sim = simulation(tmp_path, trains=[UP | {"id": "0", "departs_s": 0}, UP], duration_s=100)
    assert not sim.send(None, Command(Action.HOLD_SIGNAL, target="main 1 up"))
    score = score_session(finished(sim)).dispatching
    first, second = score.delays
    assert not (first.finished or second.finished)
    assert first.delay_s > 20 and first.automatic_delay_s == 0
    assert second.delay_s == 100 - 20 > second.automatic_delay_s
    assert score.total_delay_s == pytest.approx(first.delay_s + 80)
    assert score.delay_against_automatic_s == pytest.approx(
        score.total_delay_s - second.automatic_delay_s
    )


def test_the_experimenters_commands_are_repeated_and_make_no_dispatcher(tmp_path):
    def run(name, *more):
        sim = simulation(tmp_path, name, duration_s=120)
        sim.advance(3)
        assert not as_sent_by(sim, "console", Command(Action.HOLD_SIGNAL, target="main 1 up"))
        for command in more:
            as_sent_by(sim, "dispatcher (2)", command)
        return score_session(finished(sim)).dispatching

    assert run("alone") is None
    score = run("idle", Command(Action.ACKNOWLEDGE_ALARM))
    assert score.total_delay_s > 20 and score.delay_against_automatic_s == 0


def test_the_other_run_is_made_only_when_asked_for(tmp_path, monkeypatch):
    sim = simulation(tmp_path, duration_s=2)
    sim.send(None, BLOCK)
    monkeypatch.delattr("railsim.analysis.scoring.dispatching.automatic_delays")
    score = score_session(finished(sim), against_automatic=False)
    assert score.dispatching.delay_against_automatic_s is None
    assert "railsim score compares" in "".join(describe_session(score))


def test_alarms_are_timed_to_the_click_and_missed_only_with_a_fair_chance(tmp_path):
    events = [
        FAILURE | {"target": f"second {n} up", "at_s": at_s, "for_s": for_s}
        for n, at_s, for_s in [(1, 5, 3), (2, 10, 99), (3, 15, 99), (4, 40, 99)]
    ]
    sim = simulation(tmp_path, duration_s=60, events=events)
    sim.advance(20)
    as_sent_by(sim, "dispatcher", Command(Action.ACKNOWLEDGE_ALARM, 1.0, at_s=19.625))
    as_sent_by(sim, "console", Command(Action.ACKNOWLEDGE_ALARM, 3.0))
    score = score_session(finished(sim), against_automatic=False).dispatching
    assert [(a.at_s, a.response_s, a.missed, a.cleared_s) for a in score.alarms] == [
        (5, 14.625, False, 9),  # The list is reviewed once a second.
        (10, None, True, None),
        (15, None, None, None),
        (40, None, None, None),
    ]
    assert [(p.raised, p.missed, p.response_s) for p in score.priorities] == [
        (0, 0, None),
        (4, 1, 14.625),
        (0, 0, None),
    ]


@pytest.fixture(scope="module")
def diverted(tmp_path_factory):
    """Train 1 is sent round `main 3`, and must wait for train 2 to come off the other line."""
    sim = simulation(tmp_path_factory.mktemp("diverted"), trains=[UP, DOWN], duration_s=260)
    assert not sim.send(None, BLOCK)
    sim.advance(30)
    assert sim.send(None, Command(Action.SET_ROUTE, target="main 2 up", text="main 3 up"))
    assert sim.send(None, Command(Action.UNBLOCK_TRACK, target="main 1"))  # Only a mistake.
    assert not sim.send(None, Command(Action.SET_AUTOMATIC, 0.0, "B"))
    assert not sim.send("2", Command(Action.RADIO, target="request_authority"))
    return finished(sim)


def test_a_stop_for_an_opposing_train_is_a_conflict(diverted):
    score = score_session(diverted, against_automatic=False).dispatching
    (conflict,) = score.conflicts
    assert (conflict.train, conflict.other, conflict.signal) == ("1", "2", "main 2 up")
    stood_s = [r.time_s for r in diverted.rows("1", "sample") if r.position_m and not r.speed_kmh]
    assert conflict.at_s == pytest.approx(stood_s[0], abs=5)
    assert conflict.wait_s == pytest.approx(stood_s[-1] - stood_s[0], abs=10)
    (unsafe,) = score.unsafe_requests
    assert (unsafe.at_s, unsafe.danger, unsafe.refused) == (30, "track_blocked", True)


def test_a_stop_for_want_of_a_route_is_no_conflict(tmp_path):
    sim = simulation(tmp_path, trains=[UP, DOWN | {"start_m": 5500}], duration_s=170)
    sim.advance(1)
    sim.send(None, Command(Action.HOLD_SIGNAL, target="main 2 up"))
    session = finished(sim)
    assert sim.state("1").speed_ms == 0 < sim.state("1").odometer_m
    assert score_session(session, against_automatic=False).dispatching.conflicts == []


def test_the_exports_describe_the_desk(diverted, tmp_path):
    def read(path, delimiter=","):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter=delimiter))

    sources = list(read_sources(diverted.folder, [diverted.folder], lambda _: None))
    write_tidy(sources, tmp_path / "csv")
    write_bids(sources, tmp_path / "bids")
    raised = [r for r in diverted.rows(None, "desk_alarm") if r.fields["change"] == "raised"]
    alarms = read(tmp_path / "csv/alarms.csv")
    assert [row["text"] for row in alarms] == [row.fields["text"] for row in raised] != []
    (totals,) = read(tmp_path / "csv/dispatching.csv")
    delays_s = [float(row["delay_s"]) for row in read(tmp_path / "csv/delays.csv")]
    assert float(totals["total_delay_s"]) == pytest.approx(sum(delays_s)) and len(delays_s) == 2
    assert [row["kind"] for row in read(tmp_path / "csv/hazards.csv")] == ["track_blocked"]
    (facts,) = read(next(tmp_path.rglob("sub-*_sessions.tsv")), "\t")
    assert facts["total_delay_s"] == totals["total_delay_s"]
    said = {}
    for event in read(next(tmp_path.rglob("sub-*_events.tsv")), "\t"):
        said.setdefault(event["trial_type"], []).append(event["description"])
    assert said["hazard"] == ["Block main 3 is taken out of use."]
    assert said["instruction"] == ["Automatic route setting is off at B."]
    assert said["unsafe"] == ["Unsafe request, refused: set route main 2 up (track blocked)."]
    assert said["conflict"][0].endswith("s at signal main 2 up for train 2.")
    assert "The route of train 1 now ends on main.3." in said["route"]
    assert len(said["desk_alarm"]) == len(raised)
    quiet = sources[0]._replace(options=sources[0].options._replace(free_text=False))
    assert [alarm.text for alarm in quiet.alarms() if alarm.kind == "call"] == [""]
