"""What only a scenario or an experimenter asks of a train: a mishap, or a look-out."""

from typing import Final

from libdb.quantities import Quantity
from libdb.vocabulary import Action, Reason
from libnet.messages import Command
from sim.equipment import end_tick
from sim.sampler import read_signal
from sim.trainset import Trainset

_SIGNALS: Final = {str(quantity): quantity for quantity in Quantity}


def distract(trainset: Trainset, command: Command) -> None:
    trainset.distracted_until_tick = end_tick(trainset.tick, command.for_s)


def watch_for_trigger(trainset: Trainset, command: Command) -> None:
    trainset.triggers[command.event] = command.value


def drop_link(trainset: Trainset, command: Command) -> Reason | None:
    if command.for_s == 0.0:
        return Reason("bad_duration", "Say for how long the link drops")
    trainset.remote.drop(end_tick(trainset.tick, command.for_s))
    return None


def report_signal(trainset: Trainset, command: Command) -> Reason | float:
    if command.target not in _SIGNALS:
        return Reason("unknown_signal", f"There is no train signal {command.target!r}")
    return read_signal(trainset, _SIGNALS[command.target])


COMMANDS: Final = {
    Action.DISTRACT: distract,
    Action.DROP_LINK: drop_link,
    Action.READ_SIGNAL: report_signal,
    Action.TRIGGER: watch_for_trigger,
}
