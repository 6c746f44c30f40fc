"""What a dispatcher could do: hold or release a signal, or throw a switch."""

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from railsim.engine.scenario.event_entry import EventContext, EventEntry


class SignalEntry(EventEntry):
    target: str

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        signal = context.find("target", self.target, "signal", context.names.signals)
        return [self.command(Action(self.action), signal)]


class SwitchEntry(EventEntry):
    target: str

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        switch = context.find("target", self.target, "switch", context.names.switches)
        return [self.command(Action.THROW_SWITCH, switch)]


EVENTS = {"hold_signal": SignalEntry, "release_signal": SignalEntry, "throw_switch": SwitchEntry}
