"""The experimenter changes the weather."""

from typing import Final

from ctc.events import WeatherChanged
from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.vocabulary import Action, Reason
from libnet.messages import Command
from librail.weather import ROUTE_WEATHER, Weather

_WEATHERS: Final = {str(weather): weather for weather in Weather}


def change_weather(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, temperature_c = command.target, command.value
    if name not in _WEATHERS and name != ROUTE_WEATHER:
        return unknown("weather", name, [*_WEATHERS, ROUTE_WEATHER])
    infrastructure.weather, infrastructure.temperature_c = _WEATHERS.get(name), temperature_c
    if infrastructure.events.observed:
        infrastructure.events.emit(WeatherChanged(name, temperature_c))
    for train in infrastructure.running:
        infrastructure.tell(train)
    return None


COMMANDS: Final = {Action.WEATHER: change_weather}
