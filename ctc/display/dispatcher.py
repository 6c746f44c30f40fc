"""The dispatcher's display: what it shows, and what its keys and clicks ask for."""

from functools import partial

from ctc.display import cards, notices, wording
from ctc.display.detail import block_under, detail_of, request_for, signal_request, verb
from ctc.display.indications import Indications
from ctc.display.layout import canvas_for, lay_out
from ctc.display.map_view import MapView
from ctc.display.panel_view import PanelView
from ctc.display.radio import RadioBar
from ctc.display.view import RailwayView, Scene, ShownSites
from libdb.vocabulary import Action
from libnet.hazards import is_known
from libnet.link import Link, Phase
from libnet.messages import Command, RailwayState
from librail.network import DOWN, UP, Place, signal_of
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Key, Pointer, Viewport
from libui.layer import Layer
from libui.plan.base_sheet import BaseSheet
from libui.plan.labels import LabelPlacer
from libui.plan.sheet import xy
from libui.plan.sites import Site, SiteKind

_MOVEMENT_EVERY_S = 0.25  # Trains creep across a plan; anything else is drawn at once.
_UNKNOWN = RailwayState(0.0, ())
_HELP = "Drag: pan · Wheel: zoom · Home: all · [ ]: block · T: train · Tab: map or panel"
_WORKING_HELP = " · U, D: hold or release"


class Dispatcher(Display):
    """Unless it `works` the railway, as in a replay it does not, it can only be looked at."""

    def __init__(self, link: Link, works: bool = True) -> None:
        self._link, self._works, self._plan = link, works, link.inputs.plan
        self.view: RailwayView = PanelView(link.inputs)
        self._other_view: RailwayView | None = None
        self.buttons = Buttons()
        self.radio = RadioBar(self._send if works else None)
        self.chosen: Site | None = None
        self.followed = ""
        self._pointed: complex | None = None
        self._first_row = 0
        self._ground, self._still = Layer(), Layer()
        self._indications = Indications(link.inputs, _UNKNOWN)
        self._drawn_s = 0.0
        self._frame(Viewport(0, 0, 1280, 720))
        self._labels = LabelPlacer(self._layout.plan)

    @property
    def sheet(self) -> BaseSheet:
        return self.view.sheet

    @property
    def sites(self) -> ShownSites:
        return self.view.sites(self._scene())

    def change_view(self) -> None:
        """From the panel to the map, or back."""
        self.view, self._other_view = self._other_view or MapView(self._link.inputs), self.view
        self.sheet.frame(self._layout.plan)
        self._close_in()

    def follow(self, train: str) -> None:
        """Keep a train in sight, close up; or stop, if it is the one being followed."""
        self.followed = "" if train == self.followed else train
        self._close_in()

    def update(self, now_s: float) -> bool:
        state, drawn = self._link.picture.railway or _UNKNOWN, self._indications.state
        if state is drawn:
            return False
        moved_only = state._replace(time_s=drawn.time_s, trains=drawn.trains) == drawn
        if moved_only and self._plan.forecast_leads:
            moved_only = [t.level for t in state.trains] == [t.level for t in drawn.trains]
        if moved_only and now_s < self._drawn_s + _MOVEMENT_EVERY_S:
            return False
        self._drawn_s = now_s
        return True

    def draw(self, viewport: Viewport) -> None:
        self._indications = Indications(self._link.inputs, self._link.picture.railway or _UNKNOWN)
        self._frame(viewport)
        self._keep_up()
        scene = self._scene()
        ground = self.view, self.sheet.camera, scene.ground, self.chosen is None
        self._still.show(
            viewport, (ground, scene.wayside), partial(self._draw_still, scene, ground)
        )
        self.buttons.clear()
        with canvas_for(viewport) as canvas:
            with canvas.clipped(self._layout.plan):
                self._draw_over_plan(canvas, scene)
            self._draw_around_plan(canvas)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        self._frame(viewport)
        return {name: self._canvas.pixels(box) for name, box in self._layout._asdict().items()}

    def on_key(self, key: Key) -> bool:
        if not key.pressed:
            if key.name == "m" and self.radio.draft is None:  # By now, its letter has gone by.
                self.radio.begin()
            return key.name == "m"
        if self.radio.on_key(key, self.followed):
            return True
        if self.sheet.steer(key):
            self.followed = self.followed if key.name in ("plus", "equal", "minus") else ""
        elif key.name in ("u", "d"):
            block = block_under(self.chosen or self._pointed_site())
            if block is not None:
                signal = signal_of(block, UP if key.name == "u" else DOWN)
                self._send(signal_request(self._indications, signal), key.shift)
        elif key.name in ("bracketleft", "bracketright"):
            self._step_block(1 if key.name == "bracketright" else -1)
        elif key.name in ("tab", "g"):  # In a replay, Tab changes the train.
            self.change_view()
        elif key.name == "t":
            self._follow_next()
        elif key.name == "escape":
            self.chosen, self.followed = None, ""
        else:
            return False
        return True

    def on_text(self, text: str) -> bool:
        return self.radio.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        x, y = self._canvas.locate(pointer)
        before = self.sheet.camera, self._hint()
        self._pointed = complex(x, y) if self._layout.plan.holds(x, y) else None
        if pointer.gesture is Gesture.PRESS and self.buttons.click(x, y):
            return True
        if pointer.gesture is Gesture.SCROLL and self._layout.trains.holds(x, y):
            self._first_row -= round(pointer.dy)
            return True
        if self.sheet.handle(pointer.gesture, complex(x, y), pointer.dy):
            self._click(self._pointed_site(), pointer)
            return True
        if pointer.gesture is Gesture.DRAG and self.sheet.camera != before[0]:
            self.followed = ""
        return (self.sheet.camera, self._hint()) != before

    def _frame(self, viewport: Viewport) -> None:
        self._canvas = canvas_for(viewport)
        trains, hazards = len(self._plan.trains), self._plan.forecast_leads
        self._layout = lay_out(self._canvas, trains, self.radio.height, hazards)
        self.sheet.frame(self._layout.plan)

    def _keep_up(self) -> None:
        """The plan moves a page at a time: a still one is easier to read and to click."""
        middle = self._layout.plan.inset(self._layout.plan.width / 5, self._layout.plan.height / 5)
        for train in self._indications.state.trains:
            if train.train == self.followed and not middle.holds(
                *xy(self.sheet.point(train.front))
            ):
                self.sheet.centre_on(train.front)

    def _close_in(self) -> None:
        for marker in self._indications.state.trains:
            if marker.train == self.followed:
                self.view.close_in(marker.front)

    def _scene(self) -> Scene:
        hazards, chosen = self._indications.state.hazards, self.chosen
        is_block = chosen is not None and chosen.kind is SiteKind.BLOCK
        return Scene(
            self._indications,
            tuple(each for each in hazards if is_known(each) or not self._works),
            lit_blocks=frozenset([chosen.number] if chosen and is_block else []),
            followed=self.followed,
            shadow=self._link.picture.shadow,
        )

    def _draw_still(self, scene: Scene, ground_key: object, viewport: Viewport) -> None:
        self._ground.show(viewport, ground_key, partial(self._draw_ground, scene))
        with canvas_for(viewport) as canvas, canvas.clipped(self._layout.plan):
            self.view.draw_wayside(canvas, scene)

    def _draw_ground(self, scene: Scene, viewport: Viewport) -> None:
        layout = self._layout
        with canvas_for(viewport) as canvas:
            canvas.clear(palette.BACKGROUND)
            with canvas.clipped(layout.plan):
                self._labels = self.view.draw_ground(canvas, scene)
            canvas.rectangle(layout.header, palette.SURFACE)
            for box in {layout.trains, layout.detail, layout.key}:
                cards.draw_card(canvas, box)
            if not (self.chosen and layout.key == layout.detail):
                cards.draw_key(canvas, layout.key, self._plan)

    def _draw_over_plan(self, canvas: Canvas, scene: Scene) -> None:
        labels = self._labels.copy()
        site = self._pointed_site()
        if site and site.kind is not SiteKind.BLOCK:
            canvas.arc(xy(site.point), 11, palette.BLUE, 1.5)
        alarms = wording.alarms(self._plan, self._indications, self._link.picture.speed)
        plates = notices.place_alarms(canvas, self._layout.plan, alarms, labels)
        self.view.draw_trains(canvas, scene, labels, self.buttons, self.follow)
        notices.draw_alarms(canvas, plates)

    def _draw_around_plan(self, canvas: Canvas) -> None:
        layout, state = self._layout, self._indications.state
        button = Box(layout.header.right - 72, layout.header.centre[1] - 13, 62, 26)
        other = "Map" if isinstance(self.view, PanelView) else "Panel"
        self.buttons.draw(canvas, other, button, self.change_view, name="view")
        header = layout.header._replace(width=button.x - layout.header.x)
        notices.draw_header(canvas, header, self._link.inputs, state)
        self.radio.draw(canvas, layout.radio, self._indications, self.followed, self.buttons)
        hidden = len(state.trains) - cards.train_rows(layout.trains)
        self._first_row = max(min(self._first_row, hidden), 0)
        cards.draw_trains(
            canvas, layout.trains, self._plan, self._indications.trains, self._first_row,
            self.followed, self.buttons, self.follow,
        )  # fmt: skip
        if self.chosen or layout.key != layout.detail:
            detail = self.chosen and detail_of(self._plan, self._indications, self.chosen)
            send = self._send if self._works else None
            cards.draw_detail(canvas, layout.detail, detail, self.buttons, send)
        hint = self._hint()
        notices.draw_help(
            canvas, layout.footer, hint or _HELP + _WORKING_HELP * self._works, bool(hint)
        )

    def _pointed_site(self) -> Site | None:
        return None if self._pointed is None else self.sites.at(self._pointed)

    def _hint(self) -> str:
        """What a click would do now."""
        site = self._pointed_site()
        if self.radio.draft is not None:
            return "Type the message · Enter: send · Esc: drop it"
        if site is None:
            return ""
        if site.kind is SiteKind.SWITCH and self.sites.is_crowded(site):
            return "Click to zoom in on these switches"
        request = request_for(self._indications, site)
        if request and self._works:
            action = f"{verb(request).lower()} {site.kind} {request.target}"
            urgent = " · With Shift: however near a train is" * (
                request.action is Action.HOLD_SIGNAL
            )
            return f"Click to {action} · Right click: detail{urgent}"
        return f"{detail_of(self._plan, self._indications, site).title}: click for detail"

    def _click(self, site: Site | None, pointer: Pointer) -> None:
        if site and site.kind is SiteKind.SWITCH and self.sites.is_crowded(site):
            self.sheet.zoom(3, site.point)
            return
        self.chosen = site
        if site and pointer.button == "left" and (request := request_for(self._indications, site)):
            self._send(request, pointer.shift)

    def _send(self, request: Command, is_urgent: bool = False) -> None:
        """Nothing is asked on the strength of a picture that is not live."""
        picture = self._link.picture
        if is_urgent and request.action is Action.HOLD_SIGNAL:
            request = request._replace(action=Action.REPLACE_SIGNAL)
        if (
            self._works
            and picture.railway
            and not picture.stale
            and picture.phase is not Phase.ENDED
        ):
            self._link.send(request)

    def _step_block(self, step: int) -> None:
        blocks, before = self.sheet.network.blocks, block_under(self.chosen)
        number = (
            min(self.sites.blocks, default=0) if before is None else (before + step) % len(blocks)
        )
        block = blocks[number]
        middle = Place(block.road, (block.start_m + block.end_m) / 2, UP)
        if not self._layout.plan.inset(20).holds(*xy(self.sheet.point(middle))):
            self.sheet.centre_on(middle)
        self.followed = ""
        self.chosen = Site(
            SiteKind.BLOCK, number, self.sheet.point(middle), self.sheet.heading(middle)
        )

    def _follow_next(self) -> None:
        names = [train.train for train in self._indications.trains]
        if names:
            index = (names.index(self.followed) + 1) % len(names) if self.followed in names else 0
            self.follow(names[index])
            self._first_row = index
