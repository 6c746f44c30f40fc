"""A train with whoever drives it."""

from libdb.plan import Plan
from libdb.vocabulary import DriverKind
from librail.forking import Stateful
from librail.random_streams import Seed
from sim.drivers.built_in import OutlookWithDrivers
from sim.drivers.custom import CustomDriver, DriverFunction
from sim.drivers.driver import DECIDE_TICKS, Driver
from sim.train import Train

DriverChoice = DriverKind | DriverFunction  # With HUMAN, all commands come from outside.


class DriverSeat(Stateful):
    def __init__(self, plan: Plan, train: Train, choice: DriverChoice) -> None:
        self.train = train
        self.outlook = OutlookWithDrivers(plan, train)
        self.choose(choice)

    def choose(self, choice: DriverChoice) -> None:
        self.choice = choice
        self.driver: Driver | None = None
        if not isinstance(choice, DriverKind):
            self.driver = CustomDriver(choice)
        elif choice is not DriverKind.HUMAN:
            self.driver = self.outlook.built_in(choice)

    def reseed(self, seed: Seed) -> None:
        self.train.trainset.systems.reseed(seed)
        self.train.trainset.tasks.reseed(seed)
        self.outlook.reseed(seed)
        self.choose(self.choice)

    def deciding(self) -> Driver | None:
        """The driver, if it is to decide before the next step."""
        due = self.train.tick % DECIDE_TICKS == 0 and self.train.trainset.on_railway
        return self.driver if due else None

    def drive(self) -> None:
        """Call this before each step."""
        driver = self.deciding()
        if driver is not None:
            remote = self.train.trainset.remote
            for command in driver.decide(self.train.tick, self.outlook):
                given = remote.from_program(command) if remote.is_in_use else command
                if given is not None:
                    self.train.command(given)
        if self.outlook.mind_log.entries:
            for entry in self.outlook.mind_log.take():
                self.train.command(entry)
