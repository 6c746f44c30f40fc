"""The settings that can change while a session runs. `Action.SET` changes one."""

import json
from typing import Final, TypeVar

from libdb.plan import ScriptedEvent
from libdb.settings import Settings
from libdb.vocabulary import Action
from libfiles.errors import InputError
from libfiles.reading import Schema, validate

CHANGEABLE: Final = (
    "protection.atp", "protection.unfitted", "protection.alerter", "protection.sand",
    "protection.slide_protection", "crossings.detector", "weather.kind", "weather.temperature_c",
    "weather.dry_rail", "view.sight_m",
)  # fmt: skip
CHANGEABLE_IN_EVENTS: Final = ("at_s", "delay_s", "for_s", "target", "text")
_TIMED_BY_VALUE: Final = (Action.STICK_VEHICLE, Action.FAIL)

_Table = TypeVar("_Table", bound=Schema)


def changed_settings(settings: Settings, key: str, text: str) -> Settings:
    """`text` is the new value in JSON. A bad key or value raises ValueError."""
    if key not in CHANGEABLE:
        raise InputError(key, "it cannot change while a session runs")
    section, _, name = key.partition(".")
    return settings.model_copy(update={section: _with(getattr(settings, section), name, text)})


def changed_event(event: ScriptedEvent, key: str, text: str) -> ScriptedEvent:
    """The same for a key of an event. A figure that is given is no longer drawn."""
    if key not in CHANGEABLE_IN_EVENTS:
        raise InputError(key, "it cannot change while a session runs")
    key = "value" if key == "for_s" and event.action in _TIMED_BY_VALUE else key
    drawn = {name: ends for name, ends in event.drawn.items() if name != key}
    return _with(event.model_copy(update={"drawn": drawn}), key, text)


def _with(table: _Table, name: str, text: str) -> _Table:
    values = {**table.model_dump(mode="json"), name: json.loads(text)}
    return validate(values, type(table), "the new value")
