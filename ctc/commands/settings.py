"""A what-if changes a setting."""

from typing import Final

from ctc.commands.weather import change_weather
from ctc.infrastructure import Infrastructure
from libdb.changes import changed_settings
from libdb.vocabulary import Action, Reason
from libnet.messages import Command
from librail.weather import ROUTE_WEATHER


def change_setting(infrastructure: Infrastructure, command: Command) -> Reason | None:
    key = command.target
    try:
        settings = changed_settings(infrastructure.settings, key, command.text)
        if key == "protection.unfitted":
            infrastructure.hazards.refit(settings.protection.unfitted)
    except ValueError as error:
        return Reason("bad_setting", str(error))
    infrastructure.adopt(settings)
    weather, temperature_c = infrastructure.weather, infrastructure.temperature_c
    if key == "weather.kind":
        weather = settings.weather.kind
    elif key == "weather.temperature_c":
        temperature_c = settings.weather.temperature_c
    else:
        return None
    order = Command(Action.WEATHER, temperature_c, weather or ROUTE_WEATHER)
    return change_weather(infrastructure, order)


COMMANDS: Final = {Action.SET: change_setting}
