"""What every entry of a scenario's `[[events]]` has, and what it is resolved against."""

from collections.abc import Sequence
from typing import Annotated, Any, Final, NamedTuple

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from libdb.plan import ScriptedEvent, TrainPlan
from libdb.settings import LONGEST_SESSION_S, Settings
from libdb.vocabulary import Action
from libfiles.names import find_name
from libfiles.reading import Schema
from libfiles.reading.schema import Where
from librail.network import ConnectionKind, Network, signal_name

Moment = Annotated[float, Field(ge=0, le=LONGEST_SESSION_S)]
Span = Annotated[float, Field(gt=0, le=LONGEST_SESSION_S)]

# A study's digest depends on the order of these keys.
_FIRST_KEYS: Final = {"action": 0, "target": 1, "train": 2}


class RailwayNames(NamedTuple):
    """What an event can name. It is public, for plug-ins' events."""

    trains: tuple[str, ...]
    signals: tuple[str, ...]
    switches: tuple[str, ...]
    crossings: tuple[str, ...]


def railway_names(network: Network, trains: Sequence[TrainPlan]) -> RailwayNames:
    return RailwayNames(
        tuple(train.id for train in trains),
        tuple(signal_name(network, number) for number in range(2 * len(network.blocks))),
        tuple(each.name for each in network.connections if each.kind is ConnectionKind.SWITCH),
        tuple(crossing.name for crossing in network.crossings),
    )


class EventContext(NamedTuple):
    settings: Settings
    network: Network
    trains: Sequence[TrainPlan]
    names: RailwayNames
    place: Where  # From a key of this entry to where it was written.

    def find(self, key: str, name: str, kind: str, known: Sequence[str]) -> str:
        """The known name that the value of a key stands for."""
        if name in known:  # A place is slow to work out, and a scenario may have many events.
            return name
        return known[find_name(name, known, kind, self.place(key))]

    def train(self, name: str | None) -> str:
        """That of the key `train`, or nothing."""
        return "" if name is None else self.find("train", name, "train", self.names.trains)


class EventEntry(Schema):
    """An action adds its own keys as fields, and says which commands it stands for."""

    action: str
    at_s: Moment = 0.0

    def scripted(self, context: EventContext) -> list[ScriptedEvent]:
        raise NotImplementedError

    def command(self, action: Action, target: str, **fields: Any) -> ScriptedEvent:
        """One that is given at this entry's time."""
        return ScriptedEvent(action=action, target=target, at_s=self.at_s, **fields)

    @model_serializer(mode="wrap")
    def _in_order(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        items = serialise(self).items()
        return dict(sorted(items, key=lambda item: _FIRST_KEYS.get(item[0], len(_FIRST_KEYS))))
