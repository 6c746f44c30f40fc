"""The geographic map: the railway's state on its true plan."""

from collections.abc import Callable

from ctc.display import wayside
from ctc.display.hazards import area_names, draw_hazards, draw_manual_areas, hazard_names
from ctc.display.trains import TrainMarks
from ctc.display.view import RailwayView, Scene
from libdb.inputs import Inputs
from librail.network import Place
from libui.buttons import Buttons
from libui.canvas import Canvas, Stamps
from libui.plan.labels import LabelPlacer
from libui.plan.painter import PlanPainter, SymbolPainter, upper_side
from libui.plan.sheet import Sheet
from libui.plan.sites import Sites

_CLOSE_SCALE = 0.12


class MapView(RailwayView):
    def __init__(self, inputs: Inputs) -> None:
        self._plan, self._sheet = inputs.plan, Sheet(inputs.network)
        self._trains = TrainMarks(self._plan, self._sheet)
        self._camera, self._sites = self._sheet.camera, Sites(self._sheet)
        self._stamps: Stamps = {}

    @property
    def sheet(self) -> Sheet:
        return self._sheet

    def sites(self, scene: Scene) -> Sites:
        if self._camera != self._sheet.camera:
            self._camera, self._sites, self._stamps = self._sheet.camera, Sites(self._sheet), {}
        shown = scene.indications
        return self._sites.with_signals(shown.in_use, shown.held | scene.lit_signals)

    def close_in(self, place: Place) -> None:
        self._sheet.centre_on(place, _CLOSE_SCALE)

    def draw_ground(self, canvas: Canvas, scene: Scene) -> LabelPlacer:
        sheet = self._sheet
        every_signal = range(2 * len(sheet.network.blocks))
        painter = PlanPainter(canvas, sheet, self.sites(scene).with_signals(every_signal))
        manual = scene.indications.manual_areas
        draw_manual_areas(canvas, sheet, manual, 0.8)
        draw_hazards(canvas, sheet, scene.hazards, 1.0)
        painter.station_names()
        for text, place, ink in (
            *hazard_names(self._plan, sheet.network, scene.hazards),
            *area_names(sheet.network, manual),
        ):
            if sheet.visible([place]):
                side = -upper_side(sheet.heading(place))
                painter.name(text, sheet.point(place), side, 12, ink, insist=True)
        wayside.draw_names(painter, scene)
        return painter.labels

    def draw_wayside(self, canvas: Canvas, scene: Scene) -> None:
        painter = SymbolPainter(canvas, self._sheet, self.sites(scene))
        wayside.draw_wayside(painter, scene, self._stamps)

    def draw_trains(
        self, canvas: Canvas, scene: Scene, labels: LabelPlacer, buttons: Buttons,
        follow: Callable[[str], None],
    ) -> None:  # fmt: skip
        self._trains.draw(canvas, scene, labels, buttons, follow)
