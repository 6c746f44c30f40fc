"""What is wrong on the railway for now, as far as a desk could know."""

from typing import Final

from ctc.alarms import Cause
from ctc.crossings import Crossings
from ctc.hazards import Hazards
from ctc.route_setting import is_due
from ctc.signals import Signals
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import AlarmKind, HazardKind, Hold, Vehicle
from libnet.hazards import REPORTED_FAILURES, item_name
from libnet.messages import LineHazard
from librail.network import Network, Place, block_at, block_of, first_signal, signal_name
from librail.units import TICKS_PER_S, ticks

WAITING_TICKS: Final = 60 * TICKS_PER_S


def of_trains(trains: list[TrackedTrain], signals: Signals, tick: int) -> list[Cause]:
    causes: list[Cause] = []
    for train in trains:
        report = train.report
        if train.is_silent(tick):
            causes.append(about(train, AlarmKind.TRAIN_SILENT, "is not heard"))
        elif report.hold is Hold.SIGNAL_PASSED:
            causes.append(about(train, AlarmKind.TRAIN_HELD, "needs authority to go on"))
        elif report.hold is Hold.ORDER:
            causes.append(about(train, AlarmKind.TRAIN_HELD, "is held by an order"))
        elif report.speed_ms == 0.0 and _has_waited(train, signals, tick):
            name = signal_name(train.network, report.blocks[-1])
            causes.append(about(train, AlarmKind.TRAIN_WAITING, f"waits at signal {name}"))
    return causes


def of_line(network: Network, hazards: Hazards, crossings: Crossings) -> list[Cause]:
    causes: list[Cause] = []
    for hazard in hazards.active.values():
        words = REPORTED_FAILURES.get((hazard.kind, hazard.variant))
        if words is not None:
            text = words.format(item_name(network, hazard))
            causes.append(Cause(AlarmKind.FAILURE, text, "", _block_of(network, hazard)))
    for state in crossings.states():
        if state.vehicle is Vehicle.STUCK:
            crossing = network.crossings[state.crossing]
            text, block = f"Vehicle stuck on {crossing.name}", _block(network, crossing.places[0])
            causes.append(Cause(AlarmKind.VEHICLE_STUCK, text, "", block))
    return causes


def about(train: TrackedTrain, kind: AlarmKind, words: str) -> Cause:
    return Cause(kind, f"Train {train.id} {words}", train.id, block_of(train.report.blocks[-1]))


def waits_since_tick(train: TrackedTrain) -> int:
    """When it last moved, or was due to leave its station."""
    report = train.report
    departure_s = train.plan.calls[report.next_call].departure_s if report.at_station else None
    return max(train.moved_at_tick, ticks(departure_s or 0.0))


def _has_waited(train: TrackedTrain, signals: Signals, tick: int) -> bool:
    report = train.report
    if report.finished or signals.aspects[report.blocks[-1]] > 0 or not is_due(train, tick):
        return False
    return tick >= waits_since_tick(train) + WAITING_TICKS


def _block_of(network: Network, failure: LineHazard) -> int:
    if failure.kind is HazardKind.SIGNAL_FAILURE:
        return block_of(failure.item)
    if failure.kind is HazardKind.SWITCH_FAILURE:
        return block_of(first_signal(network, network.connections[failure.item].lanes[0]))
    return _block(network, network.crossings[failure.item].places[0])


def _block(network: Network, place: Place) -> int:
    return block_at(network, place.road, place.offset_m)
