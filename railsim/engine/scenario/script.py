"""From a scenario's `[[events]]` to the commands that its plan gives by itself."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, Final, NamedTuple, get_type_hints

from pydantic import create_model

from libdb.plan import ScriptedEvent, TrainPlan
from libfiles.errors import InputError, suggest
from libfiles.reading import Schema, UserFile, validate
from librail.network import Network
from railsim.engine.plugins.extensions import ScenarioEvent
from railsim.engine.plugins.plugin import Plugins
from railsim.engine.scenario.event_entry import (
    BuiltInEntry,
    EventContext,
    EventEntry,
    railway_names,
)
from railsim.engine.scenario.event_table import EVENTS, PluginEntry
from railsim.engine.scenario.figures import Figure, ends_of
from railsim.engine.scenario.file import Scenario
from railsim.engine.scenario.sounds import SoundShelf

_TYPES: Final[dict[type, object]] = {bool: bool, int: float | int, float: float, str: str}


class _Written(NamedTuple):
    entry: BuiltInEntry
    context: EventContext
    event: ScriptedEvent


def scripted_events(
    scenario: Scenario,
    network: Network,
    trains: Sequence[TrainPlan],
    plugins: Plugins,
    shelf: SoundShelf,
) -> list[ScriptedEvent]:
    if not scenario.file.events:
        return []
    names, added = railway_names(network, trains), plugins.of_kind(ScenarioEvent)
    script: list[ScriptedEvent] = []
    linked: dict[int, _Written] = {}  # Those that have a name or follow one, by index.
    for number, entry in enumerate(scenario.file.events):
        place = partial(scenario.place, "events", number)
        sound = partial(_shelved, shelf, number)
        context = EventContext(scenario.file, network, trains, names, place, sound)
        if not isinstance(entry, BuiltInEntry):
            written = _expanded(entry, context, plugins)
        elif entry.action in added:
            cause = f"railsim has an event {entry.action!r} of its own. Rename the plug-in's"
            raise InputError(added[entry.action].source.home, cause)
        else:
            written = [_Written(entry, context, entry.scripted(context))]
        for each in written:
            if each.entry.name or each.entry.after is not None:
                linked[len(script)] = each
            script.append(each.event)
    for index, leader in _leaders(linked).items():
        script[index] = script[index].model_copy(update={"after": leader + 1})
    return script


def _shelved(shelf: SoundShelf, number: int, file: str) -> str:
    return shelf.add(file, "events", number, "sound")


def _leaders(linked: dict[int, _Written]) -> dict[int, int]:
    """From the index of each event that follows another to that other's."""
    named: dict[str, int] = {}
    for index, (entry, context, _) in linked.items():
        if entry.name and named.setdefault(entry.name, index) != index:
            raise InputError(context.place("name"), f"two events are called {entry.name!r}")
    known = list(named)
    leaders = {
        index: named[context.find("after", entry.after, "event", known)]
        for index, (entry, context, _) in linked.items()
        if entry.after is not None
    }
    sound = linked.keys() - leaders.keys()
    for first in named.values():
        chain, index = list[int](), first
        while index not in chain and index not in sound:
            chain.append(index)
            index = leaders[index]
        if index in chain:
            loop = " after ".join(
                repr(linked[n].entry.name) for n in [*chain[chain.index(index) :], index]
            )
            cause = f"these events wait for each other, so none can happen: {loop}"
            raise InputError(linked[index].context.place("after"), cause)
        sound.update(chain)
    return leaders


def _expanded(entry: EventEntry, context: EventContext, plugins: Plugins) -> list[_Written]:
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
        entries = [_built_in(event, entry.at_s, within) for event in events]
        return [_Written(each, within, each.scripted(within)) for each in entries]


def _built_in(event: object, from_s: Figure, context: EventContext) -> BuiltInEntry:
    if not isinstance(event, Mapping):
        raise TypeError(f'it gave {event!r}; expected an event, such as {{"action": "fail", ...}}')
    action = str(event.get("action", ""))
    if action not in EVENTS:
        raise ValueError(f"there is no built-in action {action!r}. {suggest(action, EVENTS)}")
    entry = validate(dict(event), EVENTS[action], context.place)
    if isinstance(from_s, tuple):  # Each of its events would be drawn by itself.
        raise InputError(context.place("at_s"), "a plug-in's event cannot have a drawn time")
    ends_s = tuple(from_s + end_s for end_s in ends_of(entry.at_s))
    return entry.model_copy(update={"at_s": ends_s if len(ends_s) > 1 else ends_s[0]})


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
