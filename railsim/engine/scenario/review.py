"""What is doubtful in a scenario that can nonetheless be run."""

from collections.abc import Iterator
from itertools import pairwise

from libdb.inputs import Inputs
from libdb.plan import Plan, TrainPlan
from libdb.settings import WeatherSettings
from libdb.vocabulary import Action
from librail.network import signal_name
from librail.rolling_stock import RollingStock
from librail.signalling import too_short
from librail.weather import ROUTE_WEATHER, Weather
from pathnet.faults import Fault
from pathnet.journey_checks import MOST_NAMED, Legs, blocks_on_legs, fault_warnings, faults_on_legs
from pathnet.track_checks import tail_beyond_buffers
from railsim.engine.scenario.timetable_review import timed_legs


def scenario_warnings(inputs: Inputs) -> list[str]:
    legs = _legs(inputs)
    found = [
        *_short_blocks(inputs, legs),
        *fault_warnings(inputs.network, _route_faults(inputs, legs)),
    ]
    for train in inputs.plan.trains:
        found += _impossible_times(inputs, train)
    return found


def _legs(inputs: Inputs) -> dict[RollingStock, Legs]:
    """Each run from one call to the next, by the stock that makes it."""
    legs: dict[RollingStock, set[tuple[int, int]]] = {}
    for train in inputs.plan.trains:
        stations = [call.station for call in train.calls]
        legs.setdefault(train.stock, set()).update(
            leg for leg in pairwise(stations) if leg[0] != leg[1]
        )
    return {stock: tuple(sorted(own)) for stock, own in legs.items()}


def _route_faults(inputs: Inputs, legs: dict[RollingStock, Legs]) -> Iterator[Fault]:
    network = inputs.network
    for train in inputs.plan.trains:
        station = network.stations[train.calls[0].station].name
        station = station if train.start_ms is None else f"the start of train {train.id}"
        if fault := tail_beyond_buffers(network, train.stock, station, train.start):
            yield fault
    weathers = tuple(_weathers(inputs.plan))
    for stock, own in legs.items():
        yield from faults_on_legs(network, stock, own, weathers)


def _weathers(plan: Plan) -> list[WeatherSettings]:
    """That of the start, and each that the scenario changes to."""
    weathers = [plan.settings.weather]
    changes = ((cue.target, cue.value) for cue in plan.cues if cue.action is Action.WEATHER)
    for target, temperature_c in dict.fromkeys(changes):
        kind = None if target == ROUTE_WEATHER else Weather(target)
        weather = weathers[0].model_copy(update={"kind": kind, "temperature_c": temperature_c})
        if weather not in weathers:
            weathers.append(weather)
    return weathers


def _short_blocks(inputs: Inputs, legs: dict[RollingStock, Legs]) -> Iterator[str]:
    plan, network = inputs.plan, inputs.network
    acknowledge_s = plan.settings.protection.acknowledge_s
    for stock, own in legs.items():
        found = too_short(blocks_on_legs(network, stock, own), plan.signalling, acknowledge_s)
        short = {block.signal: block for block in found}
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
    for leg in timed_legs(inputs, train):
        if not leg.possible:
            yield (
                f"Train {train.id} is given {leg.allowed_s:.0f} s from {leg.start} to {leg.end}, "
                f"but needs at least {leg.fastest_s:.0f} s."
            )
