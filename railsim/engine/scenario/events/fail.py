"""A system of a train fails."""

from pydantic import NonNegativeFloat

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action, Failure
from railsim.engine.scenario.event_entry import EventContext, EventEntry, Span

_SYSTEMS = [*map(str, Failure)]


class FailEntry(EventEntry):
    target: str
    train: str | None = None  # By default, the first manned one.
    at_m: NonNegativeFloat | None = None
    for_s: Span | None = None

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        system = context.find("target", self.target, "system", _SYSTEMS)
        usual = next((train for train in context.trains if train.manned), context.trains[0])
        train = context.train(self.train) or usual.id
        return [
            self.command(
                Action.FAIL, system, value=self.for_s or 0.0, train=train, at_m=self.at_m or 0.0
            )
        ]


EVENTS = {"fail": FailEntry}
