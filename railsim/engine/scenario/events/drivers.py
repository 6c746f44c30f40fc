"""A simulated driver is distracted, or the automation asks the driver to take over."""

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import DrawnSpan


class DriverEntry(BuiltInEntry):
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        return self.command(context, Action(self.action), "", for_s=self.for_s)


EVENTS = {"distract": DriverEntry, "request_takeover": DriverEntry}
