"""What the commands of dispatchers and experimenters do to the railway, or why they are refused."""

from collections.abc import Collection
from math import isfinite
from typing import Final

from ctc.infrastructure import Infrastructure
from libdb.log import Event, Log
from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import Action, Reason, Vehicle
from libfiles.errors import suggest
from libnet.messages import Command
from librail.network import ConnectionKind, signal_name
from librail.weather import ROUTE_WEATHER, Weather

_WEATHERS: Final = {str(weather): weather for weather in Weather}
_ONLY_LOGGED: Final = (
    Action.NOTE, Action.NOTICE, Action.SHOWN, Action.ANSWER, Action.FAIL,
    Action.START, Action.PAUSE, Action.RESUME, Action.STOP,
)  # fmt: skip


class Orders:
    """Each method that takes a command gives its refusal, or nothing."""

    def __init__(self, infrastructure: Infrastructure, log: Log) -> None:
        network = infrastructure.network
        self._infrastructure = infrastructure
        self._log = log
        self._signals = {signal_name(network, n): n for n in range(2 * len(network.blocks))}
        self._crossings = {each.name: number for number, each in enumerate(network.crossings)}
        self._switches = {
            each.name: number
            for number, each in enumerate(network.connections)
            if each.kind is ConnectionKind.SWITCH
        }

    def crossing(self, name: str) -> int:
        return self._crossings[name]

    def apply(self, command: Command) -> Reason | None:
        action, name = command.action, command.target
        if action in _ONLY_LOGGED:
            return None
        if not isfinite(command.value):
            return Reason("not_a_number", "The value is not a number")
        if action is Action.THROW_SWITCH:
            return _unknown("switch", name, self._switches) or self._throw(name)
        if action is Action.HOLD_SIGNAL:
            return _unknown("signal", name, self._signals) or self._hold(name)
        if action is Action.RELEASE_SIGNAL:
            return _unknown("signal", name, self._signals) or self._release(name)
        if action is Action.STICK_VEHICLE:
            return _unknown("crossing", name, self._crossings) or self._stick(name, command.value)
        if action is Action.WEATHER:
            known = [*_WEATHERS, ROUTE_WEATHER]
            return _unknown("weather", name, known) or self._change_weather(name, command.value)
        return Reason("unknown_action", f"The railway cannot carry out {action}")

    def _throw(self, name: str) -> Reason | None:
        switches, connection = self._infrastructure.switches, self._switches[name]
        if switches.locks[connection]:
            train = switches.locks[connection][0].train.id
            return Reason("switch_locked", f"Switch {name} is locked for train {train}")
        if switches.is_moving(connection):
            return Reason("switch_moving", f"Switch {name} is still moving")
        switches.preferred[connection] = 1 - switches.positions[connection]
        switches.throw(connection, switches.preferred[connection])
        self._infrastructure.interlocking.revision += 1
        return None

    def _hold(self, name: str) -> Reason | None:
        infrastructure, signal, tick = self._infrastructure, self._signals[name], self._log.tick
        if signal in infrastructure.signals.held:
            return Reason("held_already", f"Signal {name} is held already")
        if infrastructure.signals.aspects[signal]:
            for train in infrastructure.running:
                if not infrastructure.approach.can_stop_at(train, signal, tick):
                    return Reason(
                        "train_too_near",
                        f"Train {train.id} is too near to stop for signal {name}",
                    )
        infrastructure.hold(signal, tick)
        return None

    def _release(self, name: str) -> Reason | None:
        if self._signals[name] not in self._infrastructure.signals.held:
            return Reason("not_held", f"Signal {name} is not held")
        self._infrastructure.signals.hold(self._signals[name], False)
        self._infrastructure.interlocking.revision += 1
        return None

    def _stick(self, name: str, duration_s: float) -> Reason | None:
        infrastructure, number = self._infrastructure, self._crossings[name]
        if infrastructure.crossings.all[number].vehicle is Vehicle.STUCK:
            return Reason("stuck_already", f"A vehicle is stuck on {name} already")
        for train in infrastructure.running:
            if -train.length_m <= train.distance_to_crossing_m(number) <= 0.0:
                return Reason("train_on_crossing", f"Train {train.id} is on {name}")
        infrastructure.crossings.stick(number, min(max(duration_s, 0.0), LONGEST_SESSION_S))
        return None

    def _change_weather(self, name: str, temperature_c: float) -> Reason | None:
        infrastructure = self._infrastructure
        infrastructure.weather, infrastructure.temperature_c = _WEATHERS.get(name), temperature_c
        self._log.write(Event.WEATHER, repr(temperature_c), f"kind={name}")
        for train in infrastructure.running:
            infrastructure.tell(train)
        return None


def _unknown(kind: str, name: str, known: Collection[str]) -> Reason | None:
    if name in known:
        return None
    return Reason(f"unknown_{kind}", f"There is no {kind} {name!r}. {suggest(name, known)}")
