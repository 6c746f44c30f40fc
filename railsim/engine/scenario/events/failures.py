"""A system or the equipment of a train fails, or a signal, detection, switch or crossing does."""

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action, Equipment, Failure, Shows
from libfiles.errors import InputError
from libnet.hazards import EQUIPMENT_FAILURES, way_to_fail
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import DrawnSpan
from railsim.engine.scenario.sites import find_with_site

_SYSTEMS = [*map(str, Failure), *map(str, Equipment)]


class FailEntry(BuiltInEntry):
    target: str
    for_s: DrawnSpan | None = None
    shows: str = ""

    def scripted(self, context: EventContext) -> ScriptedEvent:
        system = context.find("target", self.target, "system", _SYSTEMS)
        if self.shows and system not in set(Equipment):
            raise InputError(context.place("shows"), f"it goes only with {', '.join(Equipment)}")
        if self.shows not in ("", Shows.FAULT, Shows.NORMAL):
            cause = f"it cannot show {self.shows!r}. Give one of: {Shows.FAULT}, {Shows.NORMAL}"
            raise InputError(context.place("shows"), cause)
        return self.command(context, Action.FAIL, system, value=self.for_s, text=self.shows)


class RailwayFailureEntry(BuiltInEntry):
    target: str
    for_s: DrawnSpan | None = None
    shows: str = ""

    def scripted(self, context: EventContext) -> ScriptedEvent:
        kind, noun = EQUIPMENT_FAILURES[Action(self.action)]
        if noun == "crossing":
            self.refuse_place(context, "its crossing")
        name, site = find_with_site(context, self.target, noun)
        try:
            shows = way_to_fail(kind, self.shows)
        except ValueError as error:
            raise InputError(context.place("shows"), str(error)) from None
        return self.command(context, Action(self.action), name, site, text=shows, for_s=self.for_s)


EVENTS = {"fail": FailEntry, **dict.fromkeys(map(str, EQUIPMENT_FAILURES), RailwayFailureEntry)}
