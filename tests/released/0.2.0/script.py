"""Uses every public name that this release added. It runs in a copy of this folder."""

import pickle
from pathlib import Path

import librisk
import railsim
from railsim import Action, Command, Simulation


def without_doors(outlook):
    return [c for c in railsim.simulated_driver(outlook) if c.action != Action.DOORS]


with Simulation("shuttle", seed=7, driver=without_doors, out="new") as simulation:
    simulation.advance(20.0)
    assert simulation.send("101", Command(Action.EMERGENCY)) == ""
    assert simulation.outlook("101").brake_latched and simulation.state("101").emergency
    same, other = simulation.fork(), simulation.fork(seed=3, driver=railsim.autopilot_driver)
    for each in (simulation, same, other):
        each.advance(10.0)
    assert simulation.digest() == same.digest() != other.digest()
    assert (simulation.time_s, simulation.finished, simulation.accidents) == (30, False, [])
    assert simulation.subject_ids == simulation.train_ids == ["101"]

session = railsim.open_session(simulation.folder)
assert pickle.loads(pickle.dumps(session.simulation_at(30.0))).digest() == simulation.digest()

slippery = Simulation("low-adhesion", driver="none", changes={"protection": {"sand": True}})
for order in (
    Command(Action.LOW_ADHESION, 0.03, from_m=12_000, to_m=13_000, for_s=60),
    Command(Action.AUTHORISE, target="main 8 up"),
    Command(Action.RADIO, target="poor_adhesion"),
    Command(Action.EMERGENCY),
    Command(Action.SAND, 1),
):
    assert slippery.send("101", order) == ""
slippery.advance(3.0)
outlook = slippery.outlook("101")
assert outlook.sliding and outlook.authorised and outlook.messages[-1].kind == "authority"
forecast = slippery.forecast("101")
assert 0 < forecast.p_shown < 1 and forecast.level == "low" and not outlook.risk_tone
assert "Stop" in slippery.send("101", Command(Action.REVERSER, -1))

Path("own.py").write_text("""
import railsim

def draw(cab: railsim.Readings, drawing: railsim.Drawing):
    drawing.text(cab.speed_ms, 0, 50)

def fog(railway: railsim.RailwayNames):
    return {"action": "weather", "target": "fog"}

def count(drive: railsim.RecordedDrive):
    return len(drive.values("speed"))

@railsim.hookimpl
def railsim_extensions():
    yield railsim.NamedDriver("idle", lambda outlook: None)
    yield railsim.PanelAid("speed", draw)
    yield railsim.ScenarioEvent("fog", fog)
    yield railsim.LoggedValue("speed", lambda outlook: outlook.speed_ms, unit="m/s")
    yield railsim.Score("count", count)
""")
foggy = {"events": [{"action": "fog"}]}
own = railsim.simulate(duration_s=3, driver="idle", changes=foggy, plugins=["own.py"], out="own")
assert own.score()["trains"][0]["scores"]["count"]["value"] == 3
assert issubclass(railsim.PluginError, railsim.InputError)


class Coin:
    def __init__(self, seed, frequent):
        pass

    def fork(self, seed):
        return self

    def advance(self, forced):
        return librisk.Stage(1.0, 0, ["edge"] * len(forced), True, [("edge", 1e-9)])


rare = librisk.rare_rate(Coin, seed=1, error=0.1)
assert rare.is_precise and 0.9e-9 < rare.rate.value == rare.kinds["edge"].value < 1.1e-9

tasks = {"tasks": [{"kind": "drt"}], "remote": {"command_delay_s": 0.2}}
remote = railsim.simulate("open-line", duration_s=30, changes=tasks, out="remote")
assert set(remote.table("tasks")["kind"]) == {"drt"}
assert list(remote.table("blocks", block_s=10)["block"]) == [1, 2, 3]
assert railsim.Simulation("open-line").signal("101", "speed_kmh") > 100
speeds = remote.table("samples").assign(part=lambda table: table.index % 5)
assert "at_s" in railsim.mixed_model("speed_kmh ~ at_s", speeds, "part").index

with Simulation("more/desk.toml", driver="autopilot", out="dispatched") as desk:
    desk.advance(9.0)
    for train, request in (
        (None, Command(Action.ACKNOWLEDGE_ALARM)),
        (None, Command(Action.BLOCK_TRACK, target="main 5")),
        (None, Command(Action.UNBLOCK_TRACK, target="main 5")),
        (None, Command(Action.LAY_RESTRICTION, 60, "second 5")),
        (None, Command(Action.LIFT_RESTRICTION, target="second 5")),
        (None, Command(Action.SET_AUTOMATIC, 0)),
        (None, Command(Action.SET_ROUTE, target="main 1 up", text="main 4 up")),
        (None, Command(Action.CANCEL_ROUTE, target="main 1 up")),
        ("1", Command(Action.CHANGE_PLATFORM, target="East", track="second")),
    ):
        assert desk.send(train, request) == "", request
    assert desk.send("1", Command(Action.CHANGE_ORDER, target="1")) != ""
assert railsim.open_session("dispatched").score()["dispatching"]["unsafe_requests"] == []
