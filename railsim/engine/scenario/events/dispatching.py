"""What a dispatcher could do: work signals, switches and track, give authority, use the radio."""

from typing import Any

from pydantic import Field

from libdb.plan import ScriptedEvent
from libdb.radio import FROM_CONTROL, LONGEST_MESSAGE
from libdb.vocabulary import Action, RadioKind
from libfiles.errors import InputError
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import DrawnSpan
from railsim.engine.scenario.sites import find_with_site

_MESSAGES = [*map(str, [RadioKind.TEXT, *FROM_CONTROL])]


class SignalEntry(BuiltInEntry):
    target: str

    def scripted(self, context: EventContext) -> ScriptedEvent:
        signal, site = find_with_site(context, self.target, "signal")
        return self.command(context, Action(self.action), signal, site)


class SwitchEntry(BuiltInEntry):
    target: str

    def scripted(self, context: EventContext) -> ScriptedEvent:
        switch, site = find_with_site(context, self.target, "switch")
        return self.command(context, Action.THROW_SWITCH, switch, site)


class BlockEntry(BuiltInEntry):
    target: str
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        block, site = find_with_site(context, self.target, "block")
        return self.command(context, Action(self.action), block, site, for_s=self.for_s)


class AutomaticEntry(BuiltInEntry):
    target: str | None = None  # With none, every area.
    on: bool

    def scripted(self, context: EventContext) -> ScriptedEvent:
        areas = [station.name for station in context.network.stations]
        area = context.find("target", self.target, "area", areas) if self.target else ""
        return self.command(context, Action.SET_AUTOMATIC, area, value=float(self.on))


class AuthoriseEntry(BuiltInEntry):
    target: str | None = None  # With none, the train may go on after it has passed one.
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        signal, site = find_with_site(context, self.target, "signal") if self.target else ("", {})
        return self.command(context, Action.AUTHORISE, signal, site, for_s=self.for_s)


class MessageEntry(BuiltInEntry):
    target: str = "text"
    text: str = Field(default="", max_length=LONGEST_MESSAGE)
    sound: str | None = None
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        kind = context.find("target", self.target, "message", _MESSAGES)
        if kind == RadioKind.TEXT and not (self.text.strip() or self.sound):
            raise InputError(context.place(), "a message needs `text`, `sound` or `target`")
        sound = context.sound(self.sound) if self.sound else ""
        fields: dict[str, Any] = {"text": self.text, "sound": sound, "for_s": self.for_s}
        if kind == RadioKind.PROCEED:  # To all trains, unless one is named.
            fields["train"] = context.train(self.train)
        return self.command(context, Action.RADIO, kind, **fields)


EVENTS = {
    "hold_signal": SignalEntry,
    "replace_signal": SignalEntry,
    "release_signal": SignalEntry,
    "throw_switch": SwitchEntry,
    "block_track": BlockEntry,
    "unblock_track": BlockEntry,
    "set_automatic": AutomaticEntry,
    "authorise": AuthoriseEntry,
    "message": MessageEntry,
}
