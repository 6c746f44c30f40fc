"""`railsim.simulate`: a session in fast time, from Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from railsim.api.session import Session
from railsim.engine.arguments import driver_choice, scenario_inputs
from railsim.engine.plugins.loading import PluginFiles, load_plugins
from railsim.engine.session.folder import create_session
from railsim.engine.simulation import run_fast
from sim.drivers.custom import DriverFunction


def simulate(
    scenario: str | Path = "demo",
    *,
    seed: int | None = None,
    duration_s: float | None = None,
    driver: str | DriverFunction = "simulated",
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    participant: str | None = None,
    condition: str | None = None,
    plugins: PluginFiles = None,
) -> Session:
    """Run a scenario as fast as it goes, and record it in `out` or a new folder under `sessions`.

    `driver` drives the manned trains: "simulated", "autopilot", the name of a plug-in's driver, or
    a function that is given an `Outlook` five times a second and returns a `Command`, several, or
    None. `changes` replace keys of the scenario, table by table. `plugins` are files to load.
    """
    loaded = load_plugins(plugins)
    choice = driver_choice(driver, loaded)
    inputs = scenario_inputs(scenario, seed, duration_s, choice, changes, loaded)
    session = create_session(out, inputs, participant=participant, condition=condition)
    run_fast(session, choice)
    return Session(session.folder, session.meta)
