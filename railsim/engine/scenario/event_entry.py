"""What every entry of a scenario's `[[events]]` has, and what it is resolved against."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Annotated, Any, Final, NamedTuple

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from libdb.conditions import When
from libdb.plan import ScriptedEvent, TrainPlan
from libdb.settings import LONGEST_SESSION_S, Settings
from libdb.vocabulary import Action
from libfiles.errors import InputError
from libfiles.names import find_name
from libfiles.reading import Schema
from libfiles.reading.schema import Where
from librail.network import ConnectionKind, Network, signal_name
from railsim.engine.scenario.figures import Bounds, DrawnMoment, Figure, Post, ends_of
from railsim.engine.scenario.places import checked_place

Moment = Annotated[float, Field(ge=0, le=LONGEST_SESSION_S)]

# A study's digest depends on the order of these keys.
_FIRST_KEYS: Final = {"action": 0, "target": 1, "train": 2}
_TRIGGERS: Final = ("at_s", "at_m", "within_m", "within_s", "delay_s", "when", "name")
_triggers_of: Final = attrgetter(*_TRIGGERS)
_OF_A_PLACE: Final = ("within_m", "within_s", "track")
_PLACED: Final = (Action.STICK_VEHICLE, Action.FAIL_CROSSING)
_OF_A_TRAIN: Final = (
    Action.FAIL, Action.DISTRACT, Action.REQUEST_TAKEOVER, Action.AUTHORISE, Action.RADIO,
    Action.DROP_LINK,
)  # fmt: skip


class RailwayNames(NamedTuple):
    """What an event can name. It is public, for plug-ins' events."""

    trains: tuple[str, ...]
    signals: tuple[str, ...]
    switches: tuple[str, ...]
    crossings: tuple[str, ...]
    blocks: tuple[str, ...] = ()


def railway_names(network: Network, trains: Sequence[TrainPlan]) -> RailwayNames:
    return RailwayNames(
        tuple(train.id for train in trains),
        tuple(signal_name(network, number) for number in range(2 * len(network.blocks))),
        tuple(each.name for each in network.connections if each.kind is ConnectionKind.SWITCH),
        tuple(crossing.name for crossing in network.crossings),
        tuple(block.name for block in network.blocks),
    )


class EventContext(NamedTuple):
    settings: Settings
    network: Network
    trains: Sequence[TrainPlan]
    names: RailwayNames
    place: Where  # From a key of this entry to where it was written.
    sound: Callable[[str], str]  # From a file as it was written to its name in the plan.

    def find(self, key: str, name: str, kind: str, known: Sequence[str]) -> str:
        """The known name that the value of a key stands for."""
        if name in known:  # A place is slow to work out, and a scenario may have many events.
            return name
        return known[find_name(name, known, kind, self.place(key))]

    def train(self, name: str | None) -> str:
        """That of the key `train`, or nothing."""
        return "" if name is None else self.find("train", name, "train", self.names.trains)

    def usual_train(self, name: str | None) -> str:
        """That of the key `train`, or else the first manned one."""
        return self.train(name) or next((t for t in self.trains if t.manned), self.trains[0]).id


class EventEntry(Schema):
    action: str
    at_s: DrawnMoment = 0.0

    @model_serializer(mode="wrap")
    def _in_order(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        items = serialise(self).items()
        return dict(sorted(items, key=lambda item: _FIRST_KEYS.get(item[0], len(_FIRST_KEYS))))


class BuiltInEntry(EventEntry):
    """An action adds its own keys as fields, and says which command it stands for."""

    train: str | None = None
    at_m: Annotated[Figure, Bounds(0)] | None = None
    within_m: Annotated[Figure, Bounds(gt=0, le=5000)] | None = None
    within_s: Annotated[Figure, Bounds(gt=0, le=300)] | None = None
    when: When = Field(default_factory=list)
    name: str = ""
    after: str | None = None
    delay_s: DrawnMoment | None = None
    place_m: Post | None = None
    track: str | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        raise NotImplementedError

    def command(
        self,
        context: EventContext,
        action: Action,
        target: str,
        site: dict[str, Any] | None = None,
        **fields: Any,
    ) -> ScriptedEvent:
        """One for this entry's triggers. `site` is its target's. A field may be a range."""
        self._check_triggers(context)
        is_near = self.within_m is not None or self.within_s is not None
        needs_train = action in _OF_A_TRAIN or is_near or self.when or self.at_m
        usual = context.usual_train if needs_train else context.train
        fields.setdefault("train", usual(self.train))
        if site and is_near:
            fields = site | fields
        if self.place_m is not None:
            for post_m in ends_of(self.place_m):
                checked_place(context.network, self.track, "place_m", post_m, context.place)
            fields |= {"track": self.track or "", "from_m": self.place_m, "to_m": None}
        if (is_near or self.track is not None) and not ("from_m" in fields or action in _PLACED):
            key = next(key for key in _OF_A_PLACE if getattr(self, key) is not None)
            raise InputError(context.place(key), f"`{key}` needs a place. Add `place_m`")
        fields.update(zip(_TRIGGERS, _triggers_of(self), strict=True))
        given: dict[str, Any] = {"drawn": {}}
        for key, value in fields.items():
            if isinstance(value, tuple):
                given["drawn"][key], given[key] = value, value[0]
            elif value is not None:
                given[key] = value
        return ScriptedEvent(action=action, target=target, **given)

    def refuse_place(self, context: EventContext, instead: str) -> None:
        """For an action that has a place of its own."""
        if self.place_m is not None:
            raise InputError(context.place("place_m"), f"this event's place is {instead}")

    def _check_triggers(self, context: EventContext) -> None:
        if self.delay_s is not None and self.after is None:
            raise InputError(context.place("delay_s"), "`delay_s` goes only with `after`")
        if self.within_m is not None and self.within_s is not None:
            raise InputError(context.place("within_s"), "give `within_m` or `within_s`, not both")
