"""Scenarios: reading one, and resolving it into the inputs of a session."""

from railsim.scenario.file import Scenario, load_scenario, route_scenario
from railsim.scenario.resolving import resolve
from railsim.scenario.review import scenario_warnings

__all__ = ["Scenario", "load_scenario", "resolve", "route_scenario", "scenario_warnings"]
