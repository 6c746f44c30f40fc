"""What the railway's state means for each block, switch and crossing."""

from collections.abc import Sequence
from functools import cached_property

from libdb.inputs import Inputs
from libdb.vocabulary import HazardKind, InstructionKind
from libnet.messages import CrossingState, RailwayState, SwitchState, TrainMarker
from librail.course import Course
from librail.network import (
    NONE,
    NORMAL,
    Lane,
    block_at,
    block_of,
    signal_ahead,
    signal_of,
)
from libui.forecast_reading import gravest_first
from libui.palette import ASPECT_LOOKS, AspectLook

_LOOK_AHEAD_M = 60_000.0


class Indications:
    def __init__(self, inputs: Inputs, state: RailwayState) -> None:
        self.network, self.signalling = inputs.network, inputs.plan.signalling
        self.state = state
        self._ranks = {train.id: rank for rank, train in enumerate(inputs.plan.trains)}
        self._by_forecast = inputs.plan.forecast_leads
        self.held, self.occupied = frozenset(state.held), frozenset(state.occupied)
        self._switches = {switch.connection: switch for switch in state.switches}
        self._crossings = {crossing.crossing: crossing for crossing in state.crossings}
        self.positions = [NORMAL] * len(self.network.connections)
        for switch in state.switches:
            self.positions[switch.connection] = switch.position

    @property
    def wayside(self) -> tuple[object, ...]:
        """All of the state that does not move with the trains."""
        state = self.state
        return (
            state.aspects,
            state.held,
            state.occupied,
            state.traffic,
            state.switches,
            state.crossings,
            state.hazards,
            state.routes,
            state.instructions,
        )

    @cached_property
    def in_use(self) -> frozenset[int]:
        """The signals that face the way in which their road is reserved."""
        blocks = range(len(self.network.blocks))
        return frozenset(signal_of(block, way) for block in blocks if (way := self.traffic(block)))

    @cached_property
    def routed(self) -> frozenset[int]:
        """The blocks through which a route is set: ahead of a train, or by hand for the next."""
        state = self.state
        if not state.routes and not self._by_hand:  # As in a session of release 0.1.0.
            return frozenset(filter(self._is_admitted, range(len(self.network.blocks))))
        fronts = {train.train: train.front for train in state.trains}
        signals = [self._signals_on([lane]) for lane in self._by_hand]
        for route in state.routes:
            if front := fronts.get(route.train):
                held = self._signals_on(route.lanes)
                own = signal_of(block_at(self.network, front.road, front.offset_m), front.direction)
                signals.append(held[held.index(own) :] if own in held else [])
        blocks = set()
        for signal_run in signals:
            for signal in signal_run:
                blocks.add(block_of(signal))
                if signal in self.held:
                    break
        return frozenset(blocks)

    @cached_property
    def blocked(self) -> frozenset[int]:
        hazards = self.state.hazards
        return frozenset(each.item for each in hazards if each.kind is HazardKind.TRACK_BLOCKED)

    @cached_property
    def manual_areas(self) -> frozenset[int]:
        """Those in which automatic route setting is off."""
        instructions = self.state.instructions
        return frozenset(each.item for each in instructions if each.kind is InstructionKind.MANUAL)

    @cached_property
    def _by_hand(self) -> list[Lane]:
        routes = (each for each in self.state.instructions if each.kind is InstructionKind.ROUTE)
        return [Lane(each.item, each.detail) for each in routes]

    @cached_property
    def trains(self) -> list[TrainMarker]:
        """The gravest forecast first. Otherwise in the scenario's order, so that rows stay put."""
        trains = sorted(self.state.trains, key=lambda train: self._ranks.get(train.train, 0))
        return gravest_first(trains) if self._by_forecast else trains

    def course_of(self, train_id: str) -> Course | None:
        """From a train's front, as the switches now lie. None if it is not on the railway."""
        fronts = [train.front for train in self.state.trains if train.train == train_id]
        return (
            Course(self.network, fronts[0], self.positions, 0.0, _LOOK_AHEAD_M) if fronts else None
        )

    def switch(self, connection: int) -> SwitchState:
        return self._switches.get(connection) or SwitchState(connection, NORMAL)

    def crossing(self, number: int) -> CrossingState:
        return self._crossings.get(number) or CrossingState(number)

    def traffic(self, block: int) -> int:
        """The direction that a block's road is reserved in, or 0."""
        return self.state.traffic[self.network.blocks[block].road] if self.state.traffic else 0

    def aspect(self, signal: int) -> int:
        """Stop, if it is not known."""
        return self.state.aspects[signal] if signal < len(self.state.aspects) else 0

    def look(self, aspect: int) -> AspectLook:
        return ASPECT_LOOKS[self.signalling.aspects[aspect].colour]

    def _signals_on(self, lanes: Sequence[Lane]) -> list[int]:
        """In the order in which a train meets them."""
        roads = self.network.roads
        return [
            signal_of(block, direction)
            for road, direction in lanes
            for block in range(roads[road].first_block, roads[road].last_block + 1)[::direction]
        ]

    def _is_admitted(self, block: int) -> bool:
        """Whether a signal at proceed leads into a block, the way that its road is reserved."""
        direction = self.traffic(block)
        behind = signal_ahead(self.network, signal_of(block, -direction), self.positions)
        if not direction or behind == NONE or not self.aspect(behind ^ 1):
            return False
        return block_of(signal_ahead(self.network, behind ^ 1, self.positions)) == block
