"""The origin of each failure and stuck vehicle."""

import csv
from itertools import count

import pytest

import railsim
from libdb.vocabulary import Action
from libnet.messages import Command
from railsim.analysis.export import read_sources, write_bids, write_tidy
from tests.railsim.study.studies import study_of, write_scenario
from tests.railsim.study.visits import Visitor


def origins(folder, out):
    """Of the failures and of the vehicles, which both exports must agree on."""

    def read(path, delimiter=","):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter=delimiter))

    for write, name in ((write_tidy, "csv"), (write_bids, "bids")):
        write(read_sources(folder, [folder], lambda _: None), out / name)
    events = read(next(out.rglob("sub-*_events.tsv")), "\t")
    failures, vehicles = read(out / "csv/failures.csv"), read(out / "csv/vehicles.csv")
    for kind, rows in (("failure", failures), ("vehicle", vehicles)):
        assert [e["origin"] for e in events if e["trial_type"] == kind] == [
            row["origin"] for row in rows
        ]
    return [(row["kind"], row["origin"]) for row in failures], [row["origin"] for row in vehicles]


def test_scripted_and_random_hazards_of_one_kind_are_told_apart(tmp_path):
    """The event at 100 m is due while a random failure lasts, so it waits for that to end."""
    changes = {
        "failures": {"per_hour": {"motor": 3600}, "duration_s": 3.5},
        "crossings": {"stuck_chance": 1, "stuck_within_m": [950, 950], "stuck_for_s": [5, 5]},
        "events": [
            {"action": "fail", "target": "motor", "at_s": 0.5, "for_s": 1.3},
            {"action": "fail", "target": "motor", "at_m": 100, "for_s": 1.3},
            {"action": "stick_vehicle", "target": "Lane", "at_s": 1, "for_s": 2},
            {"action": "stick_vehicle", "target": "Lane", "at_s": 2, "for_s": 9},  # Refused.
            {"action": "stick_vehicle", "target": "Lane", "at_s": 28, "for_s": 1},
        ],
    }
    session = railsim.simulate(
        write_scenario(tmp_path),
        duration_s=32,
        driver=lambda outlook: Command(Action.LEVER, 1.0),
        changes=changes,
        out=tmp_path / "s",
    )
    failures, vehicles = origins(session.folder, tmp_path)
    rows = zip(session.rows("1", "failure"), session.rows("1", "mended"), strict=False)
    by_length = ["scripted" if end.time_s - start.time_s < 2 else "random" for start, end in rows]
    assert by_length.count("scripted") == 2 < by_length.count("random")
    assert [origin for _, origin in failures][: len(by_length)] == by_length
    assert vehicles == ["scripted", "random", "scripted"]


def test_the_experimenters_hazards_are_told_from_scripted_ones(tmp_path):
    keys = """changes.duration_s = 6
changes.events = [
    { action = "fail", target = "motor", at_s = 1, for_s = 9 },
    { action = "stick_vehicle", target = "Lane", at_s = 4.5 },
]"""
    sent = count()

    def meddle(lab):
        if lab.host.now_s() > 2 and not next(sent):
            for target in ("motor", "brake"):  # The first is refused.
                visitor.console.program.send(Command(Action.FAIL, target=target, train="1"))
            visitor.console.program.send(Command(Action.STICK_VEHICLE, 1.0, "Lane"))

    with pytest.MonkeyPatch.context() as monkeypatch:
        study = study_of(tmp_path, keys, '[[conditions]]\nname = "a"')
        visitor = Visitor(monkeypatch, study, tmp_path / "results")
        visitor.meddle = meddle
        assert visitor.run()
    assert origins(visitor.folder / "p01/01-a", tmp_path) == (
        [("motor", "scripted"), ("brake", "experimenter")],
        ["experimenter", "scripted"],
    )
