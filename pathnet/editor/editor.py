"""The editor's window: what it shows, and what its keys and clicks do."""

from functools import partial

from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Key, Pointer, Viewport
from libui.plan.ground import round_step
from libui.plan.sheet import xy
from pathnet.checks import RouteFinding
from pathnet.editor import additions, alterations, cards
from pathnet.editor.bench import OBJECT, SELECT, TOOLS, Bench
from pathnet.editor.draft import Draft
from pathnet.editor.panes import canvas_for, lay_out
from pathnet.editor.plan_pane import PlanPane
from pathnet.editor.profile_pane import ProfilePane
from pathnet.editor.things import RoutePart, Thing

_DRAG_SLACK = 4.0
_FINDING_SCALE = 0.12
_KEYS = "Ctrl+Z: undo · Ctrl+Y: redo · Ctrl+S: save · Enter: type · Delete: delete · Esc: let go"


class Editor(Display):
    def __init__(self, draft: Draft) -> None:
        self.draft, self.bench, self.plan = draft, Bench(draft), PlanPane(draft)
        self.buttons = Buttons()
        self._first_finding = 0
        self._grabbed: complex | None = None  # Where the chosen thing was pressed on,
        self._dragged: complex | None = None  # and where it has been dragged to.
        self._frame(Viewport(0, 0, 1280, 720))

    @property
    def profile(self) -> ProfilePane:
        track = self.bench.track
        return ProfilePane(self._panes.profile, self.draft, track, self.plan.range_in_sight(track))

    def update(self, now_s: float) -> bool:
        return False  # Nothing changes but by a key or a click.

    def draw(self, viewport: Viewport) -> None:
        self._frame(viewport)
        self.buttons.clear()
        with canvas_for(viewport) as canvas:
            canvas.clear(palette.BACKGROUND)
            with canvas.clipped(self._panes.plan):
                self.plan.draw(canvas, self.bench.chosen)
            self.profile.draw(canvas, self.bench.chosen)
            self._draw_tools(canvas, self._panes.tools)
            self._draw_cards(canvas)
            self._draw_status(canvas, self._panes.status)
            if self._dragged is not None:
                canvas.arc(xy(self._dragged), 9, palette.BLUE, 2.5)

    def on_key(self, key: Key) -> bool:
        bench = self.bench
        if not key.pressed:
            return False
        if key.control:
            shortcuts = {
                "s": bench.save,
                "y": bench.redo,
                "z": bench.redo if key.shift else bench.undo,
            }
            shortcuts.get(key.name, lambda: None)()
        elif bench.typing:
            bench.press(key, bench.typing)
        elif key.name in ("delete", "backspace"):
            bench.delete()
        elif key.name in ("enter", "tab") and bench.chosen:
            bench.begin(0)
        elif key.name == "escape":
            bench.take(SELECT)
            bench.choose(())
        else:
            return self.plan.sheet.steer(key)
        return True

    def on_text(self, text: str) -> bool:
        self.bench.type(text)
        return self.bench.typing is not None

    def on_pointer(self, pointer: Pointer) -> bool:
        point, gesture = complex(*self._canvas.locate(pointer)), pointer.gesture
        if gesture is Gesture.MOVE:
            return False
        if gesture is Gesture.SCROLL:
            self._scroll(point, pointer.dy)
        elif gesture is Gesture.PRESS:
            self._press(point)
        elif self._grabbed is not None:
            self._drag(point, self._grabbed, gesture is Gesture.RELEASE)
        elif self.plan.sheet.handle(gesture, point):
            self._click(point)
        return True

    def _frame(self, viewport: Viewport) -> None:
        self._canvas = canvas_for(viewport)
        self._panes = lay_out(self._canvas)
        self.plan.sheet.frame(self._panes.plan)

    def _in_profile(self, point: complex) -> bool:
        return self._panes.profile.holds(*xy(point))

    def _thing_at(self, point: complex) -> Thing | None:
        if self._in_profile(point):
            return self.profile.thing_at(point)
        return self.plan.thing_at(point) if self._panes.plan.holds(*xy(point)) else None

    def _scroll(self, point: complex, notches: float) -> None:
        if self._panes.findings.holds(*xy(point)):
            self._first_finding -= round(notches)
        elif self._in_profile(point):
            track, at_m = self.bench.track.source.name, self.profile.position_m(point.real)
            self.plan.sheet.zoom(notches, self.plan.point(track, at_m))
        else:
            self.plan.sheet.handle(Gesture.SCROLL, point, notches)

    def _press(self, point: complex) -> None:
        bench = self.bench
        if not bench.commit() or self.buttons.click(*xy(point)):
            return
        thing = self._thing_at(point) if bench.tool == SELECT else None
        if thing and thing == bench.chosen and thing.part is not RoutePart.SEGMENT:
            self._grabbed = point
        elif self._in_profile(point):
            self._click(point)
        else:
            self.plan.sheet.handle(Gesture.PRESS, point)

    def _click(self, point: complex) -> None:
        bench, draft = self.bench, self.draft
        if bench.tool == SELECT:
            thing = self._thing_at(point)
            bench.take(SELECT)
            bench.choose(thing.keys if thing else ())
        elif bench.tool == OBJECT:
            if not self._in_profile(point):
                ground = self.plan.sheet.camera.to_ground(point)
                bench.add(partial(additions.add_object, draft, ground))
        elif spot := self._spot(point):
            track, at_m = draft.layout.tracks[spot[0]], self._rounded(spot[1], point)
            bench.add(partial(additions.ON_TRACK[bench.tool], draft, track, at_m))

    def _spot(self, point: complex) -> tuple[str, float] | None:
        if self._in_profile(point):
            return self.bench.track.source.name, self.profile.position_m(point.real)
        return self.plan.spot(point)

    def _rounded(self, at_m: float, point: complex) -> float:
        """No finer than the pointer can tell."""
        in_plan_m = 1 / self.plan.sheet.camera.scale
        unit_m = self.profile.metres_per_unit if self._in_profile(point) else in_plan_m
        step_m = round_step(max(unit_m, 1.0))
        return step_m * round(at_m / step_m)

    def _drag(self, point: complex, grabbed: complex, dropped: bool) -> None:
        draft, thing = self.draft, self.bench.chosen
        moved = self._dragged is not None or abs(point - grabbed) > _DRAG_SLACK
        self._grabbed, self._dragged = (
            (None, None) if dropped else (grabbed, point if moved else None)
        )
        if not (dropped and moved and thing):
            return
        with self.bench.attempt():
            if thing.part is RoutePart.OBJECT:
                alterations.move_object(draft, thing, self.plan.sheet.camera.to_ground(point))
                return
            if self._in_profile(grabbed):
                at_m = thing.at_m + (point - grabbed).real * self.profile.metres_per_unit
            else:
                track = draft.layout.tracks[alterations.carrier(draft, thing)]
                at_m = self.plan.position_on(track, point)
            alterations.move_along(draft, thing, self._rounded(at_m, grabbed))

    def _show(self, finding: RouteFinding) -> None:
        place = self.draft.layout.place(finding.track, finding.position_m)
        self.plan.sheet.centre_on(place, _FINDING_SCALE)

    def _draw_tools(self, canvas: Canvas, box: Box) -> None:
        bench, draft = self.bench, self.draft
        canvas.rectangle(box, palette.SURFACE)
        for index, tool in enumerate(TOOLS):
            button = Box(8 + 80 * index + 10 * bool(index), 8, 75, 28)
            self.buttons.draw(canvas, tool, button, partial(bench.take, tool), tool == bench.tool)
        for index, (text, press, lit) in enumerate(
            (
                ("Save", bench.save, draft.modified),
                ("Redo", bench.redo if draft.can_redo else None, False),
                ("Undo", bench.undo if draft.can_undo else None, False),
            )
        ):
            self.buttons.draw(canvas, text, Box(box.right - 83 - 80 * index, 8, 75, 28), press, lit)

    def _draw_cards(self, canvas: Canvas) -> None:
        bench, panes, findings = self.bench, self._panes, self.draft.findings
        if bench.chosen:
            cards.draw_form(
                canvas, panes.form, _title(bench.chosen), bench.fields, bench.typing,
                self.buttons, bench.begin, bench.actions(),
            )  # fmt: skip
        else:
            cards.draw_help(canvas, panes.form, self.draft.layout.route.name)
        first = self._first_finding = max(min(self._first_finding, len(findings) - 1), 0)
        cards.draw_findings(canvas, panes.findings, findings, first, self.buttons, self._show)

    def _draw_status(self, canvas: Canvas, box: Box) -> None:
        bench, y = self.bench, box.centre[1]
        if bench.refusal:
            canvas.rectangle(box.inset(8, 3), palette.ORANGE, 4)
            text = f"Not done. {bench.refusal}"
            canvas.text(text, (16, y), 13, palette.BACKGROUND, bold=True, fit=box.width - 32)
            return
        name = self.draft.path.name + " (not saved)" * self.draft.modified
        used = canvas.text(name, (box.right - 14, y), 12, palette.MUTED, "right", fit=300)
        where = "in the plan" if bench.tool == OBJECT else "on the track, or in the profile,"
        urgent = bench.notice or f"Click {where} to add: {bench.tool}" * (bench.tool != SELECT)
        ink = palette.BLUE if urgent else palette.MUTED
        canvas.text(urgent or _KEYS, (14, y), 12, ink, fit=box.width - used - 40)


def _title(thing: Thing) -> str:
    if thing.part is RoutePart.PRIMITIVE:
        return f"Part {int(thing.keys[-1]) + 1} of {thing.keys[-2]}"
    name = "Signals and block end" if thing.part is RoutePart.SIGNAL else thing.part.capitalize()
    return f"{name} · {thing.track}" if thing.track else name
