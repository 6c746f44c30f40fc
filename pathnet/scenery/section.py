"""The route file's [scenery] section."""

from collections.abc import Callable
from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from libfiles.errors import suggest
from libfiles.reading import Schema
from librail.geometry import Pose
from pathnet.alignment import Point

PRIMITIVES: Final = ("cube", "pyramid", "column")
READY_MADE: Final = ("tree", "conifer", "bush", "house", "barn", "block", "church", "footbridge")

Length = Annotated[float, Field(ge=0.01, le=1000)]
Shift = Annotated[float, Field(ge=-2000, le=2000)]
Colour = Annotated[str, Field(pattern=r"^#[0-9a-fA-F]{6}$")]
PoseOf = Callable[[str | None, float], Pose]  # From a track and a position; or an InputError.


class ShapePart(Schema):
    """A primitive within a shape of the user's. `at_m` is the middle of its base."""

    shape: Literal["cube", "pyramid", "column"]
    size_m: tuple[Length, Length, Length]  # Length, width and height.
    at_m: tuple[Shift, Shift, Shift] = (0.0, 0.0, 0.0)  # Ahead, to the left and up.
    turn_deg: float = 0.0
    colour: Colour = "#b4b0a8"


class SceneryObject(Schema):
    """Stands on the ground, either beside a track or at a point of the plan."""

    shape: str
    track: str | None = None  # The first, if none is named.
    at_m: float | None = None
    left_m: Shift = 0.0
    x_m: float | None = None
    y_m: float | None = None
    up_m: Shift = 0.0
    turn_deg: float = 0.0  # Anticlockwise, from the track's heading or from east.
    size_m: tuple[Length, Length, Length] | None = None  # A primitive is 10 m each way without.
    colour: Colour | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        in_plan = [self.x_m is not None, self.y_m is not None]
        by_track = self.at_m is not None or self.track is not None or self.left_m != 0
        if (any(in_plan) and by_track) or not (all(in_plan) or self.at_m is not None):
            raise ValueError("give either at_m (with track and left_m), or x_m and y_m")
        return self

    def locate(self, pose_of: PoseOf) -> Point:
        """With the heading that `turn_deg` counts from."""
        if self.at_m is None:
            return Point(self.x_m or 0.0, self.y_m or 0.0, 0.0)
        x_m, y_m, _, heading_rad, *_ = pose_of(self.track, self.at_m)
        return Point(x_m, y_m, heading_rad).aside(self.left_m)


class Scenery(Schema):
    seed: int = Field(default=1, ge=0)
    hills_m: float = Field(default=70.0, ge=0, le=500)  # Above the line; 0 for a plain.
    trees: float = Field(default=1.0, ge=0, le=2)  # How many, against the usual.
    buildings: float = Field(default=1.0, ge=0, le=2)
    shapes: dict[str, Annotated[list[ShapePart], Field(min_length=1, max_length=1000)]] = Field(
        default_factory=dict
    )
    objects: list[SceneryObject] = Field(default_factory=list, max_length=50_000)

    @model_validator(mode="after")
    def _shapes_exist(self) -> Self:
        known = [*PRIMITIVES, *READY_MADE]
        if taken := sorted(self.shapes.keys() & known):
            raise ValueError(f"the shape {taken[0]!r} is built in; give yours another name")
        for number, placed in enumerate(self.objects, 1):
            if placed.shape not in known and placed.shape not in self.shapes:
                advice = suggest(placed.shape, [*known, *self.shapes])
                raise ValueError(
                    f"object {number} has the unknown shape {placed.shape!r}. {advice}"
                )
        return self
