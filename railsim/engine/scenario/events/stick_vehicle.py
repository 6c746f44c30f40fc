"""A road vehicle gets stuck on a crossing."""

from pydantic import Field

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from railsim.engine.scenario.event_entry import EventContext, EventEntry, Span


class StickVehicleEntry(EventEntry):
    target: str
    train: str | None = None  # By default, any.
    within_m: float | None = Field(default=None, gt=0, le=5000)
    for_s: Span | None = None

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        crossing = context.find("target", self.target, "crossing", context.names.crossings)
        train, for_s = context.train(self.train), self.for_s or 0.0
        return [
            self.command(
                Action.STICK_VEHICLE, crossing, value=for_s, train=train, within_m=self.within_m
            )
        ]


EVENTS = {"stick_vehicle": StickVehicleEntry}
