"""What a dispatcher has chosen on the panel or the map, and what a click there means."""

from collections.abc import Callable

from ctc.display.detail import block_under, detail_of, request_for, signal_request, verb
from ctc.display.indications import Indications
from ctc.display.map_view import MapView
from ctc.display.panel_view import PanelView
from ctc.display.view import RailwayView, Scene, ShownSites
from ctc.display.work import Work
from libdb.vocabulary import Action
from libnet.hazards import is_known
from libnet.link import Link
from libnet.messages import Command, RailwayState
from librail.network import UP, Place, signal_name, signal_of
from librail.signal_routes import blocks_between
from libui.display import Pointer
from libui.plan.sheet import xy
from libui.plan.sites import Site, SiteKind

UNKNOWN = RailwayState(0.0, ())


class Selection:
    """With no `work`, nothing is asked of the railway, and hidden faults are shown."""

    def __init__(self, link: Link, work: Work | None, send: Callable[[Command], None]) -> None:
        self._link, self._work, self._send = link, work, send
        self.indications = Indications(link.inputs, UNKNOWN)
        self.view: RailwayView = PanelView(link.inputs)
        self._other_view: RailwayView | None = None
        self.chosen: Site | None = None
        self.followed = ""
        self.pointed: complex | None = None

    @property
    def sites(self) -> ShownSites:
        return self.view.sites(self._scene())

    @property
    def pointed_site(self) -> Site | None:
        return None if self.pointed is None else self.sites.at(self.pointed)

    def scene(self) -> Scene:
        """While a route's exit is being chosen, the way to the signal pointed at is lit."""
        scene, site = self._scene(), self.pointed_site
        if scene.lit_signals and site and site.kind is SiteKind.SIGNAL:
            [entrance] = scene.lit_signals
            blocks = blocks_between(self.indications.network, entrance, site.number)
            return scene._replace(lit_blocks=frozenset(blocks))
        return scene

    def change_view(self) -> None:
        """From the panel to the map, or back."""
        box = self.view.sheet.box
        self.view, self._other_view = self._other_view or MapView(self._link.inputs), self.view
        self.view.sheet.frame(box)
        self._close_in()

    def follow(self, train: str) -> None:
        """Keep a train in sight, close up; or stop, if it is the one being followed."""
        self.followed = "" if train == self.followed else train
        self.chosen = None
        self._close_in()

    def keep_up(self) -> None:
        """The plan moves a page at a time: a still one is easier to read and to click."""
        sheet = self.view.sheet
        middle = sheet.box.inset(sheet.box.width / 5, sheet.box.height / 5)
        for train in self.indications.state.trains:
            if train.train == self.followed and not middle.holds(*xy(sheet.point(train.front))):
                sheet.centre_on(train.front)

    def choose_block(self, number: int) -> None:
        """It is brought into sight."""
        sheet, block = self.view.sheet, self.indications.network.blocks[number]
        middle = Place(block.road, (block.start_m + block.end_m) / 2, UP)
        if not sheet.box.inset(20).holds(*xy(sheet.point(middle))):
            sheet.centre_on(middle)
        self.followed = ""
        self.chosen = Site(SiteKind.BLOCK, number, sheet.point(middle), sheet.heading(middle))

    def step_block(self, step: int) -> None:
        before, count = block_under(self.chosen), len(self.indications.network.blocks)
        first = min(self.sites.blocks, default=0)
        self.choose_block(first if before is None else (before + step) % count)

    def work_signal(self, direction: int, is_urgent: bool) -> None:
        """That of the block which is chosen, or else pointed at."""
        block = block_under(self.chosen or self.pointed_site)
        if block is not None and self._work and self._work.sets_routes:
            self._work.choose_signal(self.indications, signal_of(block, direction))
        elif block is not None:
            self._ask(signal_request(self.indications, signal_of(block, direction)), is_urgent)

    def click(self, pointer: Pointer) -> None:
        site, work = self.pointed_site, self._work
        if site and site.kind is SiteKind.SWITCH and self.sites.is_crowded(site):
            self.view.sheet.zoom(3, site.point)
        elif site and work and self._is_route_end(site) and pointer.button == "left":
            self.chosen = None
            work.choose_signal(self.indications, site.number)
        else:
            self.chosen = site
            if work:
                work.let_go()
            request = site and request_for(self.indications, site)
            if request and pointer.button == "left":
                self._ask(request, pointer.shift)

    def hint(self) -> str:
        """What a click would do now."""
        site, indications = self.pointed_site, self.indications
        if site is None:
            return ""
        if site.kind is SiteKind.SWITCH and self.sites.is_crowded(site):
            return "Click to zoom in on these switches"
        if self._work and self._is_route_end(site):
            end = "from" if self._work.entrance is None else "to"
            return (
                f"Click to set a route {end} signal {signal_name(indications.network, site.number)}"
            )
        request = request_for(indications, site)
        if request and self._work:
            action = f"{verb(request).lower()} {site.kind} {request.target}"
            is_hold = request.action is Action.HOLD_SIGNAL
            urgent = " · With Shift: however near a train is" * is_hold
            return f"Click to {action} · Right click: detail{urgent}"
        return f"{detail_of(self._link.inputs.plan, indications, site).title}: click for detail"

    def _is_route_end(self, site: Site) -> bool:
        return self._work is not None and self._work.sets_routes and site.kind is SiteKind.SIGNAL

    def _ask(self, request: Command, is_urgent: bool) -> None:
        if is_urgent and request.action is Action.HOLD_SIGNAL:
            request = request._replace(action=Action.REPLACE_SIGNAL)
        self._send(request)

    def _close_in(self) -> None:
        for marker in self.indications.state.trains:
            if marker.train == self.followed:
                self.view.close_in(marker.front)

    def _scene(self) -> Scene:
        chosen, entrance = self.chosen, self._work.entrance if self._work else None
        is_block = chosen is not None and chosen.kind is SiteKind.BLOCK
        return Scene(
            self.indications,
            tuple(h for h in self.indications.state.hazards if is_known(h) or not self._work),
            frozenset([] if entrance is None else [entrance]),
            frozenset([chosen.number] if chosen and is_block else []),
            self.followed,
            self._link.picture.shadow,
        )
