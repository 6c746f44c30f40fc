"""What there is to know of one block, signal, switch or crossing, and what can be asked of it."""

from typing import NamedTuple

from ctc.display import wording
from ctc.display.indications import Indications
from libdb.plan import Plan
from libdb.vocabulary import Action, Vehicle
from libnet.messages import Command
from librail.network import DOWN, NORMAL, UP, block_at, block_of, signal_name, signal_of
from librail.units import KMH_PER_MS
from libui.palette import AspectLook
from libui.plan.sites import Site, SiteKind

_TRAFFIC = {UP: "route set up", DOWN: "route set down", 0: "no route set"}
_VEHICLES = {
    Vehicle.NONE: "clear",
    Vehicle.RUNNING: "a vehicle is crossing",
    Vehicle.STUCK: "a vehicle is stuck",
}
_VERBS = {
    Action.HOLD_SIGNAL: "Hold",
    Action.RELEASE_SIGNAL: "Release",
    Action.THROW_SWITCH: "Throw",
}


class DetailLine(NamedTuple):
    label: str
    text: str
    look: AspectLook | None = None
    request: Command | None = None


class Detail(NamedTuple):
    title: str
    lines: list[DetailLine]


def verb(request: Command) -> str:
    return _VERBS[request.action]


def signal_request(indications: Indications, signal: int) -> Command:
    """To hold a signal, or to release it if it is held."""
    action = Action.RELEASE_SIGNAL if signal in indications.held else Action.HOLD_SIGNAL
    return Command(action, target=signal_name(indications.network, signal))


def request_for(indications: Indications, site: Site) -> Command | None:
    """What a click on a site asks of the CTC."""
    if site.kind is SiteKind.SIGNAL:
        return signal_request(indications, site.number)
    if site.kind is SiteKind.SWITCH:
        return Command(
            Action.THROW_SWITCH, target=indications.network.connections[site.number].name
        )
    return None


def block_under(site: Site | None) -> int | None:
    if site is None or site.kind not in (SiteKind.BLOCK, SiteKind.SIGNAL):
        return None
    return site.number if site.kind is SiteKind.BLOCK else block_of(site.number)


def detail_of(plan: Plan, indications: Indications, site: Site) -> Detail:
    block = block_under(site)
    if block is not None:
        return _block_detail(plan, indications, block)
    if site.kind is SiteKind.SWITCH:
        return _switch_detail(indications, site)
    state, crossing = indications.crossing(site.number), indications.network.crossings[site.number]
    road, offset_m, _ = crossing.places[0]
    return Detail(
        f"Crossing {crossing.name}",
        [
            DetailLine(
                "Place", f"km {(indications.network.roads[road].post_m + offset_m) / 1000:.2f}"
            ),
            DetailLine("Gates", state.gates.replace("lights", "open, lights flashing")),
            DetailLine("Tracks", _VEHICLES[state.vehicle]),
        ],
    )


def _block_detail(plan: Plan, indications: Indications, number: int) -> Detail:
    network = indications.network
    block = network.blocks[number]
    road = network.roads[block.road]
    start_km, end_km = ((road.post_m + at_m) / 1000 for at_m in (block.start_m, block.end_m))
    ends_m = [*(limit.start_m for limit in road.limits[1:]), road.length_m]
    limits_ms = sorted(
        speed_ms
        for limit, end_m in zip(road.limits, ends_m, strict=True)
        if limit.start_m < block.end_m and end_m > block.start_m
        for speed_ms in (limit.up_ms, limit.down_ms)
    )
    figures = dict.fromkeys(wording.speed_number(plan, limits_ms[end]) for end in (0, -1))
    speed = f"{'–'.join(figures)} {wording.speed_unit(plan)}"
    return Detail(
        f"Block {block.name}",
        [
            DetailLine("km", f"{start_km:.1f}–{end_km:.1f} · {speed}"),
            DetailLine("State", _occupancy(indications, number)),
            *(_signal_line(plan, indications, number, direction) for direction in (UP, DOWN)),
        ],
    )


def _occupancy(indications: Indications, block: int) -> str:
    if block not in indications.occupied:
        state = "blocked" if block in indications.blocked else "clear"
        return f"{state}, {_TRAFFIC[indications.traffic(block)]}"
    trains = [
        train.train
        for train in indications.state.trains
        if any(
            block_at(indications.network, *end[:2]) == block for end in (train.front, train.rear)
        )
    ]
    return f"occupied by {', '.join(trains)}" if trains else "occupied"


def _signal_line(plan: Plan, indications: Indications, block: int, direction: int) -> DetailLine:
    signal = signal_of(block, direction)
    rank = indications.aspect(signal)
    aspect = indications.signalling.aspects[rank]
    text = f"{aspect.name} {wording.speed_number(plan, aspect.speed_kmh / KMH_PER_MS)}"
    if not rank:
        text = f"{aspect.name}, held" if signal in indications.held else aspect.name
    label = "Up" if direction == UP else "Down"
    return DetailLine(label, text, indications.look(rank), signal_request(indications, signal))


def _switch_detail(indications: Indications, site: Site) -> Detail:
    network, switch = indications.network, indications.switch(site.number)
    connection = network.connections[site.number]
    position = "normal" if switch.position == NORMAL else "reverse"
    return Detail(
        f"Switch {connection.name}",
        [
            DetailLine(
                "Set",
                f"moving to {position}" if switch.moving else position,
                None,
                request_for(indications, site),
            ),
            DetailLine("To", network.roads[connection.lanes[1 + switch.position].road].name),
            DetailLine("Lock", f"locked for {switch.locked_for}" if switch.locked_for else "free"),
        ],
    )
