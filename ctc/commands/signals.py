"""The dispatcher holds a signal at stop, in an emergency too, and releases it."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.vocabulary import Action, Reason
from libnet.messages import Command


def hold_signal(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.signals
    if name not in known:
        return unknown("signal", name, known)
    signal, tick = known[name], infrastructure.events.tick
    if signal in infrastructure.signals.held:
        return Reason("held_already", f"Signal {name} is held already")
    if infrastructure.signals.aspects[signal] and command.action is Action.HOLD_SIGNAL:
        for train in infrastructure.running:
            if not infrastructure.approach.can_stop_at(train, signal, tick):
                return Reason(
                    "train_too_near",
                    f"Train {train.id} is too near to stop for signal {name}",
                )
    infrastructure.rerouter.hold(signal, tick)
    return None


def release_signal(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.signals
    if name not in known:
        return unknown("signal", name, known)
    if known[name] not in infrastructure.signals.held:
        return Reason("not_held", f"Signal {name} is not held")
    infrastructure.signals.hold(known[name], False)
    infrastructure.interlocking.revision += 1
    return None


COMMANDS: Final = {
    Action.HOLD_SIGNAL: hold_signal,
    Action.REPLACE_SIGNAL: hold_signal,
    Action.RELEASE_SIGNAL: release_signal,
}
