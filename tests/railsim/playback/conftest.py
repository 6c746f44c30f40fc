import json

import pytest

import railsim
from libfiles.shipped import locate
from tests.railsim.study.studies import write_scenario

EVENTS = """
[[events]]
action = "fail"
target = "supply"
at_s = 12
for_s = 8
[[events]]
action = "stick_vehicle"
target = "Lane"
at_s = 25
for_s = 5
[[events]]
action = "stick_vehicle"
target = "Lane"
at_s = 45
for_s = 300
"""
VEHICLE_STUCK = 64


@pytest.fixture(scope="session")
def crash(tmp_path_factory):
    """A failure at 12 s, a vehicle that clears in time at 25 s, and one that is hit."""
    folder = tmp_path_factory.mktemp("crash")
    model = json.loads(locate("models", "published").read_bytes())
    model["horizon_s"] = 60
    model["states"] = [
        {"state": state, "risk": 1e-4, "p_horizon": 0.6 if state & VEHICLE_STUCK else 0.001}
        for state in range(128)
    ]
    (folder / "model.json").write_text(json.dumps(model))

    def reckless(outlook):
        return railsim.Command(railsim.Action.LEVER, 0.7)

    changes = {"risk_model": str(folder / "model.json"), "protection": {"alerter": False}}
    scenario = write_scenario(folder, EVENTS)
    return railsim.simulate(
        scenario, driver=reckless, duration_s=90, changes=changes, out=folder / "s"
    )
