"""Keeping a study's treatment through an upgrade: later participants meet what earlier ones met."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Final

from libdb.inputs import Inputs, read_inputs, write_inputs
from libdb.rules import Rule
from railsim.engine.scenario import Scenario
from railsim.engine.scenario.resolving import Kept
from railsim.engine.session.build import PHYSICS, railsim_version
from railsim.engine.session.folder import SessionFolder
from railsim.study.design import drive_name

# The parts of a plan that come from files which an upgrade may change or read differently, each
# with the scenario's keys that choose it.
_TRAIN_KEYS: Final = ("route", "trains", "timetable", "start_time", "mode", "dwell_s")
_PARTS: Final = {
    "trains": _TRAIN_KEYS,
    "clock_s": _TRAIN_KEYS,
    "signalling": ("signalling",),
    "simulated_driver": ("simulated_driver",),
    "reliability": ("reliability",),
    "forecast": ("forecast",),
}


class Treatment:
    """What the sessions in a study's folder were run with, if another release began it.

    A condition that nobody has driven yet takes each part from one that chooses it the same way.
    """

    def __init__(
        self, sessions: Sequence[SessionFolder], scenarios: Mapping[str, Scenario]
    ) -> None:
        ordered = sorted(
            (each for each in sessions if not each.folder.name.startswith(".")),  # No drive began.
            key=lambda each: datetime.fromisoformat(each.meta.started),
        )
        self._sessions = ordered if ordered and _is_from_another_release(ordered[0]) else []
        self._scenarios = scenarios
        self._first: dict[str, Inputs] = {}  # By condition.
        for session in self._sessions:
            name = drive_name(session.meta.condition or "", session.meta.study.get("trial", ""))
            if name in scenarios and name not in self._first:
                self._first[name] = _copied(session.inputs)

    def notice(self) -> str | None:
        if not self._sessions:
            return None
        version = self._sessions[0].meta.railsim
        begun = "other rules" if version == railsim_version() else f"railsim {version}"
        return (
            f"This study was begun with {begun}, and this is railsim "
            f"{railsim_version()}. It carries on with the rules, routes, trains and risk models "
            "that are stored in its earlier sessions, even if their files have changed."
        )

    def kept(self, condition: str) -> Kept:
        """What to resolve the condition's scenario with."""
        if not self._sessions:
            return Kept()
        route, model = self._alike(condition, ["route"]), self._alike(condition, ["risk_model"])
        return Kept(
            self._sessions[0].inputs.plan.rules,
            route[0].road_path if route else None,
            model[0].model_path if model else None,
        )

    def restored(self, condition: str, inputs: Inputs) -> Inputs:
        """A resolved condition, with the parts that earlier sessions had."""
        parts: dict[str, object] = {}
        for part, keys in _PARTS.items():
            for earlier in self._alike(condition, keys):
                if keys is not _TRAIN_KEYS or _same_service(earlier, inputs):
                    parts.setdefault(part, getattr(earlier.plan, part))
        return replace(inputs, plan=inputs.plan.model_copy(update=parts))

    def _alike(self, condition: str, keys: Sequence[str]) -> list[Inputs]:
        """The first session of each condition that has the same values for some keys."""
        own = self._scenarios[condition].file
        return [
            self._first[name]
            for name in sorted(self._first, key=lambda name: name != condition)
            if all(getattr(self._scenarios[name].file, key) == getattr(own, key) for key in keys)
        ]


def _is_from_another_release(session: SessionFolder) -> bool:
    build = (session.meta.railsim, session.meta.physics, session.inputs.plan.rules)
    return build != (railsim_version(), PHYSICS, list(Rule))


def _copied(inputs: Inputs) -> Inputs:
    """For as long as this program runs, since the session itself may be set aside meanwhile."""
    folder = Path(tempfile.mkdtemp(prefix="railsim-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    write_inputs(inputs, folder)
    return read_inputs(folder)


def _same_service(earlier: Inputs, inputs: Inputs) -> bool:
    """A shuttle's calls depend on the duration, and events name the trains."""
    one, other = (
        (plan.settings.duration_s, [(t.id, t.driver, t.plugin_driver) for t in plan.trains])
        for plan in (earlier.plan, inputs.plan)
    )
    return one == other
