"""The dispatcher's desk: it puts the parts together, and hands keys and clicks to each."""

from functools import partial

from ctc.display import alarm_list, bars, cards, notices, wording
from ctc.display.detail import detail_of
from ctc.display.graph import Future, TrainGraph
from ctc.display.indications import Indications
from ctc.display.layout import canvas_for, lay_out
from ctc.display.panel_view import PanelView
from ctc.display.radio import RadioBar
from ctc.display.selection import UNKNOWN, Selection
from ctc.display.view import RailwayView, Scene, ShownSites
from ctc.display.work import Work
from libdb.vocabulary import Action
from libnet.link import Link, Phase
from libnet.messages import Alarm, Command
from libnet.prediction import Holdup, Predictor
from librail.network import DOWN, NONE, UP
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Key, Pointer, Viewport
from libui.layer import Layer
from libui.plan.base_sheet import BaseSheet
from libui.plan.labels import LabelPlacer
from libui.plan.sheet import xy
from libui.plan.sites import SiteKind

_MOVEMENT_EVERY_S = 0.25  # Trains creep across a plan; anything else is drawn at once.
_HELP = "Drag: pan · Wheel: zoom · Home: all · T: train · O: map or panel · G: graph"
_WORKING_HELP = " · R: routes · U, D: hold or release · Space: acknowledge"
_GRAPH_HELP = "Click a conflict to put the delayed train first"


class Dispatcher(Display):
    """Unless it `works` the railway, as in a replay it does not, it can only be looked at."""

    def __init__(self, link: Link, works: bool = True, predictor: Predictor | None = None) -> None:
        self._link, self._works, self._plan = link, works, link.inputs.plan
        self._predictor = predictor
        self.buttons = Buttons()
        self.radio = RadioBar(self._send if works else None)
        self.work = Work(self._plan, self._send, predictor)
        self.selection = Selection(link, self.work if works else None, self._send)
        self.graph = TrainGraph(link.inputs)
        self.shows_graph = False
        self._future = Future()
        self._first_train = self._first_alarm = 0
        self._ground, self._still = Layer(), Layer()
        self._drawn_s = 0.0
        self._frame(Viewport(0, 0, 1280, 720))
        self._labels = LabelPlacer(self._layout.plan)

    @property
    def view(self) -> RailwayView:
        return self.selection.view

    @property
    def sheet(self) -> BaseSheet:
        return self.view.sheet

    @property
    def sites(self) -> ShownSites:
        return self.selection.sites

    def follow(self, train: str) -> None:
        """Or take it as the other train of an order, if one is awaited."""
        own, goes_first = self.selection.followed, self.work.goes_first
        if goes_first is not None and own not in ("", train):
            self.work.propose_order(*((own, train) if goes_first else (train, own)))
        else:
            self.work.let_go()
            self.selection.follow(train)

    def update(self, now_s: float) -> bool:
        state, drawn = self._link.picture.railway or UNKNOWN, self.selection.indications.state
        if self._look_ahead():
            return True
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
        selection, state = self.selection, self._link.picture.railway or UNKNOWN
        selection.indications = Indications(self._link.inputs, state)
        self.graph.lines.note(state)
        self._frame(viewport)
        selection.keep_up()
        self.buttons.clear()
        if self.shows_graph:
            self._draw_graph(viewport)
        else:
            self._draw_railway(viewport)
        with canvas_for(viewport) as canvas:
            self._draw_header_and_footer(canvas)
            self._draw_bars(canvas)
            self._draw_cards(canvas)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        self._frame(viewport)
        boxes = self._layout._asdict().items()
        return {name: self._canvas.pixels(box) for name, box in boxes if box.height}

    def on_key(self, key: Key) -> bool:
        selection = self.selection
        if not key.pressed:
            if key.name == "m" and self.radio.draft is None:  # By now, its letter has gone by.
                self.radio.begin()
            return key.name == "m"
        if self.radio.on_key(key, selection.followed):
            return True
        if (self.graph if self.shows_graph else self.sheet).steer(key):
            if not (self.shows_graph or key.name in ("plus", "equal", "minus")):
                selection.followed = ""
            return True
        match key.name:
            case "u" | "d":
                selection.work_signal(UP if key.name == "u" else DOWN, key.shift)
            case "bracketleft" | "bracketright":
                selection.step_block(1 if key.name == "bracketright" else -1)
            case "tab" | "o":  # In a replay, Tab changes the train.
                self._change_view()
            case "g":
                self._toggle_graph()
            case "t":
                self._follow_next()
            case "r":
                self.work.change_tool()
            case "enter":
                self.work.confirm()
            case "space":
                for alarm in alarm_list.in_order(selection.indications.state)[:1]:
                    self._acknowledge(alarm)
            case "escape":
                if not self.work.let_go():
                    selection.chosen, selection.followed = None, ""
            case _:
                return False
        return True

    def on_text(self, text: str) -> bool:
        return self.radio.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        x, y = self._canvas.locate(pointer)
        layout, selection = self._layout, self.selection
        steered = self.graph if self.shows_graph else self.sheet
        before = steered.camera, self._hint()
        is_on_railway = layout.plan.holds(x, y) and not self.shows_graph
        selection.pointed = complex(x, y) if is_on_railway else None
        if pointer.gesture is Gesture.PRESS and self.buttons.click(x, y):
            return True
        if pointer.gesture is Gesture.SCROLL and not layout.plan.holds(x, y):
            self._first_train -= round(pointer.dy) * layout.trains.holds(x, y)
            self._first_alarm -= round(pointer.dy) * layout.alarms.holds(x, y)
            return True
        if steered.handle(pointer.gesture, complex(x, y), pointer.dy):
            selection.click(pointer)
            return True
        if pointer.gesture is Gesture.DRAG and is_on_railway and steered.camera != before[0]:
            selection.followed = ""
        return (steered.camera, self._hint()) != before

    def _frame(self, viewport: Viewport) -> None:
        self._canvas = canvas_for(viewport)
        trains, hazards = len(self._plan.trains), self._plan.forecast_leads
        self._layout = lay_out(self._canvas, trains, self._works, hazards)
        self.sheet.frame(self._layout.plan)
        self.graph.frame(self._layout.plan, self.selection.indications.state.time_s)

    def _look_ahead(self) -> bool:
        """Says whether there is news. Nothing is predicted while nobody looks."""
        state, before = self._link.picture.railway, self._future
        if state is None or self._predictor is None:
            return False
        has_come, preview = self.work.await_preview(state), self.work.preview
        if preview and not preview.refusal:
            self._future = Future(preview.without, preview.prediction)
        else:
            self._future = Future(self._predictor.latest(state) if self.shows_graph else None)
        return has_come or self._future != before

    def _draw_railway(self, viewport: Viewport) -> None:
        selection, scene = self.selection, self.selection.scene()
        ground = self.view, self.sheet.camera, scene.ground, selection.chosen is None
        self._still.show(
            viewport, (ground, scene.wayside), partial(self._draw_still, scene, ground)
        )
        with canvas_for(viewport) as canvas, canvas.clipped(self._layout.plan):
            site = selection.pointed_site
            if site and site.kind is not SiteKind.BLOCK:
                canvas.arc(xy(site.point), 11, palette.BLUE, 1.5)
            self.view.draw_trains(canvas, scene, self._labels.copy(), self.buttons, self.follow)

    def _draw_still(self, scene: Scene, ground_key: object, viewport: Viewport) -> None:
        self._ground.show(viewport, ground_key, partial(self._draw_ground, scene))
        with canvas_for(viewport) as canvas, canvas.clipped(self._layout.plan):
            self.view.draw_wayside(canvas, scene)

    def _draw_ground(self, scene: Scene, viewport: Viewport) -> None:
        with canvas_for(viewport) as canvas:
            self._draw_furniture(canvas)
            with canvas.clipped(self._layout.plan):
                self._labels = self.view.draw_ground(canvas, scene)

    def _draw_graph(self, viewport: Viewport) -> None:
        selection, state, future = self.selection, self.selection.indications.state, self._future

        def draw_lines(viewport: Viewport) -> None:
            with canvas_for(viewport) as canvas:
                self._draw_furniture(canvas)
                self.graph.draw(canvas, state, future, selection.followed)

        shown = future, len(state.trains), selection.followed
        key = self.graph.camera, shown, selection.chosen is None
        self._still.show(viewport, key, draw_lines)
        self.graph.offer(self.buttons, self.follow, self._weigh)

    def _draw_furniture(self, canvas: Canvas) -> None:
        layout = self._layout
        canvas.clear(palette.BACKGROUND)
        canvas.rectangle(layout.header, palette.SURFACE)
        for box in (layout.work, layout.radio, layout.trains, layout.detail, layout.alarms):
            if box.height:
                cards.draw_card(canvas, box)
        if self.selection.chosen is None:
            cards.draw_key(canvas, layout.key, self._plan)

    def _draw_header_and_footer(self, canvas: Canvas) -> None:
        header, footer = self._layout.header, self._layout.footer
        state = self.selection.indications.state
        first = Box(header.right - 138, header.centre[1] - 13, 62, 26)
        shows_other = isinstance(self.view, PanelView) != self.shows_graph
        self.buttons.draw(
            canvas, "Map" if shows_other else "Panel", first, self._change_view, name="view"
        )
        second = first._replace(x=first.right + 4)
        self.buttons.draw(canvas, "Graph", second, self._toggle_graph, self.shows_graph, "graph")
        notices.draw_header(canvas, header._replace(width=first.x), self._link.inputs, state)
        if refusal := wording.refusal(state, self._link.picture.speed):
            notices.draw_refusal(canvas, footer, refusal)
        else:
            hint = self._hint()
            notices.draw_help(
                canvas, footer, hint or _HELP + _WORKING_HELP * self._works, bool(hint)
            )

    def _draw_bars(self, canvas: Canvas) -> None:
        layout, selection = self._layout, self.selection
        indications, followed = selection.indications, selection.followed
        self.radio.draw(canvas, layout.radio, indications, followed, self.buttons)
        if self._works:
            menu = self.work.menu(indications, selection.chosen, followed)
            bars.draw_line(canvas, layout.work, "WORK", menu.line)
            bars.draw_choices(canvas, bars.button_row(layout.work), menu.choices, self.buttons)

    def _draw_cards(self, canvas: Canvas) -> None:
        layout, selection = self._layout, self.selection
        trains, alarms = (
            selection.indications.trains,
            alarm_list.in_order(selection.indications.state),
        )
        self._first_train = max(
            min(self._first_train, len(trains) - cards.rows_in(layout.trains)), 0
        )
        self._first_alarm = max(
            min(self._first_alarm, len(alarms) - cards.rows_in(layout.alarms)), 0
        )
        cards.draw_trains(
            canvas, layout.trains, self._plan, trains, self._first_train, selection.followed,
            self.buttons, self.follow,
        )  # fmt: skip
        alarm_list.draw_alarms(
            canvas, layout.alarms, alarms, self._first_alarm, self._plan.clock_s, self.buttons,
            self._attend_to,
        )  # fmt: skip
        if selection.chosen:
            detail = detail_of(self._plan, selection.indications, selection.chosen)
            send = self._send if self._works else None
            cards.draw_detail(canvas, layout.detail, detail, self.buttons, send)

    def _hint(self) -> str:
        if self.radio.draft is not None:
            return "Type the message · Enter: send · Esc: drop it"
        if self.shows_graph and any(holdup.other for holdup in self._future.holdups):
            return _GRAPH_HELP
        return self.selection.hint()

    def _change_view(self) -> None:
        """From the graph, back to the view that was there before."""
        if not self.shows_graph:
            self.selection.change_view()
        self.shows_graph = False

    def _toggle_graph(self) -> None:
        self.shows_graph, self.selection.pointed = not self.shows_graph, None

    def _weigh(self, holdup: Holdup) -> None:
        self.selection.followed = holdup.train
        if holdup.other:
            self.work.propose_order(holdup.train, holdup.other)

    def _attend_to(self, alarm: Alarm) -> None:
        self._acknowledge(alarm)
        self.work.let_go()
        if alarm.train and alarm.train != self.selection.followed:
            self.selection.follow(alarm.train)
        elif alarm.block != NONE and not alarm.train:
            self.selection.choose_block(alarm.block)

    def _acknowledge(self, alarm: Alarm) -> None:
        if not alarm.acknowledged:
            self._send(Command(Action.ACKNOWLEDGE_ALARM, alarm.number, at_s=self._link.now_s()))

    def _send(self, request: Command) -> None:
        """Nothing is asked on the strength of a picture that is not live."""
        picture = self._link.picture
        is_live = picture.railway and not picture.stale and picture.phase is not Phase.ENDED
        if self._works and is_live:
            self._link.send(request)

    def _follow_next(self) -> None:
        names = [train.train for train in self.selection.indications.trains]
        if names:
            followed = self.selection.followed
            index = (names.index(followed) + 1) % len(names) if followed in names else 0
            self.work.let_go()
            self.selection.follow(names[index])
            self._first_train = index
