"""The railway and the trains that run in the same process, stepped together."""

from collections.abc import Mapping

from ctc.railway import Railway
from libdb.events import Observer
from libdb.inputs import Inputs
from libnet.messages import Command, CoreInput, RailwayState, TrainReport, Wayside
from librail.forking import Stateful, forked
from librail.random_streams import seed_from
from librail.rare_draws import RareDraws
from railsim.engine.session.model_file import load_model
from sim.drivers.driver import DECIDE_TICKS
from sim.drivers.seat import DriverChoice, DriverSeat
from sim.train import Train

Observers = Mapping[str | None, Observer]  # By train. The railway's is under None.


class World(Stateful):
    """`drivers` replace those that the scenario gives. For `resuming`, see `ctc.resuming`."""

    def __init__(
        self,
        inputs: Inputs,
        drivers: Mapping[str, DriverChoice] | None = None,
        observers: Observers | None = None,
        draws: RareDraws | None = None,
        resuming: RailwayState | None = None,
    ) -> None:
        plan, table = inputs.plan, load_model(inputs.model_path).table
        chosen, watching = drivers or {}, observers or {}
        self.railway = Railway(plan, inputs.network, watching.get(None), draws, resuming)
        self.trains: dict[str, Train] = {}
        self.seats: list[DriverSeat] = []
        for each in plan.trains:
            train = Train(plan, each.id, inputs.network, table, watching.get(each.id), draws)
            self.trains[each.id] = train
            self.seats.append(DriverSeat(plan, train, chosen.get(each.id, each.driver)))
        self._stepped = self.seats  # During `run`, only those that cannot be left behind.
        self.outbox: list[Command] = []  # From the railway, for the trains that were handed over.
        self._tell_trains()

    @property
    def over(self) -> bool:
        return self.railway.over

    def step(self) -> None:
        railway = self.railway
        if railway.tick % DECIDE_TICKS == 0:  # First, so that one that raises leaves no half tick.
            for seat in self._stepped:
                seat.drive()
        for seat in self._stepped:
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
        """So many ticks, or until the session is over.

        A train that is off the railway can affect no other part. So it is left behind, and catches
        up when it is told something, or at the end.
        """
        self._choose_stepped()
        try:
            for _ in range(ticks):
                if self.over:
                    return
                self.step()
        finally:
            if len(self._stepped) < len(self.seats):
                for seat in self.seats:
                    seat.train.step_until(self.railway.tick)
            self._stepped = self.seats

    def end(self) -> None:
        """Tell the observers that nothing more will happen."""
        self.railway.end()
        for train in self.trains.values():
            train.end()

    def command(self, train_id: str | None, command: Command) -> str:
        """For a train, or with None for the railway. Gives the reason if it is refused."""
        if train_id is not None:
            return self._command_train(self.trains[train_id], command)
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

    def _may_be_left_behind(self, seat: DriverSeat) -> bool:
        trainset = seat.train.trainset
        has_to_send = bool(trainset.outbox or trainset.remote.commands)
        return not (trainset.on_railway or has_to_send or seat.outlook.mind_log.entries)

    def _choose_stepped(self) -> None:
        self._stepped = [seat for seat in self.seats if not self._may_be_left_behind(seat)]

    def _command_train(self, train: Train, command: Command) -> str:
        if self._stepped is self.seats or train.trainset.on_railway:
            return train.command(command)
        train.step_until(self.railway.tick)
        refusal = train.command(command)
        self._choose_stepped()
        return refusal

    def _tell_trains(self) -> None:
        railway = self.railway
        railway.infrastructure.news = False
        for seat in self.seats:
            train = seat.train
            wayside = railway.take_wayside(train.id)
            if wayside is None:
                continue
            was_on_railway = train.trainset.on_railway
            train.step_until(railway.tick)
            train.receive(wayside)
            if wayside.admitted != was_on_railway and self._stepped is not self.seats:
                self._choose_stepped()
        if self.railway.infrastructure.outbox:
            self._pass_on_commands()

    def _pass_on_commands(self) -> None:
        for command in self.railway.take_commands():
            if command.train in self.trains:
                self._command_train(self.trains[command.train], command)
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
    if isinstance(core, Train):
        core.step_until(tick)
    while core.tick < tick:
        core.step()
