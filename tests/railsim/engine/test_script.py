"""Many scripted events, against the plain rule that each one follows."""

from random import Random

from tests.rig import Rig, line


def test_failures_wait_for_their_time_place_and_system_in_the_scenario_s_order():
    chance = Random(1)
    events = [
        {
            "action": "fail",
            "target": chance.choice(["motor", "supply", "bearing"]),
            "at_s": round(chance.uniform(0, 60), 1),
            "at_m": chance.choice([0, chance.uniform(0, 120)]),
            "for_s": chance.choice([0.5, 2, 4]),
        }
        for _ in range(60)
    ]
    rig = Rig(line(), events=events)
    rig.do("lever", 1)
    expected, sound_at = [], {}
    for tenth in range(1, 900):
        rig.run(tenth / 10 - rig.state.time_s if tenth > 2 else 0)
        for event in list(events):
            due = tenth >= round(10 * event["at_s"]) and rig.position_m >= event["at_m"]
            if due and tenth > sound_at.get(event["target"], 0):
                sound_at[event["target"]] = tenth + round(10 * event["for_s"])
                expected.append((tenth / 10, event["target"]))
                events.remove(event)
    assert [(row.time_s, row.fields["kind"]) for row in rig.rows("failure")] == expected
    assert len(expected) > 50


def test_each_vehicle_waits_for_its_own_train_time_and_distance():
    def stick(target, within_m, **keys):
        return {
            "action": "stick_vehicle",
            "target": target,
            "within_m": within_m,
            "for_s": 1,
        } | keys

    trains = [{"id": "1", "driver": "autopilot"}, {"id": "2", "departs_s": 3000}]
    events = [stick("X1", 500), stick("X2", 700, train="1"), stick("X1", 900)]
    events += [stick("X1", 700, train="2"), stick("X2", 1500, at_s=600)]
    rig = Rig(line(crossings=[1200, 2000]), trains=trains, events=events)
    met = []
    while rig.position_m < 2100:
        rig.run(0.1)
        met += [
            (name, rig.position_m) for name in rig.values("applied", "target", "ctc")[len(met) :]
        ]
    assert [(name, round(m, -1)) for name, m in met] == [("X1", 300), ("X1", 700), ("X2", 1300)]
