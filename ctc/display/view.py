"""What the panel and the map have in common: all that the desk asks of either."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, Protocol

from ctc.display.indications import Indications
from libdb.vocabulary import Vehicle
from libnet.link import Shadow
from libnet.messages import LineHazard
from librail.network import Place
from libui.buttons import Buttons
from libui.canvas import Canvas
from libui.plan.base_sheet import BaseSheet
from libui.plan.labels import LabelPlacer
from libui.plan.sites import Site


class Scene(NamedTuple):
    """What a view is to show."""

    indications: Indications
    hazards: tuple[LineHazard, ...] = ()  # Those that the viewer may know of.
    lit_signals: frozenset[int] = frozenset()  # Highlighted, and shown at any scale.
    lit_blocks: frozenset[int] = frozenset()
    followed: str = ""
    shadow: Shadow | None = None

    @property
    def stuck(self) -> frozenset[int]:
        """The crossings on which a vehicle is stuck."""
        crossings = self.indications.state.crossings
        return frozenset(each.crossing for each in crossings if each.vehicle is Vehicle.STUCK)

    @property
    def ground(self) -> object:
        """All that `draw_ground` depends on, besides the camera."""
        return self.hazards, self.stuck, self.indications.manual_areas

    @property
    def wayside(self) -> object:
        """The same for `draw_wayside`."""
        return self.indications.wayside, self.lit_signals, self.lit_blocks


class ShownSites(Protocol):
    """What is in sight, and can be pointed at."""

    @property
    def blocks(self) -> Collection[int]: ...

    @property
    def signals(self) -> Sequence[Site]: ...

    @property
    def switches(self) -> Sequence[Site]: ...

    @property
    def crossings(self) -> Sequence[Site]: ...

    def at(self, point: complex) -> Site | None: ...

    def is_crowded(self, switch: Site) -> bool: ...


class RailwayView(Protocol):
    """Drawn in three coats, each over the last. The first two can be kept in layers."""

    @property
    def sheet(self) -> BaseSheet:
        """For framing, panning and zooming, and the point of a place."""

    def sites(self, scene: Scene) -> ShownSites: ...

    def close_in(self, place: Place) -> None:
        """Centre on a place, near enough to work it."""

    def draw_ground(self, canvas: Canvas, scene: Scene) -> LabelPlacer:
        """Platforms, hazards and names. Gives the room that is left for more labels."""

    def draw_wayside(self, canvas: Canvas, scene: Scene) -> None:
        """Blocks, signals, switches and crossings."""

    def draw_trains(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        """Each train's label is a button named "tag" and its id, which calls `follow`."""
