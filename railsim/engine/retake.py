"""Taking a recorded session again from a moment, with a new driver."""

from pathlib import Path
from typing import NamedTuple

from libdb.log import Event
from libdb.plan import Plan
from libdb.settings import LONGEST_SESSION_S, Settings
from libdb.vocabulary import Action, DriverKind
from libfiles.errors import InputError
from libnet.messages import Command
from railsim.engine.branching import (
    Branch,
    begin_branch,
    check_moment,
    with_settings,
    without_plugins,
)
from railsim.engine.plugins.driving import planned_drivers
from railsim.engine.plugins.extensions import PanelAid
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins, choose_driver
from railsim.engine.session.folder import SessionFolder
from sim.drivers.custom import CUSTOM


class Retake(NamedTuple):
    parent: SessionFolder
    at_s: float
    plan: Plan

    def begin(self, folder: Path | None) -> Branch:
        plan = self.plan
        seated = [plan.train(train_id) for train_id in plan.manned_ids]
        drivers = {each.id: CUSTOM if each.plugin_driver else str(each.driver) for each in seated}
        change = f"A new driver takes over train {' and '.join(drivers)}."
        return begin_branch(self.parent, folder, plan, "retake", self.at_s, change, drivers)


def plan_retake(
    parent: SessionFolder,
    at_s: float,
    driver: str,
    duration_s: float | None = None,
    plugins: Plugins = NO_PLUGINS,
) -> Retake:
    """`driver` takes the manned trains, or else the first. `duration_s` counts from `at_s`."""
    check_moment(parent, at_s, "--at")
    _check_not_over(parent, at_s)
    recorded, settings = parent.inputs.plan, parent.inputs.plan.settings
    if duration_s is not None and not 0.0 < duration_s <= LONGEST_SESSION_S - at_s:
        cause = f"expected more than 0 and at most {LONGEST_SESSION_S - at_s:.0f} s"
        raise InputError("--duration", f"{cause}, found {duration_s:g}")
    until_s = settings.duration_s if duration_s is None else at_s + duration_s
    if until_s is not None and at_s >= until_s:
        raise InputError("--at", "the scenario ends then. Give an earlier time, or a --duration")
    kind, name = choose_driver(driver, plugins, "--driver")
    seat = {"driver": kind, "plugin_driver": name, "manned": True}
    plan, seated = without_plugins(recorded), [train.id for train in recorded.watched_trains]
    trains = [each.model_copy(update=seat) if each.id in seated else each for each in plan.trains]
    plan = plan.model_copy(update={"trains": trains, "plugins": [each.record for each in plugins]})
    cab = settings.cab.model_copy(update={"plugin_aids": list(plugins.of_kind(PanelAid))})
    sample_s = min(settings.sample_s, Settings().sample_s)
    return Retake(parent, at_s, with_settings(plan, duration_s=until_s, sample_s=sample_s, cab=cab))


def seat_new_drivers(branch: Branch) -> None:
    """At the parting. The recorded dispatcher has left the desk, but its orders still come."""
    plan, world = branch.session.inputs.plan, branch.world
    named = planned_drivers(plan)
    for train_id in plan.manned_ids:
        kind = plan.train(train_id).driver
        stand_in = DriverKind.AUTOPILOT if kind is DriverKind.HUMAN else kind
        world.change_driver(train_id, named.get(train_id, stand_in))
    if world.railway.infrastructure.is_staffed:
        world.command(None, Command(Action.STAFF_DESK, 0.0, sender="host"))


def _check_not_over(session: SessionFolder, at_s: float) -> None:
    is_final = session.inputs.plan.settings.after_accident == "end"
    for train_id in session.train_ids if is_final else []:
        for row in session.rows(train_id, Event.ACCIDENT):
            if row.time_s <= at_s:
                cause = f"an accident at {row.time_s:g} s ended the session. Choose an earlier time"
                raise InputError("--at", cause)
