"""Stands in at an empty desk. It helps a train that has stood for a while, when that is safe."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.jams import Jam, Move
from ctc.route_setting import is_due
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import SIMULATED_DISPATCHER, Action, HazardKind, Hold, RadioKind
from libnet.messages import Command
from librail.forking import Stateful
from librail.network import block_of, signal_name
from librail.units import ticks

AUTHORITY_S: Final = 300.0  # How long one to pass a signal holds.
MOST_TRIES: Final = 2


class SimulatedDispatcher(Stateful):
    """It knows where every train truly is, and whether anything obstructs the railway.

    Beside a `SimulatedDesk`, which helps the trains, it only lifts emergency calls and clears jams.
    """

    def __init__(self, infrastructure: Infrastructure, delay_s: float, helps_trains: bool) -> None:
        self._infrastructure = infrastructure
        self._helps_trains = helps_trains
        self._delay_ticks = ticks(delay_s)
        self._planned_at_revision = -1  # When no way out of a jam was found.
        self._tried: dict[tuple[int, ...], list[tuple[str, int]]] = {}  # Moves, by jam.

    def decide(self, tick: int) -> list[Command]:
        """Once a second."""
        infrastructure = self._infrastructure
        if infrastructure.is_staffed:
            return []
        commands: list[Command] = []
        if infrastructure.radio.emergency is not None:
            return self._lift_emergency(tick)
        for train in infrastructure.running:
            if self._helps_trains and self._has_waited(train, tick):
                command = help_for(infrastructure, train, tick)
                if command is not None:
                    train.quiet_since_tick = tick
                    commands.append(command)
        if infrastructure.tracker.is_disturbed:
            commands += self._sort_out(tick)
        return commands

    def _has_waited(self, train: TrackedTrain, tick: int) -> bool:
        return tick >= train.quiet_since_tick + self._delay_ticks and not train.is_silent(tick)

    def _lift_emergency(self, tick: int) -> list[Command]:
        infrastructure = self._infrastructure
        called_tick = infrastructure.radio.called_at_tick
        if tick < called_tick + self._delay_ticks:
            return []
        if infrastructure.hazards.of_kind(HazardKind.OBSTRUCTION):
            return []
        if not all(self._has_waited(train, tick) for train in infrastructure.running):
            return []
        for train in infrastructure.running:
            train.quiet_since_tick = tick
        return [_say(RadioKind.PROCEED, "")]

    def _sort_out(self, tick: int) -> list[Command]:
        infrastructure, interlocking = self._infrastructure, self._infrastructure.interlocking
        trains = Jam(infrastructure, interlocking.routed).stuck()
        for train in infrastructure.running:
            if train.is_piloted != (train in trains):
                train.is_piloted = train in trains
                interlocking.revision += 1
        if not trains:
            self._tried = {}
        if not trains or self._planned_at_revision == interlocking.revision:
            return []
        if not all(self._stays(train, tick) for train in trains):
            return []
        for train in trains:
            if len(train.route) > len(train.lanes()):
                interlocking.cancel_from(train, len(train.lanes()))
        move = self._choose(sorted(trains, key=lambda train: (train.plan.manned, train.id)))
        if move is None:
            return []
        move.train.quiet_since_tick = tick
        if move.onward is None:
            return [_say(RadioKind.CHANGE_ENDS, move.train.id)]
        if interlocking.is_available(move.onward):
            interlocking.grant(move.onward, len(interlocking.queues[move.onward.road]))
        return []

    def _choose(self, trains: list[TrackedTrain]) -> Move | None:
        """It does not keep asking for a move that a driver will not make, or that leads back."""
        jam = Jam(self._infrastructure, trains)
        tried = self._tried.setdefault(jam.key(), [])
        move = jam.next_move([key for key in tried if tried.count(key) >= MOST_TRIES])
        if move is not None:
            tried.append(move.key())
        elif tried:
            self._tried = {}
        else:
            self._planned_at_revision = self._infrastructure.interlocking.revision
        return move

    def _stays(self, train: TrackedTrain, tick: int) -> bool:
        """Whether it has stood for a while: longer, if it has a signal that it could start on."""
        is_led = self._infrastructure.signals.aspects[train.report.blocks[-1]] > 0
        return self._has_waited(train, tick - (2 * self._delay_ticks if is_led else 0))


def help_for(infrastructure: Infrastructure, train: TrackedTrain, tick: int) -> Command | None:
    """The word that a standing train waits for, if it is safe to give."""
    report = train.report
    if infrastructure.radio.has_stopped(train.id) or report.finished:
        return None
    if report.hold is Hold.ORDER:  # It did not hear the order lifted.
        return _say(RadioKind.PROCEED, train.id)
    if report.hold is Hold.SIGNAL_PASSED:
        return _authority(train, "") if _may_go_on(infrastructure, train) else None
    signal, signals = report.blocks[-1], infrastructure.signals
    if infrastructure.hazards.active and signals.is_at_stop_by_fault(signal):
        is_first = signals.occupants[block_of(signal)] == 1 or _leads_its_block(
            infrastructure, train
        )
        turns_here = report.at_station and train.route[-1].turns and len(train.route) == 1
        if is_first and is_due(train, tick) and not turns_here:
            return _authority(train, signal_name(train.network, signal))
    return None


def _may_go_on(infrastructure: Infrastructure, train: TrackedTrain) -> bool:
    """As far as its next signal, on sight."""
    switches = infrastructure.switches
    for held in train.connections_ahead():
        is_set = switches.is_set(held.connection, held.position)
        if not is_set or switches.is_damaged(held.connection):
            return False
        if any(lock in lock.train.approach_locks for lock in switches.locks[held.connection]):
            return False
    return not infrastructure.interlocking.is_held_both_ways(train.route[-1].road)


def _leads_its_block(infrastructure: Infrastructure, train: TrackedTrain) -> bool:
    front = train.report.front
    return all(
        other is train
        or train.blocks[-1] not in other.blocks
        or other.report.front.road != front.road
        or (other.report.front.offset_m - front.offset_m) * front.direction < 0.0
        for other in infrastructure.running
    )


def _say(kind: RadioKind, train_id: str) -> Command:
    return Command(Action.RADIO, target=str(kind), train=train_id, sender=SIMULATED_DISPATCHER)


def _authority(train: TrackedTrain, signal: str) -> Command:
    return Command(
        Action.AUTHORISE, 0.0, signal, "", train.id, SIMULATED_DISPATCHER, None, AUTHORITY_S
    )
