"""`railsim.simulate`: a session in fast time, from Python."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from railsim.api.session import Session
from railsim.engine.fast import run_fast
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from railsim.engine.session.folder import create_session
from sim.drivers.custom import CustomDriver, DriverFunction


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
) -> Session:
    """Run a scenario as fast as it goes, and record it in `out` or a new folder under `sessions`.

    `driver` drives the manned trains: "simulated", "autopilot", or a function that is given an
    `Outlook` five times a second and returns a `Command`, several, or None. `changes` replace keys
    of the scenario, table by table.
    """
    if not callable(driver) and driver not in (DriverKind.SIMULATED, DriverKind.AUTOPILOT):
        raise InputError(
            "driver", f'expected "simulated", "autopilot" or a function, not {driver!r}'
        )
    kind = DriverKind.SIMULATED if callable(driver) else DriverKind(driver)
    inputs = resolve(load_scenario(scenario, changes), seed, kind, duration_s)
    for warning in scenario_warnings(inputs):
        warnings.warn(warning, stacklevel=2)
    session = create_session(out, inputs, participant=participant, condition=condition)
    drivers = (
        {name: CustomDriver(driver) for name in session.subject_ids} if callable(driver) else {}
    )
    if drivers:
        kinds = session.meta.drivers | {name: each.sender for name, each in drivers.items()}
        session.update(driver=kinds[session.subject_ids[0]], drivers=kinds)
    run_fast(session, drivers)
    return Session(session.folder, session.meta)
