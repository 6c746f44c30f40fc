"""What a dispatcher could do: hold or release a signal, or throw a switch."""

from libdb.plan import ScriptedEvent
from railsim.engine.scenario.event_entry import EventContext, EventEntry


class SignalEntry(EventEntry):
    target: str

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        return [self.command(context.find("target", self.target, "signal", context.names.signals))]


class SwitchEntry(EventEntry):
    target: str

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        return [self.command(context.find("target", self.target, "switch", context.names.switches))]


EVENTS = {"hold_signal": SignalEntry, "release_signal": SignalEntry, "throw_switch": SwitchEntry}
