"""One branch, as a user asks for it, and recording it as a session."""

from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.settings import LONGEST_SESSION_S
from libfiles.errors import InputError
from railsim.analysis.whatif import changes
from railsim.analysis.whatif.account import DriveLog
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.change import AFTERMATH_S, BUILT_IN_DRIVERS, Change, carry_out
from railsim.analysis.whatif.close_calls import EVENTS, close_calls_in
from railsim.engine.branching import begin_branch, check_moment, with_settings, without_plugins
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder, discard_files
from railsim.engine.session.meta import WHAT_IF, Status
from railsim.engine.session.presence import counted_rows

_STORED_EVERY: Final = 600  # Steps of the branch.


class Request(NamedTuple):
    at_s: float | None = None
    brake: Brake | None = None
    shift_s: float | None = None
    settings: Sequence[str] = ()

    def change(self, session: SessionFolder, train_id: str) -> Change:
        at_s, plan = self.at_s, session.inputs.plan
        if at_s is not None:
            check_moment(session, at_s, "--at")
        if (self.brake is not None) + (self.shift_s is not None) + bool(self.settings) > 1:
            raise InputError("the options", "give only one of --brake, --shift and --set")
        if self.brake is not None:
            if at_s is None:
                raise InputError("--brake", "say when, with --at S")
            return changes.braking(train_id, self.brake, at_s)
        if self.shift_s:
            return _shifted(session, train_id, at_s, self.shift_s)
        at_s = session.counted_from_s if at_s is None else at_s
        if self.settings:
            return changes.resetting(plan, train_id, at_s, self.settings, _until_s(session))
        return changes.no_change(train_id, at_s, session.simulated_s)


def record_branch(parent: SessionFolder, change: Change, folder: Path) -> SessionFolder:
    """No train in it has a person for its driver. If it fails, the folder is left empty."""
    overruled = None if change.driving is None else change.train_id
    drivers = {
        train_id: WHAT_IF
        for train_id, driver in parent.meta.drivers.items()
        if driver not in BUILT_IN_DRIVERS or train_id == overruled
    }
    plan = without_plugins(parent.inputs.plan)
    if plan.settings.duration_s is not None and change.until_s > plan.settings.duration_s:
        plan = with_settings(plan, duration_s=min(change.until_s, LONGEST_SESSION_S))
    branch = begin_branch(parent, folder, plan, "what_if", change.at_s, change.words, drivers)
    branch.reach_parting()
    try:
        for count, _ in enumerate(carry_out(branch.world, change)):
            if count % _STORED_EVERY == 0:
                branch.recording.store()
    except BaseException:
        discard_files(folder, branch.session.inputs)
        raise
    branch.world.end()
    branch.recording.store(Status.COMPLETE)
    return branch.session


def _until_s(session: SessionFolder) -> float:
    """The recording's end, or later if an accident came so late that a delay could hide it."""
    logs = (session.rows(train_id, Event.ACCIDENT) for train_id in session.train_ids)
    return max([session.simulated_s, *(row.time_s + AFTERMATH_S for log in logs for row in log)])


def _shifted(session: SessionFolder, train_id: str, at_s: float | None, by_s: float) -> Change:
    """With no time, the response is that to the first accident or near miss that had one."""
    if not (isfinite(by_s) and abs(by_s) <= session.simulated_s):
        cause = f"expected at most the session's {session.simulated_s:g} s, found {by_s:g}"
        raise InputError("--shift", cause)
    log = DriveLog(session, train_id)
    with reading(session, train_id):
        calls = close_calls_in(counted_rows(session, train_id, EVENTS), train_id)
    if at_s is None:
        responses_s = [log.account(call, 0.0).response_s for call in calls]
        responses_s += log.responses_to_sightings_s()
        cause = "the driver braked for no hazard. Give the time of a braking with --at"
    else:
        responses_s = [each.at_s for each in log.brakings if each.at_s >= at_s]
        cause = f"the driver did not brake from {at_s:g} s on"
    response_s = next((each for each in responses_s if each is not None), None)
    if response_s is None:
        raise InputError("--shift", f"{cause}, or try --brake")
    ends_s = [call.ended_s + AFTERMATH_S for call in calls if call.ended_s >= response_s]
    until_s = max(by_s, 0.0) + (ends_s[0] if ends_s else session.simulated_s)
    return changes.shifted(session, train_id, response_s, by_s, until_s)
