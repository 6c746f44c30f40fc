"""What is doubtful in a scenario that can nonetheless be run."""

from collections.abc import Iterator
from itertools import pairwise

from libdb.inputs import Inputs
from libdb.plan import Plan, TrainPlan
from libdb.settings import WeatherSettings
from libdb.vocabulary import Action
from librail.journey import Journey, plan_journey
from librail.network import signal_name
from librail.rolling_stock import RollingStock
from librail.signalling import short_blocks
from librail.weather import ROUTE_WEATHER, Weather
from libsched import Stop, check_timetable
from pathnet.faults import Fault
from pathnet.journey_checks import MOST_NAMED, fault_warnings, faults_met, gradient_faults
from pathnet.track_checks import tail_beyond_buffers, track_faults


def scenario_warnings(inputs: Inputs) -> list[str]:
    journeys = _journeys(inputs)
    found = [
        *_short_blocks(inputs, journeys),
        *fault_warnings(inputs.network, _route_faults(inputs, journeys)),
    ]
    for train in inputs.plan.trains:
        found += _impossible_times(inputs, train)
    return found


def _journeys(inputs: Inputs) -> dict[RollingStock, list[Journey]]:
    """Each run from one call to the next, by the stock that makes it."""
    legs: dict[RollingStock, set[tuple[int, int]]] = {}
    for train in inputs.plan.trains:
        stations = [call.station for call in train.calls]
        legs.setdefault(train.stock, set()).update(pairwise(stations))
    return {
        stock: [plan_journey(inputs.network, leg) for leg in sorted(own)]
        for stock, own in legs.items()
    }


def _route_faults(inputs: Inputs, journeys: dict[RollingStock, list[Journey]]) -> Iterator[Fault]:
    network = inputs.network
    for train in inputs.plan.trains:
        station = network.stations[train.calls[0].station].name
        if fault := tail_beyond_buffers(network, train.stock, station, train.start):
            yield fault
    of_track, weathers = track_faults(network), _weathers(inputs.plan)
    for stock, own in journeys.items():
        for journey in own:
            yield from faults_met(journey, of_track)
            for weather in weathers:
                yield from gradient_faults(stock, journey, weather)


def _weathers(plan: Plan) -> list[WeatherSettings]:
    """That of the start, and each that the scenario changes to."""
    weathers = [plan.settings.weather]
    for cue in plan.cues:
        if cue.action is Action.WEATHER:
            kind = None if cue.target == ROUTE_WEATHER else Weather(cue.target)
            weather = weathers[0].model_copy(update={"kind": kind, "temperature_c": cue.value})
            if weather not in weathers:
                weathers.append(weather)
    return weathers


def _short_blocks(inputs: Inputs, journeys: dict[RollingStock, list[Journey]]) -> Iterator[str]:
    plan, network = inputs.plan, inputs.network
    acknowledge_s = plan.settings.protection.acknowledge_s
    for stock, own in journeys.items():
        short = {
            block.signal: block
            for journey in own
            for block in short_blocks(journey.course, stock, plan.signalling, acknowledge_s)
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
