"""The built-in drivers of one train, which a user's driver function may consult."""

from collections.abc import Iterator

from libdb.plan import Plan
from libdb.vocabulary import DriverKind
from libnet.messages import Command
from librail.random_streams import Seed
from sim.drivers.attendant import Attendant
from sim.drivers.driver import Driver
from sim.drivers.mind_log import MindLog
from sim.drivers.outlook import Outlook
from sim.drivers.simulated import SimulatedDriver
from sim.train import Train


class OutlookWithDrivers(Outlook):
    """It keeps their memory, so that a plain function that wraps one still forks and pickles."""

    def __init__(self, plan: Plan, train: Train) -> None:
        super().__init__(train.trainset, train.watch)
        self.mind_log = MindLog(plan, train.events)
        self._plan = plan
        self._seed: Seed = plan.seed
        self._drivers: dict[DriverKind, Driver] = {}

    def built_in(self, kind: DriverKind) -> Driver:
        if kind not in self._drivers:
            self._drivers[kind] = (
                SimulatedDriver(self._plan, self._trainset, self._seed, self.mind_log)
                if kind is DriverKind.SIMULATED
                else Attendant()
            )
        return self._drivers[kind]

    def commands_of(self, kind: DriverKind) -> Iterator[Command]:
        return self.built_in(kind).decide(self._trainset.tick, self)

    def is_any_astray(self) -> bool:
        return any(driver.is_astray(self._trainset.tick) for driver in self._drivers.values())

    def reseed(self, seed: Seed) -> None:
        """Before the first tick, even who drives is still to be drawn."""
        self._seed, tick = seed, self._trainset.tick
        if tick == 0:
            self._drivers = {}
        for driver in self._drivers.values():
            driver.reseed(seed, tick)


def simulated_driver(outlook: Outlook) -> Iterator[Command]:
    """The simulated driver, as a driver function. Call it once at each of your own decisions."""
    return _commands_of(DriverKind.SIMULATED, outlook)


def autopilot_driver(outlook: Outlook) -> Iterator[Command]:
    """The autopilot's faultless attendant, as a driver function."""
    return _commands_of(DriverKind.AUTOPILOT, outlook)


def _commands_of(kind: DriverKind, outlook: Outlook) -> Iterator[Command]:
    if not isinstance(outlook, OutlookWithDrivers):
        raise TypeError(f"expected the Outlook that railsim gave to the driver, not {outlook!r}")
    return outlook.commands_of(kind)
