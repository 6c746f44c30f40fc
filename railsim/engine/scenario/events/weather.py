"""The weather changes over the whole railway."""

from pydantic import Field

from libdb.plan import ScriptedEvent
from libdb.vocabulary import Action
from librail.weather import ROUTE_WEATHER, Weather
from railsim.engine.scenario.event_entry import EventContext, EventEntry

_KINDS = [*map(str, Weather), ROUTE_WEATHER]


class WeatherEntry(EventEntry):
    target: str
    temperature_c: float | None = Field(default=None, ge=-60, le=60)

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        kind = context.find("target", self.target, "weather", _KINDS)
        usual_c = context.settings.weather.temperature_c
        temperature_c = usual_c if self.temperature_c is None else self.temperature_c
        return [self.command(Action.WEATHER, kind, value=temperature_c)]


EVENTS = {"weather": WeatherEntry}
