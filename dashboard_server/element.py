"""An element of the panel: where it stands, when it is shown, and what it reads."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from dashboard_server.instrument import Instrument
from dashboard_server.layout import Area
from dashboard_server.line_ahead import LineAhead
from libdb.settings import CabSettings
from libnet.link import Link
from libnet.messages import TrainState
from libui.canvas import Box
from libui.controls import Control
from libui.units import UNITS


class Equipment(NamedTuple):
    """What the workstation says of itself."""

    keys_hint: str = ""
    silent: bool = False
    lever_fault: str = ""


@dataclass
class PanelContext:
    link: Link
    planner: Executor | None = None  # For work that is too slow for one frame.
    equipment: Equipment = field(default_factory=Equipment)
    _line: LineAhead | None = None

    def line_ahead(self, state: TrainState) -> LineAhead:
        wayside = self.link.picture.wayside
        if self._line is None or not self._line.serves(state, wayside):
            self._line = LineAhead(self.link.inputs, state, wayside)
        return self._line


class Element:
    """A panel makes one of each that is shown. Only `area` and `read` are required."""

    area: ClassVar[Area]
    order: ClassVar[int] = 100  # Among the elements of its area.
    controls: ClassVar[tuple[Control, ...]] = ()  # Those that work it, and not the train.
    wheel: ClassVar[tuple[Control, Control] | None] = None  # For scrolling up, and down.

    def __init__(self, context: PanelContext) -> None:
        self.context = context
        self.inputs = context.link.inputs
        self.plan = self.inputs.plan
        self.units = UNITS[self.plan.settings.cab.units]

    @staticmethod
    def is_shown(cab: CabSettings) -> bool:
        return True

    def read(self, state: TrainState) -> Instrument:
        """What to show for the train's present state."""
        raise NotImplementedError

    def recall(self, states: Iterable[TrainState]) -> None:
        """After a jump in a replay: the states that led up to the present one."""

    def buttons(self, box: Box) -> list[tuple[Control, Box]]:
        return []

    def work(self, control: Control) -> None:
        """Answer one of its own `controls`."""

    def lever_at(self, box: Box, y: float) -> float | None:
        """Where the mouse puts the lever, if it can drag the lever here."""
        return None
