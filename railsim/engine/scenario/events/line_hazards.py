"""Hazards on the track: a speed restriction, no protection, poor rail and an obstruction."""

from typing import Annotated, Any

from libdb.plan import ScriptedEvent
from libdb.vocabulary import UNSUPERVISED, Action, Obstacle
from libfiles.errors import InputError
from libnet.hazards import ADHESIONS, CONTRASTS, RESTRICTIONS_KMH, SIZES_M
from railsim.engine.scenario.event_entry import BuiltInEntry, EventContext
from railsim.engine.scenario.figures import Bounds, DrawnSpan, Figure, Post, ends_of
from railsim.engine.scenario.places import check_stretch


class StretchEntry(BuiltInEntry):
    from_m: Post
    to_m: Post
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        self.refuse_place(context, "given by `from_m` and `to_m`")
        ends_m = ends_of(self.from_m), ends_of(self.to_m)
        check_stretch(context.network, self.track, *ends_m, context.place)
        stretch = {"track": self.track, "from_m": self.from_m, "to_m": self.to_m}
        fields: dict[str, Any] = {**stretch, **self.own_fields(), "for_s": self.for_s}
        return self.command(context, Action(self.action), "", **fields)

    def own_fields(self) -> dict[str, Any]:
        return {}


class RestrictSpeedEntry(StretchEntry):
    speed_kmh: Annotated[Figure, Bounds(*RESTRICTIONS_KMH)]
    supervised: bool = True

    def own_fields(self) -> dict[str, Any]:
        return {"value": self.speed_kmh, "text": "" if self.supervised else UNSUPERVISED}


class LowAdhesionEntry(StretchEntry):
    adhesion: Annotated[Figure, Bounds(*ADHESIONS)]

    def own_fields(self) -> dict[str, Any]:
        return {"value": self.adhesion}


class ObstructEntry(BuiltInEntry):
    target: Obstacle = Obstacle.TREE
    size_m: Annotated[Figure, Bounds(*SIZES_M)] | None = None
    contrast: Annotated[Figure, Bounds(*CONTRASTS)] | None = None
    for_s: DrawnSpan | None = None

    def scripted(self, context: EventContext) -> ScriptedEvent:
        if self.place_m is None:
            raise InputError(context.place("place_m"), "this is required, but missing")
        fields: dict[str, Any] = {
            "value": self.size_m,
            "contrast": self.contrast,
            "for_s": self.for_s,
        }
        return self.command(context, Action.OBSTRUCT, str(self.target), **fields)


class ClearHazardsEntry(BuiltInEntry):
    def scripted(self, context: EventContext) -> ScriptedEvent:
        return self.command(context, Action.CLEAR_HAZARD, "")


EVENTS = {
    "restrict_speed": RestrictSpeedEntry,
    "remove_protection": StretchEntry,
    "low_adhesion": LowAdhesionEntry,
    "obstruct": ObstructEntry,
    "clear_hazards": ClearHazardsEntry,
}
