"""The railway and the trains that run in the same process, stepped together."""

from collections.abc import Mapping, Sequence

from ctc.railway import Railway
from libdb.inputs import Inputs
from libdb.vocabulary import DriverKind
from librisk.live import RiskTable
from railsim.engine.session.model_file import load_model
from sim.drivers.attendant import Attendant
from sim.drivers.driver import Driver
from sim.drivers.simulated import SimulatedDriver
from sim.train import Train


def make_train(inputs: Inputs, train_id: str, table: RiskTable | None = None) -> Train:
    table = table or load_model(inputs.model_path).table
    return Train(inputs.plan, train_id, inputs.network, table)


def make_driver(inputs: Inputs, train_id: str, kind: DriverKind | None = None) -> Driver | None:
    """The scenario's driver, unless another kind is asked for. None for a person."""
    train = inputs.plan.train(train_id)
    kind = kind or train.driver
    if kind is DriverKind.HUMAN:
        return None
    return Attendant() if kind is DriverKind.AUTOPILOT else SimulatedDriver(inputs.plan, train)


class _Seat:
    def __init__(self, train: Train, driver: Driver | None) -> None:
        self.train = train
        self.driver = driver


class World:
    """`hosted` names the trains that run here. `drivers` replace those that the scenario gives."""

    def __init__(
        self,
        inputs: Inputs,
        hosted: Sequence[str],
        drivers: Mapping[str, Driver | None] | None = None,
    ) -> None:
        table = load_model(inputs.model_path).table
        self.railway = Railway(inputs.plan, inputs.network)
        self.trains = {train_id: make_train(inputs, train_id, table) for train_id in hosted}
        chosen = drivers or {}
        self._seats = [
            _Seat(train, chosen[name] if name in chosen else make_driver(inputs, name))
            for name, train in self.trains.items()
        ]
        self._tell_trains()

    def step(self) -> None:
        railway = self.railway
        for seat in self._seats:
            train, driver = seat.train, seat.driver
            if driver is not None:
                driver.drive(train)
            train.step()
            report = train.take_report()
            if report is not None:
                railway.receive(report)
        railway.step()
        if railway.infrastructure.news:
            self._tell_trains()

    def run(self, ticks: int) -> None:
        """So many ticks, or until the session is over."""
        for _ in range(ticks):
            if self.railway.over:
                return
            self.step()

    def hand_over(self, train_id: str) -> Train:
        """Stop running a train here, so that a workstation can go on with it."""
        self._seats = [seat for seat in self._seats if seat.train.id != train_id]
        return self.trains.pop(train_id)

    def _tell_trains(self) -> None:
        self.railway.infrastructure.news = False
        for seat in self._seats:
            wayside = self.railway.take_wayside(seat.train.id)
            if wayside is not None:
                seat.train.receive(wayside)


def step_until(core: Train | Railway, tick: int) -> None:
    while core.tick < tick:
        core.step()
