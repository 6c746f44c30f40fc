"""From a scenario to a plan: every file read, every name looked up, every mistake refused."""

from collections.abc import Sequence
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from libdb.forecast_model import load_forecast
from libdb.inputs import Inputs
from libdb.plan import Plan, TrainPlan
from libdb.reliability import load_train_reliability
from libdb.rules import Rule
from libdb.settings import LONGEST_SESSION_S, CabSettings, DriverParameters, Settings
from libdb.tasks import NBackTask, Task
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.reading import load
from librail.signalling import Signalling
from pathnet import build_route
from railsim.engine.plugins.extensions import PanelAid
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins, choose_driver
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.places import check_stretch
from railsim.engine.scenario.rolling_starts import warn_of_fast_starts
from railsim.engine.scenario.script import scripted_events
from railsim.engine.scenario.sounds import SoundShelf
from railsim.engine.scenario.trains import TrainRoster, stock_of
from railsim.engine.scenario.words import load_words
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
    driver: str | None = None,
    duration_s: float | None = None,
    kept: Kept | None = None,
    plugins: Plugins = NO_PLUGINS,
) -> Inputs:
    """The options replace the scenario's own.

    `driver` is for the manned trains: a `DriverKind`, or the name of a plug-in's driver.
    """
    kind, chosen = choose_driver(driver, plugins, "the driver")
    file, kept = scenario.file, kept or Kept()
    if duration_s is not None and not 0.0 < duration_s <= LONGEST_SESSION_S:
        cause = f"expected more than 0 and at most {LONGEST_SESSION_S:.0f} s, found {duration_s}"
        raise InputError("the duration", cause)
    check_seed(seed)
    settings = {key: getattr(file, key) for key in Settings.model_fields}
    settings["duration_s"] = duration_s or file.duration_s
    settings["cab"] = _with_aids(scenario, plugins)
    route = kept.road_path or scenario.locate("routes", file.route, "route")
    built = build_route(route, stock_of(scenario, 0))
    roster = TrainRoster(scenario, built.network, settings["duration_s"])
    model = load_model(kept.model_path or scenario.locate("models", file.risk_model, "risk_model"))
    trains = [roster.plan(number, kind) for number in range(len(roster.entries))]
    trains = _with_named_drivers(trains, scenario, chosen, plugins)
    parameters = scenario.locate("drivers", file.simulated_driver, "simulated_driver")
    reliability = scenario.locate("reliability", file.reliability, "reliability")
    for index, stretch in enumerate(file.protection.unfitted):
        where = partial(scenario.place, "protection", "unfitted", index)
        check_stretch(built.network, stretch.track, [stretch.from_m], [stretch.to_m], where)
    forecast = load_forecast(scenario.locate("forecasts", file.forecast, "forecast"))
    named = file.model_fields_set
    shelf = SoundShelf(scenario)
    cues = scripted_events(scenario, built.network, trains, plugins, shelf)
    settings["tasks"] = [_with_sounds(task, index, shelf) for index, task in enumerate(file.tasks)]
    words, font = load_words(scenario)
    plan = Plan(
        scenario=scenario.name,
        seed=file.seed if seed is None else seed,
        rules=list(kept.rules),
        clock_s=roster.clock_s,
        settings=Settings(**settings),
        signalling=load(scenario.locate("signalling", file.signalling, "signalling"), Signalling),
        trains=trains,
        cues=cues,
        simulated_driver=load(parameters, DriverParameters),
        conditions=model.conditions,
        reliability=load_train_reliability(reliability),
        horizon_s=model.table.horizon_s,
        fitted_on=model.fitted_on,
        forecast=forecast if Rule.FORECAST in kept.rules else None,
        forecast_leads=Rule.FORECAST in kept.rules
        and ("forecast" in named or "risk_model" not in named),
        plugins=[plugin.record for plugin in plugins],
        sounds=list(shelf.files),
        words=words,
        has_font=font is not None,
    )
    inputs = Inputs(
        plan, built.network, built.road_path, built.object_path, model.path, shelf.files, font
    )
    warn_of_fast_starts(scenario, inputs)
    return inputs


def _with_named_drivers(
    trains: list[TrainPlan], scenario: Scenario, chosen: str, plugins: Plugins
) -> list[TrainPlan]:
    """`chosen` is for the trains under study. A train that autopilot has taken over has none."""
    named = {}
    for number, entry in enumerate(scenario.file.trains):
        if entry.plugin_driver:
            place = scenario.place("trains", number, "driver")
            named[entry.id] = choose_driver(entry.plugin_driver, plugins, place)[1]
    if chosen:
        subjects = [train for train in trains if train.manned] or trains
        named = named | {train.id: chosen for train in subjects}
    return [
        train.model_copy(update={"plugin_driver": named[train.id]})
        if train.id in named and train.driver is DriverKind.SIMULATED
        else train
        for train in trains
    ]


def _with_sounds(task: Task, index: int, shelf: SoundShelf) -> Task:
    if not isinstance(task, NBackTask):
        return task
    names = [shelf.add(each, "tasks", index, "sounds", n) for n, each in enumerate(task.sounds)]
    return task.model_copy(update={"sounds": names})


def _with_aids(scenario: Scenario, plugins: Plugins) -> CabSettings:
    """A scenario that does not say which aids to show has all that are loaded."""
    cab = scenario.file.cab
    if "plugin_aids" not in cab.model_fields_set:
        return cab.model_copy(update={"plugin_aids": list(plugins.of_kind(PanelAid))})
    for index, name in enumerate(cab.plugin_aids):
        place = scenario.place("cab", "plugin_aids", index)
        plugins.find(PanelAid, name, place)
        if name in cab.plugin_aids[:index]:
            raise InputError(place, f"{name!r} is listed twice")
    return cab
