"""A real-time, multi-workstation high-speed rail simulator with live risk monitoring.

The names in `__all__` are the public API (see docs/api.md); all else is internal. They load on
first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from libdb.vocabulary import Action
    from libfiles.errors import InputError
    from libnet.messages import Command
    from railsim.api.modelling import mixed_model
    from railsim.api.session import Session, open_session
    from railsim.api.simulating import simulate
    from railsim.engine.plugins.blame import PluginError
    from railsim.engine.plugins.drawing import Drawing
    from railsim.engine.plugins.extensions import (
        LoggedValue,
        NamedDriver,
        PanelAid,
        ScenarioEvent,
        Score,
    )
    from railsim.engine.plugins.hooks import hookimpl
    from railsim.engine.plugins.readings import Readings
    from railsim.engine.plugins.scores import RecordedDrive
    from railsim.engine.scenario.event_entry import RailwayNames
    from railsim.engine.simulation import Simulation
    from sim.drivers.built_in import autopilot_driver, simulated_driver
    from sim.drivers.outlook import Outlook

__all__ = [
    "Action",
    "Command",
    "Drawing",
    "InputError",
    "LoggedValue",
    "NamedDriver",
    "Outlook",
    "PanelAid",
    "PluginError",
    "RailwayNames",
    "Readings",
    "RecordedDrive",
    "ScenarioEvent",
    "Score",
    "Session",
    "Simulation",
    "autopilot_driver",
    "hookimpl",
    "mixed_model",
    "open_session",
    "simulate",
    "simulated_driver",
]

_HOMES = {
    "Action": "libdb.vocabulary",
    "Command": "libnet.messages",
    "Drawing": "railsim.engine.plugins.drawing",
    "InputError": "libfiles.errors",
    "LoggedValue": "railsim.engine.plugins.extensions",
    "NamedDriver": "railsim.engine.plugins.extensions",
    "Outlook": "sim.drivers.outlook",
    "PanelAid": "railsim.engine.plugins.extensions",
    "PluginError": "railsim.engine.plugins.blame",
    "RailwayNames": "railsim.engine.scenario.event_entry",
    "Readings": "railsim.engine.plugins.readings",
    "RecordedDrive": "railsim.engine.plugins.scores",
    "ScenarioEvent": "railsim.engine.plugins.extensions",
    "Score": "railsim.engine.plugins.extensions",
    "Session": "railsim.api.session",
    "Simulation": "railsim.engine.simulation",
    "autopilot_driver": "sim.drivers.built_in",
    "hookimpl": "railsim.engine.plugins.hooks",
    "mixed_model": "railsim.api.modelling",
    "open_session": "railsim.api.session",
    "simulate": "railsim.api.simulating",
    "simulated_driver": "sim.drivers.built_in",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'railsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
