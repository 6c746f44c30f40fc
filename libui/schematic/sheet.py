"""The wrapped diagram on a canvas: where each thing falls, and panning and zooming. No OpenGL."""

from librail.network import Network, Place
from libui.canvas import Box
from libui.plan.base_sheet import BaseSheet
from libui.schematic.layout import Path, schematic_of
from libui.schematic.sites import PanelCamera, PanelSites
from libui.schematic.strips import wrap
from libui.steering import ZOOM_STEP

_LARGEST_SCALE = 4.0
_READABLE_SCALE = 0.7


class PanelSheet(BaseSheet):
    """It shows the whole railway until it is zoomed. Zooming never wraps the strips anew."""

    camera: PanelCamera

    def __init__(self, network: Network) -> None:
        self.network, self.schematic = network, schematic_of(network)
        self.camera = PanelCamera(Box(0, 0, 800, 450))
        self._page = wrap(self.schematic, 800, 450)
        self._shown = PanelSites(self.schematic, self._page, self.camera)

    @property
    def box(self) -> Box:
        return self.camera.box

    @property
    def sites(self) -> PanelSites:
        if self._shown.camera != self.camera:
            self._shown = PanelSites(self.schematic, self._page, self.camera)
        return self._shown

    def frame(self, box: Box) -> None:
        if box != self.box:
            self._page = wrap(self.schematic, box.width, box.height)
            self.camera = self.camera._replace(box=box)
            self.pan(0j)

    def show_all(self) -> None:
        self.camera = PanelCamera(self.box)

    def make_readable(self) -> None:
        if self.sites.scale < _READABLE_SCALE:
            self.camera = self.camera._replace(zoom=1 / self._page.scale)

    def centre_on(self, place: Place) -> None:
        self.pan(complex(*self.box.centre) - self.point(place))

    def pan(self, step: complex) -> None:
        """No further than the page's edges."""
        box, zoom, shift = self.camera
        x = min(max((shift + step).real, box.width * (1 - zoom)), 0.0)
        y = min(max((shift + step).imag, box.height * (1 - zoom)), 0.0)
        self.camera = PanelCamera(box, zoom, complex(x, y))

    def zoom(self, steps: float, about: complex | None = None) -> None:
        box, before, shift = self.camera
        still = (complex(*box.centre) if about is None else about) - complex(box.x, box.y)
        zoom = min(max(before * ZOOM_STEP**steps, 1.0), _LARGEST_SCALE / self._page.scale)
        self.camera = PanelCamera(box, zoom, still + (shift - still) * zoom / before)
        self.pan(0j)

    def point(self, place: Place) -> complex:
        return self.sites.to_canvas(self.schematic.point(place))

    def heading(self, place: Place) -> complex:
        return 1 + 0j if self.schematic.line.rightwards(place) else -1 + 0j

    def lamp(self, signal: int) -> complex:
        return self.sites.signal(signal).point

    def paths(self, road: int, start_m: float, end_m: float) -> list[Path]:
        paths = self.schematic.paths(road, start_m, end_m)
        return [part for path in paths for part in self.sites.wrapped(path)]
