"""The weather changes over the whole railway."""

from typing import Annotated

from libdb.plan import ScriptedEvent
from libdb.settings import MOST_TEMPERATURE_C
from libdb.vocabulary import Action
from librail.weather import ROUTE_WEATHER, Weather
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import Bounds, Figure

_KINDS = [*map(str, Weather), ROUTE_WEATHER]


class WeatherEntry(BuiltInEntry):
    target: str
    temperature_c: Annotated[Figure, Bounds(-MOST_TEMPERATURE_C, MOST_TEMPERATURE_C)] | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        kind = context.find("target", self.target, "weather", _KINDS)
        usual_c = context.settings.weather.temperature_c
        temperature_c = usual_c if self.temperature_c is None else self.temperature_c
        return self.command(context, Action.WEATHER, kind, value=temperature_c)


EVENTS = {"weather": WeatherEntry}
