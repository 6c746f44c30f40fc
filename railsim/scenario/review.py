"""What is doubtful in a scenario that can nonetheless be run."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from libdb.inputs import Inputs
from libdb.journey import plan_journey
from libdb.network import signal_name
from libdb.plan import TrainPlan
from libdb.signalling import short_blocks
from libsched import Stop, check_timetable

MOST_NAMED: Final = 3


def scenario_warnings(inputs: Inputs) -> list[str]:
    found = [*_short_blocks(inputs)]
    for train in inputs.plan.trains:
        found += _impossible_times(inputs, train)
    return found


def _short_blocks(inputs: Inputs) -> Iterator[str]:
    plan, network = inputs.plan, inputs.network
    acknowledge_s = plan.settings.protection.acknowledge_s
    for stock in dict.fromkeys(train.stock for train in plan.trains):
        legs = {
            (start.station, end.station)
            for train in plan.trains
            if train.stock == stock
            for start, end in pairwise(train.calls)
        }
        courses = [plan_journey(network, leg).course for leg in sorted(legs)]
        short = {
            block.signal: block
            for course in courses
            for block in short_blocks(course, stock, plan.signalling, acknowledge_s)
        }
        named = [
            f"{signal_name(network, signal)} has {block.length_m:.0f} m of {block.needed_m:.0f} m"
            for signal, block in list(short.items())[:MOST_NAMED]
        ]
        if short:
            yield (
                f"Blocks too short for {stock.name} to brake in under {plan.signalling.name} "
                f"signals ({len(short)}): {'; '.join(named)}. Its braking curves will begin before "
                "the cab signal changes. See `railsim route check`."
            )


def _impossible_times(inputs: Inputs, train: TrainPlan) -> Iterator[str]:
    stations = inputs.network.stations
    stops = [Stop(stations[c.station].name, c.arrival_s, c.departure_s) for c in train.calls]
    for leg in check_timetable({train.id: stops}, inputs.network, train.stock):
        if not leg.possible:
            yield (
                f"Train {train.id} is given {leg.allowed_s:.0f} s from {leg.start} to {leg.end}, "
                f"but needs at least {leg.fastest_s:.0f} s."
            )
