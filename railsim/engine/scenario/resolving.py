"""From a scenario to a plan: every file read, every name looked up, every mistake refused."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from libdb.inputs import Inputs
from libdb.plan import Plan, ScriptedEvent, TrainPlan
from libdb.reliability import load_train_reliability
from libdb.rules import Rule
from libdb.settings import LONGEST_SESSION_S, DriverParameters, Settings
from libdb.vocabulary import Action, DriverKind, Failure
from libfiles.errors import InputError
from libfiles.names import find_name
from libfiles.reading import load
from librail.network import ConnectionKind, Network, signal_name
from librail.signalling import Signalling
from librail.weather import ROUTE_WEATHER, Weather
from pathnet import build_route
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.trains import TrainRoster
from railsim.engine.session.model_file import load_model


class Kept(NamedTuple):
    """What earlier sessions were run with, in place of the present rules and files."""

    rules: Sequence[Rule] = tuple(Rule)
    road_path: Path | None = None
    model_path: Path | None = None


def check_seed(seed: object) -> None:
    if seed is not None and not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError("the seed", f"expected a whole number from 0 up, found {seed!r}")


def resolve(
    scenario: Scenario,
    seed: int | None = None,
    driver: DriverKind | None = None,
    duration_s: float | None = None,
    kept: Kept | None = None,
) -> Inputs:
    """The options replace the scenario's own. `driver` is for the manned trains."""
    file, kept = scenario.file, kept or Kept()
    if duration_s is not None and not 0.0 < duration_s <= LONGEST_SESSION_S:
        cause = f"expected more than 0 and at most {LONGEST_SESSION_S:.0f} s, found {duration_s}"
        raise InputError("the duration", cause)
    check_seed(seed)
    settings = {key: getattr(file, key) for key in Settings.model_fields}
    settings["duration_s"] = duration_s or file.duration_s
    roster = TrainRoster(scenario, settings["duration_s"])
    route = kept.road_path or scenario.locate("routes", file.route, "route")
    built = build_route(route, roster.stock(0))
    model = load_model(kept.model_path or scenario.locate("models", file.risk_model, "risk_model"))
    trains = [roster.plan(number, built.network, driver) for number in range(len(roster.entries))]
    parameters = scenario.locate("drivers", file.simulated_driver, "simulated_driver")
    reliability = scenario.locate("reliability", file.reliability, "reliability")
    plan = Plan(
        scenario=scenario.name,
        seed=file.seed if seed is None else seed,
        rules=list(kept.rules),
        clock_s=roster.clock_s,
        settings=Settings(**settings),
        signalling=load(scenario.locate("signalling", file.signalling, "signalling"), Signalling),
        trains=trains,
        cues=[_cue(scenario, number, built.network, trains) for number in range(len(file.events))],
        simulated_driver=load(parameters, DriverParameters),
        conditions=model.conditions,
        reliability=load_train_reliability(reliability),
        horizon_s=model.table.horizon_s,
        fitted_on=model.fitted_on,
    )
    return Inputs(plan, built.network, built.road_path, built.object_path, model.path)


def _cue(
    scenario: Scenario, number: int, network: Network, trains: list[TrainPlan]
) -> ScriptedEvent:
    event = scenario.file.events[number]
    action, ids, train = Action(event.action), [train.id for train in trains], ""
    kind, known = _targets(action, network)
    target = known[find_name(event.target, known, kind, scenario.place("events", number, "target"))]
    if event.train is not None:
        train = ids[find_name(event.train, ids, "train", scenario.place("events", number, "train"))]
    elif action is Action.FAIL:
        train = next((train.id for train in trains if train.manned), ids[0])
    value = event.for_s or 0.0
    if action is Action.WEATHER:
        usual_c = scenario.file.weather.temperature_c
        value = usual_c if event.temperature_c is None else event.temperature_c
    return ScriptedEvent(
        action=action,
        target=target,
        value=value,
        train=train,
        at_s=event.at_s,
        at_m=event.at_m or 0.0,
        within_m=event.within_m,
    )


def _targets(action: Action, network: Network) -> tuple[str, list[str]]:
    match action:
        case Action.FAIL:
            return "system", [str(failure) for failure in Failure]
        case Action.WEATHER:
            return "weather", [*map(str, Weather), ROUTE_WEATHER]
        case Action.STICK_VEHICLE:
            return "crossing", [crossing.name for crossing in network.crossings]
        case Action.THROW_SWITCH:
            return "switch", [
                c.name for c in network.connections if c.kind is ConnectionKind.SWITCH
            ]
        case _:
            return "signal", [signal_name(network, n) for n in range(2 * len(network.blocks))]
