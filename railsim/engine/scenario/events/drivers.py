"""A driver is distracted, asked to take over from the automation, or cut off from the train."""

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import DrawnSpan


class DriverEntry(BuiltInEntry):
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        return self.command(context, Action(self.action), "", for_s=self.for_s)


class DropLinkEntry(DriverEntry):
    for_s: DrawnSpan


EVENTS = {"distract": DriverEntry, "request_takeover": DriverEntry, "drop_link": DropLinkEntry}
