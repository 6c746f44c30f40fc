"""Scenarios: reading one, and resolving it into the inputs of a session."""

from railsim.engine.scenario.file import Scenario, load_scenario, route_scenario
from railsim.engine.scenario.resolving import resolve
from railsim.engine.scenario.review import scenario_warnings

__all__ = ["Scenario", "load_scenario", "resolve", "route_scenario", "scenario_warnings"]
