"""Logging plug-ins' values, as commands that change nothing."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Final

from libdb.plan import Plan
from libdb.vocabulary import Action
from libnet.messages import Command
from librail.units import ticks
from railsim.engine.plugins.blame import PluginError, as_number
from railsim.engine.plugins.extensions import VALUE_STEP_S, LoggedValue
from railsim.engine.plugins.loading import plugins_for
from railsim.engine.plugins.plugin import Provided
from sim.drivers.outlook import Outlook
from sim.train import Train

_SENDER: Final = "plugin"
_NEVER: Final = 1 << 40


@dataclass
class _Channel:
    """One value of one train."""

    value: Provided[LoggedValue]
    train_id: str
    every_ticks: int
    function: Callable[..., Any] | None = None
    logged_tick: int = -1


class ValueLogger:
    """For those of some trains whose driving is under study. Ask it before each step.

    In a `live` session, a value that fails is reported and left out, and the drive goes on.
    """

    def __init__(self, plan: Plan, train_ids: Sequence[str], live: bool = False) -> None:
        self._seed, self._live = plan.seed, live
        subjects = [name for name in plan.subject_ids if name in train_ids]
        plugins = plugins_for(plan, lambda record: subjects and record.values)
        self._channels = [
            _Channel(value, train_id, _period_ticks(value.extension))
            for train_id in subjects
            for value in plugins.of_kind(LoggedValue).values()
        ]

    def __bool__(self) -> bool:
        return bool(self._channels)

    def ticks_until_due(self, tick: int) -> int:
        """From this tick to the next one that has a value."""
        periods = (channel.every_ticks for channel in self._channels)
        return min((period - tick % period for period in periods), default=_NEVER)

    def log(self, trains: Iterable[Train]) -> None:
        running = {train.id: train for train in trains if train.trainset.on_railway}
        for channel in list(self._channels):
            train = running.get(channel.train_id)
            if train and train.tick % channel.every_ticks == 0 and train.tick > channel.logged_tick:
                try:
                    self._log(channel, train)
                except PluginError as error:
                    if not self._live:
                        raise
                    self._channels.remove(channel)
                    train.command(error.notice._replace(sender=_SENDER))
                    warnings.warn(str(error), stacklevel=1)

    def _log(self, channel: _Channel, train: Train) -> None:
        value = channel.value.extension
        with channel.value.blamed():
            if channel.function is None:
                channel.function = value.started(value.stream(self._seed, train.id))
            number = as_number(channel.function(Outlook(train.trainset)))
        channel.logged_tick = train.tick
        if number is not None:
            train.command(Command(Action.VALUE, number, value.name, sender=_SENDER))


def _period_ticks(value: LoggedValue) -> int:
    return round(value.every_s / VALUE_STEP_S) * ticks(VALUE_STEP_S)
