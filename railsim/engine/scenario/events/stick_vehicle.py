"""A road vehicle gets stuck on a crossing."""

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import DrawnSpan


class StickVehicleEntry(BuiltInEntry):
    target: str
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        self.refuse_place(context, "its crossing")
        crossing = context.find("target", self.target, "crossing", context.names.crossings)
        train = context.train(self.train)  # By default, any.
        return self.command(context, Action.STICK_VEHICLE, crossing, value=self.for_s, train=train)


EVENTS = {"stick_vehicle": StickVehicleEntry}
