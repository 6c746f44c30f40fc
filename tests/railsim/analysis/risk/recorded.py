"""A small study whose outcomes are known: the autopilot hits whatever is stuck in its way."""

import pytest

import railsim

STUCK = {"action": "stick_vehicle", "target": "Mill Lane", "within_m": 1500, "for_s": 150}
HOSTILE_NAME = '=<script>alert("$x$")</script>'


def drive(out, events=(), duration_s=240, driver="autopilot", changes=None, **meta):
    changes = {
        "trains": [{"id": "1", "driver": "human", "calls": ["Aldermoor", "Brookfield"]}],
        "events": list(events),
        "after_accident": "continue",
        "risk_model": "published",
        **(changes or {}),
    }
    return railsim.simulate(
        "demo", duration_s=duration_s, driver=driver, changes=changes, out=out, **meta
    )


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Three participants, who each collide once when `blocked` and never when `clear`."""
    folder = tmp_path_factory.mktemp("study")
    failure = {"action": "fail", "target": "bearing", "at_s": 100, "for_s": 30}
    for number, name in enumerate(["p1", "p2", HOSTILE_NAME]):
        stuck = {**STUCK, "within_m": 1500 - 200 * number}
        for condition, events in (("blocked", [stuck, failure]), ("clear", [])):
            out = folder / f"{number}-{condition}"
            drive(out, events, seed=number, participant=name, condition=condition)
    return folder
