"""A small railway in memory, for tests of the cores."""

from pathlib import Path
from unittest.mock import patch

from libdb.log_reader import parse_row
from libdb.vocabulary import Action
from libnet.messages import Command
from libnet.recorder import Recorder
from librail.geometry import pose_at
from librail.network import signal_name, signal_place
from librail.units import ticks
from pathnet import BuiltRoute
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.world import World
from tests.pathnet.routes import build_network

KMH = 1 / 3.6


def line(length_m=6000, speed_kmh=160, block_m=None, stations=None, crossings=(), **track):
    """One straight track, from station A at 0 to B at `length_m`, with room beyond both."""
    stations = stations or {"A": 0, "B": length_m}
    ends_m = {at_m + 90 for at_m in stations.values()} | {-500}
    if block_m:
        ends_m |= set(range(block_m, length_m - 600, block_m))
    main = {
        "name": "main",
        "start_m": -1000,
        "segments": [{"length_m": length_m + 1500}],
        "limits": [{"from_m": -1000, "speed_kmh": speed_kmh}],
        "block_ends_m": sorted(ends_m),
    }
    return {
        "name": "test",
        "tracks": [main | track],
        "stations": [{"name": n, "at_m": m, "down_m": m - 400} for n, m in stations.items()],
        "crossings": [{"name": f"X{n + 1}", "at_m": m} for n, m in enumerate(crossings)],
    }


def inputs_for(route, driver="human", stock=None, rules=None, **keys):
    """`rules`, if given, replace those of a new plan."""
    keys = {"trains": [{"id": "1", "driver": driver}], "events": [], "duration_s": None} | keys
    built = BuiltRoute(build_network(route), Path(), Path())
    with patch("railsim.engine.scenario.resolving.build_route", return_value=built):
        inputs = resolve(load_scenario("demo", keys))
    trains = inputs.plan.trains
    trains[:] = [t.model_copy(update={"stock": t.stock._replace(**stock or {})}) for t in trains]
    if rules is not None:
        inputs.plan.rules[:] = rules
    return inputs


def recorded_world(inputs, drivers=None):
    """With a recorder for each train, and under None one for the CTC."""
    recorders = {name: Recorder() for name in [None, *(train.id for train in inputs.plan.trains)]}
    return World(inputs, drivers, recorders), recorders


class Rig:
    """Commands go to, and state comes from, the first train unless another is named."""

    def __init__(self, route, driver="human", stock=None, **keys):
        self.inputs = inputs_for(route, driver, stock, **keys)
        self.world, self.recorders = recorded_world(self.inputs)
        self.railway = self.world.railway
        self.train = next(iter(self.world.trains.values()))
        self._rows = {}
        self.run(0.2)

    @property
    def state(self):
        return self.train.state()

    @property
    def speed_kmh(self):
        return self.train.trainset.motion.speed_ms / KMH

    @property
    def position_m(self):
        return self.train.trainset.motion.position_m

    def do(self, action, value=0.0, target="", train=None):
        train = self.world.trains[train] if train else self.train
        return train.command(Command(Action(action), float(value), target))

    def order(self, action, target="", value=0.0, **fields):
        command = Command(Action(action), float(value), target, sender="test", **fields)
        return self.world.command(None, command)

    def run(self, seconds):
        self.world.run(ticks(seconds))

    def until(self, holds, within_s=1200, alert=True):
        """An alert driver acknowledges cab signals and the alerter, and does nothing else."""
        for _ in range(ticks(within_s) // 5):
            if holds():
                return
            trainset = self.train.trainset
            if alert and (
                trainset.protection.acknowledge_due or trainset.vigilance.stage == "light"
            ):
                self.do("acknowledge")
            for _ in range(5):
                self.world.step()
        raise AssertionError(f"it did not happen in {within_s} s: {self.state}")

    def reach(self, speed_kmh):
        self.do("lever", 1)
        self.until(lambda: self.speed_kmh >= speed_kmh)
        self.do("lever", 0)

    def stand(self):
        self.until(lambda: self.speed_kmh == 0)

    def finish(self, within_s=3000):
        self.run(within_s)
        assert self.railway.over, self.state

    def signal_at(self, position_m, direction="up"):
        """The name of the nearest on the main track of a `line`."""
        network = self.inputs.network

        def gap_m(signal):
            pose = pose_at(network, signal_place(network, signal))
            return abs(pose.x_m - 1000 - position_m) + abs(pose.y_m)

        signals = range(direction == "down", 2 * len(network.blocks), 2)
        return signal_name(network, min(signals, key=gap_m))

    def rows(self, event, train=None):
        """`train` is an id, or "ctc"."""
        name = None if train == "ctc" else train or self.train.id
        rows = self._rows.setdefault(name, [])
        rows += map(parse_row, self.recorders[name].take().splitlines())
        return [row for row in rows if row.event == event]

    def values(self, event, key, train=None):
        return [row.fields[key] for row in self.rows(event, train)]
