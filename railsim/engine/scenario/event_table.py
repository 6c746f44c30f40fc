"""Which class reads each entry of `[[events]]`: a built-in action's, or else a plug-in's."""

from functools import cache, reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Final

from pydantic import BeforeValidator, ConfigDict, Discriminator, Tag

from libfiles.discovery import gather
from railsim.engine.scenario.event_entry import BuiltInEntry, EventEntry

EVENTS: Final[dict[str, type[BuiltInEntry]]] = gather("railsim.engine.scenario.events", "EVENTS")
_PLUGIN: Final = "a plug-in's"


class PluginEntry(EventEntry):
    """Reading a scenario needs no plug-in, so these keys are checked when it is resolved."""

    model_config = ConfigDict(extra="allow")


def _tag_of(entry: Any) -> str:
    action = entry.get("action") if isinstance(entry, dict) else getattr(entry, "action", None)
    return action if isinstance(action, str) and action in EVENTS else _PLUGIN


@cache
def _keys_of(kind: type[EventEntry]) -> frozenset[str]:
    return frozenset(kind.model_fields)


def _keys_suit_the_action(entry: Any) -> Any:
    """Says more than "unknown key" where the key belongs to another action."""
    if not (isinstance(entry, dict) and (own := EVENTS.get(_tag_of(entry)))):
        return entry
    own_keys = _keys_of(own)
    if entry.keys() <= own_keys:
        return entry
    others = {key: value for key, value in entry.items() if key not in own_keys}
    for key, value in others.items():
        actions = [action for action, kind in EVENTS.items() if key in kind.model_fields]
        if actions and value is not None:
            raise ValueError(f"`{key}` goes only with the action {' or '.join(actions)}")
    return {key: value for key, value in entry.items() if key not in others or value is not None}


if TYPE_CHECKING:
    AnyEvent = EventEntry
else:
    AnyEvent = Annotated[
        reduce(
            or_,
            (Annotated[kind, Tag(tag)] for tag, kind in {**EVENTS, _PLUGIN: PluginEntry}.items()),
        ),
        Discriminator(_tag_of),
        BeforeValidator(_keys_suit_the_action),
    ]
