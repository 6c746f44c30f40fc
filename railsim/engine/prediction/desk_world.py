"""A world that starts from the railway's state at a desk. Its time counts from that state."""

from dataclasses import replace
from typing import Any, Final

import numpy as np

from libdb.inputs import Inputs
from libdb.plan import Call, Plan, TrainPlan
from libdb.rules import Rule
from libdb.settings import Settings
from libdb.vocabulary import DriverKind, HazardKind, Hold, InstructionKind, Mode, Shows
from libnet.hazards import is_known
from libnet.messages import Instruction, LineHazard, RailwayState, TrainMarker
from libnet.prediction import HORIZON_S
from librail.network import NORMAL, Network
from railsim.engine.world import World

_AT_MARK_M: Final = 60.0
_CRAWLING_MS: Final = 3.0


def desk_world(inputs: Inputs, state: RailwayState) -> World | None:
    """None if no train will run before the horizon."""
    plan, markers = inputs.plan, {marker.train: marker for marker in state.trains}
    trains: list[TrainPlan] = []
    first_calls: dict[str, int] = {}
    for train in plan.trains:
        first, start = 0, {"calls": _from_now(train.calls, state.time_s)}
        if train.id in markers:
            first, start = _under_way(inputs, train, markers[train.id], state)
        elif train.id in state.left or (start["calls"][0].departure_s or 0.0) > HORIZON_S:
            continue
        if len(start["calls"]) > 1:
            driven: dict[str, Any] = {"driver": DriverKind.AUTOPILOT, "manned": False}
            trains.append(train.model_copy(update=driven | start))
            first_calls[train.id] = first
    if not trains:
        return None
    known = state._replace(
        routes=tuple(
            route for route in state.routes if route.train in markers.keys() & first_calls
        ),
        hazards=tuple(filter(_shows_at_desk, state.hazards)),
        instructions=_renumbered(state.instructions, first_calls),
    )
    return World(replace(inputs, plan=_uneventful(plan, trains)), resuming=known)


def _uneventful(plan: Plan, trains: list[TrainPlan]) -> Plan:
    """Nothing is scripted, nothing is left to chance, and nobody helps a train that is held."""
    old = plan.settings
    settings = Settings(
        after_accident="continue",
        simulated_dispatcher=False,
        dwell_s=old.dwell_s,
        switch_throw_s=old.switch_throw_s,
        link_timeout_s=old.link_timeout_s,
        weather=old.weather,
        protection=old.protection,
        crossings=old.crossings.model_copy(update={"stuck_chance": 0.0, "runner_chance": 0.0}),
    )
    rules = [rule for rule in plan.rules if rule is not Rule.FORECAST]
    changes = {"settings": settings, "trains": trains, "cues": [], "rules": rules}
    return plan.model_copy(update={**changes, "forecast": None, "forecast_leads": False})


def _under_way(
    inputs: Inputs, train: TrainPlan, marker: TrainMarker, state: RailwayState
) -> tuple[int, dict[str, Any]]:
    """Which of its calls is now the first, and how its plan changes."""
    calls, number = _from_now(train.calls, state.time_s), marker.next_call
    start: dict[str, Any] = {
        "start": marker.front,
        "start_reversed": [each.connection for each in state.switches if each.position != NORMAL],
    }
    is_held = marker.silent or marker.hold is not Hold.NONE or marker.accident is not None
    if is_held:
        start["driver"] = DriverKind.HUMAN
    if marker.at_station or _is_arriving(inputs.network, calls[number], marker):
        turns = any(route.turns for route in state.routes if route.train == train.id)
        if turns and calls[number].reverse:
            start["start"] = marker.rear._replace(direction=-marker.rear.direction)
        dwell_s = inputs.plan.settings.dwell_s * (0.5 if marker.at_station else 1.0) * (number > 0)
        leaves_s = max(calls[number].departure_s or 0.0, dwell_s)
        here = calls[number].model_copy(update={"departure_s": leaves_s, "reverse": False})
        start |= {"start_ms": None, "start_mode": Mode.MANUAL}
        return number, {**start, "calls": [here, *calls[number + 1 :]]}
    start["start_ms"] = 0.0 if is_held else marker.speed_ms
    start["start_mode"] = Mode.MANUAL if is_held else Mode.AUTOPILOT
    rest = _rest_of_run(calls[number - 1], calls[number], marker.lateness_s)
    return number - 1, {**start, "calls": [*rest, *calls[number + 1 :]]}


def _is_arriving(network: Network, call: Call, marker: TrainMarker) -> bool:
    road, offset_m, direction = marker.front
    return marker.speed_ms < _CRAWLING_MS and any(
        (mark.road, mark.direction) == (road, direction)
        and abs(mark.offset_m - offset_m) < _AT_MARK_M
        for mark in network.stations[call.station].marks
    )


def _rest_of_run(left: Call, due: Call, lateness_s: float | None) -> list[Call]:
    """The two calls, as if the run began here when a punctual train would have passed."""
    if lateness_s is None or left.departure_s is None or due.arrival_s is None or not due.pace_m:
        return [left.model_copy(update={"departure_s": None, "reverse": False}), due]
    times_s = np.linspace(left.departure_s, due.arrival_s, len(due.pace_m))
    pace_m = np.interp(np.linspace(-lateness_s, due.arrival_s, len(times_s)), times_s, due.pace_m)
    return [
        left.model_copy(update={"departure_s": -lateness_s, "reverse": False}),
        due.model_copy(update={"pace_m": tuple((pace_m - pace_m[0]).tolist())}),
    ]


def _from_now(calls: list[Call], now_s: float) -> list[Call]:
    def earlier(call: Call) -> dict[str, float]:
        times_s = {"arrival_s": call.arrival_s, "departure_s": call.departure_s}
        return {key: time_s - now_s for key, time_s in times_s.items() if time_s is not None}

    return [call.model_copy(update=earlier(call)) for call in calls]


def _shows_at_desk(hazard: LineHazard) -> bool:
    looks_occupied = (hazard.kind, hazard.variant) == (HazardKind.DETECTION_FAILURE, Shows.OCCUPIED)
    return looks_occupied or is_known(hazard)


def _renumbered(
    instructions: tuple[Instruction, ...], first_calls: dict[str, int]
) -> tuple[Instruction, ...]:
    """Those for the trains that run, with their calls counted from the new first one."""
    return tuple(
        each._replace(detail=each.detail - first_calls[each.train])
        if each.kind is InstructionKind.PLATFORM
        else each
        for each in instructions
        if all(name in first_calls for name in (each.train, each.second) if name)
    )
