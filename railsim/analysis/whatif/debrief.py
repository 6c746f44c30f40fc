"""All the answers about each accident and near miss of a drive."""

from collections.abc import Iterator
from typing import NamedTuple

from railsim.analysis.whatif.account import Account, DriveLog
from railsim.analysis.whatif.barriers import BarrierTrial, try_barriers
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.change import AFTERMATH_S
from railsim.analysis.whatif.changes import braking, doing_nothing
from railsim.analysis.whatif.close_calls import CloseCall, close_calls
from railsim.analysis.whatif.last_chance import last_chance_s
from railsim.analysis.whatif.outcome import Outcome, outcome_of
from railsim.analysis.whatif.past import Past


class LastChance(NamedTuple):
    at_s: float
    outcome: Outcome  # Of braking then.


class Debrief(NamedTuple):
    call: CloseCall
    driver: str
    account: Account
    unanswered: Outcome | None  # Of a near miss, had the driver not responded.
    last_chances: dict[Brake, LastChance | None]  # None where no moment would have done.
    barriers: list[BarrierTrial]

    @property
    def accident(self) -> CloseCall | None:
        """The one that happened, or that the driver's response prevented."""
        return self.call if self.call.is_accident else self.unanswered and self.unanswered.accident

    def last_s(self, brake: Brake) -> float | None:
        chance = self.last_chances.get(brake)
        return chance and chance.at_s


class Debriefer:
    def __init__(self, past: Past, train_id: str) -> None:
        self.calls = close_calls(past, train_id)
        self.log = DriveLog(past.session, train_id)
        self._past, self._train_id = past, train_id

    def __iter__(self) -> Iterator[Debrief]:
        return map(self.debrief, self.calls)

    def account(self, call: CloseCall) -> Account:
        return self.log.account(call, self._free_from_s(call))

    def debrief(self, call: CloseCall) -> Debrief:
        """A near miss is asked how much later its response could have come."""
        past, account, unanswered = self._past, self.account(call), None
        idle_from_s = None if call.is_accident else account.response_s
        if idle_from_s is not None:
            idling = doing_nothing(call.train, idle_from_s, call.ended_s + AFTERMATH_S)
            unanswered = outcome_of(past, idling)
        driver = past.session.meta.drivers.get(call.train, "unknown")
        barriers = list(try_barriers(past, call, self._free_from_s(call)))
        debrief = Debrief(call, driver, account, unanswered, {}, barriers)
        if accident := debrief.accident:
            for brake in Brake:
                debrief.last_chances[brake] = self._last_chance(brake, accident.at_s, idle_from_s)
        return debrief

    def _last_chance(
        self, brake: Brake, accident_s: float, idle_from_s: float | None
    ) -> LastChance | None:
        def outcome(at_s: float) -> Outcome:
            return outcome_of(self._past, braking(self._train_id, brake, at_s, idle_from_s))

        at_s = last_chance_s(lambda at_s: outcome(at_s).accident is None, accident_s)
        return None if at_s is None else LastChance(at_s, outcome(at_s))

    def _free_from_s(self, call: CloseCall) -> float:
        """When the one before it was over."""
        ends_s = [each.ended_s + 1.0 for each in self.calls if each.ended_s + 1.0 < call.at_s]
        return max(ends_s, default=0.0)
