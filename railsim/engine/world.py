"""The railway and the trains that run in the same process, stepped together."""

from collections.abc import Mapping

from ctc.railway import Railway
from libdb.events import Observer
from libdb.inputs import Inputs
from libnet.messages import Command, CoreInput, TrainReport, Wayside
from librail.forking import Stateful, forked
from librail.random_streams import seed_from
from librail.rare_draws import RareDraws
from railsim.engine.session.model_file import load_model
from sim.drivers.driver import DECIDE_TICKS
from sim.drivers.seat import DriverChoice, DriverSeat
from sim.train import Train

Observers = Mapping[str | None, Observer]  # By train. The railway's is under None.


class World(Stateful):
    """`drivers` replace those that the scenario gives."""

    def __init__(
        self,
        inputs: Inputs,
        drivers: Mapping[str, DriverChoice] | None = None,
        observers: Observers | None = None,
        draws: RareDraws | None = None,
    ) -> None:
        plan, table = inputs.plan, load_model(inputs.model_path).table
        chosen, watching = drivers or {}, observers or {}
        self.railway = Railway(plan, inputs.network, watching.get(None), draws)
        self.trains: dict[str, Train] = {}
        self.seats: list[DriverSeat] = []
        for each in plan.trains:
            train = Train(plan, each.id, inputs.network, table, watching.get(each.id), draws)
            self.trains[each.id] = train
            self.seats.append(DriverSeat(plan, train, chosen.get(each.id, each.driver)))
        self.outbox: list[Command] = []  # From the railway, for the trains that were handed over.
        self._tell_trains()

    @property
    def over(self) -> bool:
        return self.railway.over

    def step(self) -> None:
        railway = self.railway
        if railway.tick % DECIDE_TICKS == 0:  # First, so that one that raises leaves no half tick.
            for seat in self.seats:
                seat.drive()
        for seat in self.seats:
            train = seat.train
            train.step()
            report = train.take_report()
            if report is not None:
                railway.receive(report)
            if train.trainset.outbox:
                self._tell_railway(train)
        railway.step()
        if railway.infrastructure.news:
            self._tell_trains()

    def run(self, ticks: int) -> None:
        """So many ticks, or until the session is over."""
        for _ in range(ticks):
            if self.over:
                return
            self.step()

    def end(self) -> None:
        """Tell the observers that nothing more will happen."""
        self.railway.end()
        for train in self.trains.values():
            train.end()

    def command(self, train_id: str | None, command: Command) -> str:
        """For a train, or with None for the railway. Gives the reason if it is refused."""
        if train_id is not None:
            return self.trains[train_id].command(command)
        refusal = self.railway.command(command)
        self._pass_on_commands()
        return refusal

    def seat(self, train_id: str) -> DriverSeat:
        return next(seat for seat in self.seats if seat.train.id == train_id)

    def change_driver(self, train_id: str, choice: DriverChoice) -> None:
        self.seat(train_id).choose(choice)

    def fork(self, observers: Observers | None = None) -> "World":
        """A copy with the same future. Its observers, if any, hear only of that."""
        world, watching = forked(self), observers or {}
        world.railway.events.change_observer(watching.get(None))
        for train in world.trains.values():
            train.events.change_observer(watching.get(train.id))
        return world

    def reseed(self, seed: int) -> None:
        """Draw again all that chance has in store."""
        future = seed_from(seed, self.railway.tick)
        self.railway.reseed(future)
        for seat in self.seats:
            seat.reseed(future)

    def hand_over(self, train_id: str) -> Train:
        """Stop running a train here, so that a workstation can go on with it."""
        self.seats.remove(self.seat(train_id))
        return self.trains.pop(train_id)

    def _tell_trains(self) -> None:
        self.railway.infrastructure.news = False
        for seat in self.seats:
            wayside = self.railway.take_wayside(seat.train.id)
            if wayside is not None:
                seat.train.receive(wayside)
        if self.railway.infrastructure.outbox:
            self._pass_on_commands()

    def _pass_on_commands(self) -> None:
        for command in self.railway.take_commands():
            if command.train in self.trains:
                self.trains[command.train].command(command)
            else:
                self.outbox.append(command)

    def _tell_railway(self, train: Train) -> None:
        for command in train.take_commands():
            self.railway.command(command)


def give(core: Train | Railway, message: CoreInput) -> None:
    """One of the inputs that a core's log records. One meant for the other kind is refused."""
    if isinstance(message, Command):
        core.command(message)
    elif isinstance(core, Railway) and isinstance(message, TrainReport):
        core.receive(message)
    elif isinstance(core, Train) and isinstance(message, bool):
        core.set_link(message)
    elif isinstance(core, Train) and isinstance(message, Wayside):
        core.receive(message)
    else:
        raise ValueError("this input belongs in the other kind of log")


def step_until(core: Train | Railway, tick: int) -> None:
    while core.tick < tick:
        core.step()
