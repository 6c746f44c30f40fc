"""From a scenario's `[[events]]` to the commands that its plan gives by itself."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, Final, get_type_hints

from pydantic import create_model

from libdb.plan import ScriptedEvent, TrainPlan
from libfiles.errors import InputError, suggest
from libfiles.reading import Schema, UserFile, validate
from librail.network import Network
from railsim.engine.plugins.extensions import ScenarioEvent
from railsim.engine.plugins.plugin import Plugins
from railsim.engine.scenario.event_entry import EventContext, EventEntry, railway_names
from railsim.engine.scenario.event_table import EVENTS, PluginEntry
from railsim.engine.scenario.file import Scenario

_TYPES: Final[dict[type, object]] = {bool: bool, int: float | int, float: float, str: str}


def scripted_events(
    scenario: Scenario, network: Network, trains: Sequence[TrainPlan], plugins: Plugins
) -> list[ScriptedEvent]:
    if not scenario.file.events:
        return []
    names, added, script = railway_names(network, trains), plugins.of_kind(ScenarioEvent), []
    for number, entry in enumerate(scenario.file.events):
        place = partial(scenario.place, "events", number)
        context = EventContext(scenario.file, network, trains, names, place)
        if isinstance(entry, PluginEntry):
            script += _expanded(entry, context, plugins)
        elif entry.action in added:
            cause = f"railsim has an event {entry.action!r} of its own. Rename the plug-in's"
            raise InputError(added[entry.action].source.home, cause)
        else:
            script += entry.scripted(context)
    return script


def _expanded(entry: PluginEntry, context: EventContext, plugins: Plugins) -> list[ScriptedEvent]:
    """The plan holds only built-in events, so running it again needs no plug-in."""
    provided = plugins.find(ScenarioEvent, entry.action, context.place("action"), EVENTS)
    function = provided.extension.function
    with provided.blamed():
        model = _keys_of(function)
    checked = validate(dict(entry), model, context.place)
    keys = {key: value for key, value in checked if key not in PluginEntry.model_fields}
    within = context._replace(place=lambda *key: ", ".join([str(context.place()), *map(str, key)]))
    with provided.blamed():
        given = function(context.names, **keys)
        events = [given] if isinstance(given, Mapping) else list(given or [])
        return [each for event in events for each in _built_in(event, entry.at_s, within)]


def _built_in(event: object, from_s: float, context: EventContext) -> list[ScriptedEvent]:
    if not isinstance(event, Mapping):
        raise TypeError(f'it gave {event!r}; expected an event, such as {{"action": "fail", ...}}')
    action = str(event.get("action", ""))
    if action not in EVENTS:
        raise ValueError(f"there is no built-in action {action!r}. {suggest(action, EVENTS)}")
    entry = validate(dict(event), EVENTS[action], context.place)
    return entry.model_copy(update={"at_s": from_s + entry.at_s}).scripted(context)


@cache
def _keys_of(function: Callable[..., Any]) -> type[Schema]:
    """Its parameters after the first. One with no annotation takes its default's type."""
    hints = get_type_hints(function, include_extras=True) if inspect.isroutine(function) else {}
    fields: dict[str, Any] = {}
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        name, default = parameter.name, parameter.default
        if name in PluginEntry.model_fields or parameter.kind is parameter.VAR_KEYWORD:
            raise TypeError(f"its function cannot have the parameter {parameter}")
        usual = _TYPES.get(type(default), Any)
        fields[name] = hints.get(name, usual), ... if default is parameter.empty else default
    model: type[Schema] = create_model("EventKeys", __base__=(EventEntry, UserFile), **fields)
    model.model_rebuild(force=True)  # So that an annotation that is no type fails here.
    return model
