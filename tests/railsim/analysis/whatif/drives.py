"""A script meets a stuck vehicle at 120 km/h, and brakes too late or just in time."""

import pytest

from railsim import Action, Command, Simulation, open_session
from tests.railsim.study.studies import short_line

SPEED_KMH, CROSSING_M, START_M = 120, 1700, 700
EMERGENCY, SERVICE = Command(Action.EMERGENCY), Command(Action.LEVER, -1.0)
SCENARIO = f"""route = "line.toml"
duration_s = 70
[view]
sight_m = 900
[protection]
alerter = false
[crossings]
detector = false
[[trains]]
id = "1"
driver = "human"
calls = ["There"]
start_m = {START_M}
start_kmh = {SPEED_KMH}
[[events]]
name = "car"
action = "stick_vehicle"
target = "Lane"
at_s = 1
for_s = 200
"""


def write_approach(folder):
    (folder / "line.toml").write_text(short_line(CROSSING_M))
    (folder / "approach.toml").write_text(SCENARIO)
    return folder / "approach.toml"


def drive(scenario, brake_s, out=None, command=EMERGENCY):
    """From the start, with no fork and no recording to repeat: the independent answer."""
    with Simulation(scenario, driver="none", out=out) as simulation:
        simulation.advance(brake_s)
        simulation.send("1", command)
        simulation.advance()
    return simulation


def recorded(factory, brake_s):
    folder = factory.mktemp("approach")
    return drive(write_approach(folder), brake_s, folder / "s").folder


def motion(folder, train_id):
    rows = open_session(folder).rows(train_id, ["sample", "hash"])
    return {row.time_s: (row.position_m, row.speed_kmh) for row in rows}


@pytest.fixture(scope="session")
def crash(tmp_path_factory):
    return recorded(tmp_path_factory, 22.0)


@pytest.fixture(scope="session")
def near_miss(tmp_path_factory):
    return recorded(tmp_path_factory, 14.0)
