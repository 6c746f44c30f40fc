"""The schematic panel: the railway's state as a control centre draws it."""

from collections.abc import Callable

from ctc.display.berths import Berths
from ctc.display.panel_ground import draw_ground
from ctc.display.panel_wayside import draw_wayside
from ctc.display.view import RailwayView, Scene
from libdb.inputs import Inputs
from librail.network import Place
from libui.buttons import Buttons
from libui.canvas import Canvas
from libui.plan.labels import LabelPlacer
from libui.schematic.sheet import PanelSheet
from libui.schematic.sites import PanelSites


class PanelView(RailwayView):
    def __init__(self, inputs: Inputs) -> None:
        self._plan, self._sheet = inputs.plan, PanelSheet(inputs.network)
        self._berths = Berths(self._plan, self._sheet)

    @property
    def sheet(self) -> PanelSheet:
        return self._sheet

    def sites(self, scene: Scene) -> PanelSites:
        return self._sheet.sites.with_signals(scene.indications.held | scene.lit_signals)

    def close_in(self, place: Place) -> None:
        self._sheet.make_readable()
        self._sheet.centre_on(place)

    def draw_ground(self, canvas: Canvas, scene: Scene) -> LabelPlacer:
        return draw_ground(canvas, self._sheet, self._plan, scene)

    def draw_wayside(self, canvas: Canvas, scene: Scene) -> None:
        draw_wayside(canvas, self.sites(scene), scene)

    def draw_trains(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        self._berths.draw(canvas, scene, labels, buttons, follow)
