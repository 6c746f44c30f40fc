"""Conflicts: trains that stopped out of course, at a signal, for another train."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import Plan
from libdb.vocabulary import HazardKind, Hold, InstructionKind
from libnet.messages import Instruction, TrainReport
from libnet.row_reader import hazard_of, instruction_of, report_of, route_of
from librail.network import UP, Lane, Network, block_of, is_last_signal, signal_name
from librail.routing import NO_ROADS, Router, Visit, only
from librail.signal_routes import blocks_along, lane_of
from railsim.analysis.scoring.results import ConflictScore
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

AT_SIGNAL_M: Final = 500.0
_EVENTS: Final = (
    Event.REPORT, Event.LEFT, Event.ASPECT, Event.ROUTE, Event.INSTRUCTION, Event.HAZARD,
)  # fmt: skip


def score_conflicts(session: SessionFolder) -> list[ConflictScore]:
    traffic = _Traffic(session.inputs.plan, session.inputs.network)
    with reading(session, None):
        for row in session.rows(None, _EVENTS):
            traffic.take(row)
    found = (each for each in traffic.stands.values() if each.other)
    return [each for each in found if each.at_s >= session.counted_from_s]


class _Traffic:
    def __init__(self, plan: Plan, network: Network) -> None:
        self._plan, self._network = plan, network
        self._reports: dict[str, TrainReport] = {}
        self._routes: dict[str, tuple[Lane, ...]] = {}
        self._aspects: dict[int, int] = {}
        self._instructions: set[Instruction] = set()
        self._blocked: set[int] = set()
        # By train, signal and next call, so that a train that draws up to a signal stops once.
        self.stands: dict[tuple[str, int, int], ConflictScore] = {}

    def take(self, row: Row) -> None:
        if row.event == Event.REPORT:
            self._hear(report_of(row), row.time_s)
        elif row.event == Event.LEFT:
            self._reports.pop(row.fields["train"], None)
        elif row.event == Event.ASPECT:
            self._aspects[int(row.fields["signal"])] = int(row.value or 0)
        elif row.event == Event.ROUTE:
            route = route_of(row)
            self._routes[route.train] = route.lanes
        elif row.event == Event.INSTRUCTION:
            change = self._instructions.add if row.value else self._instructions.discard
            change(instruction_of(row))
        elif (hazard := hazard_of(row)).kind is HazardKind.TRACK_BLOCKED:
            (self._blocked.add if row.value else self._blocked.discard)(hazard.item)

    def _hear(self, report: TrainReport, time_s: float) -> None:
        self._reports[report.train] = report
        if not self._stands_at_signal(report):
            return
        key = report.train, report.blocks[-1], report.next_call
        name = signal_name(self._network, report.blocks[-1])
        stand = self.stands.get(key) or ConflictScore(time_s, report.train, "", name, 0.0)
        other = stand.other or next(self._in_the_way(report), "")
        self.stands[key] = replace(stand, other=other, wait_s=round(time_s - stand.at_s, 3))

    def _stands_at_signal(self, report: TrainReport) -> bool:
        if report.speed_ms or report.at_station or report.hold is not Hold.NONE:
            return False
        signal, front = report.blocks[-1], report.front
        block = self._network.blocks[block_of(signal)]
        signal_m = block.up_signal_m if front.direction == UP else block.down_signal_m
        return not self._aspects.get(signal) and abs(signal_m - front.offset_m) <= AT_SIGNAL_M

    def _in_the_way(self, report: TrainReport) -> Iterator[str]:
        """Those in the block beyond, those that hold track on its way, and any it must let by."""
        network, signal = self._network, report.blocks[-1]
        own = lane_of(network, signal)
        lanes = self._way_on(report, own) if is_last_signal(network, signal) else []
        blocks = [block for lane in [own, *lanes] for block in blocks_along(network, lane)]
        others = {name: each for name, each in self._reports.items() if name != report.train}
        for block in blocks[blocks.index(block_of(signal)) + 1 :]:
            yield from (name for name in others if block in map(block_of, others[name].blocks))
            if not network.blocks[block].is_linked:
                break
        for lane in lanes:
            for name in others:
                held, front = self._routes.get(name, ()), others[name].front
                is_ahead = own in held or Lane(front.road, front.direction) in lanes
                if Lane(lane.road, -lane.direction) in held or (lane in held and not is_ahead):
                    yield name
            for kind, road, _, first, second in sorted(self._instructions):
                if (kind, road, second) == (InstructionKind.ORDER, lane.road, report.train):
                    yield first

    def _way_on(self, report: TrainReport, own: Lane) -> list[Lane]:
        """As far as the next place where it could wait in nobody's way."""
        network, plan = self._network, self._plan.train(report.train)
        visits = [Visit(call.station, call.reverse) for call in plan.calls]
        router, closed = Router(network, visits, plan.stock.length_m), NO_ROADS
        for block in self._blocked:
            closed |= only(network.blocks[block].road)
        ends = report.front, report.next_call, min(report.next_call + 2, len(visits))
        way = router.search(*ends, closed, NO_ROADS, {})[0] or router.find_way(*ends) or []
        lanes: list[Lane] = []
        for step in way:
            if step.lane != own:
                lanes.append(step.lane)
                is_linked = network.blocks[network.roads[step.lane.road].first_block].is_linked
                if not (is_linked or step.wrong_line_m or len(router.steps_from(*step.lane)) == 1):
                    break
        return lanes
