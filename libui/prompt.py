"""A question over a blanked display: instructions, a break, a probe or a rating."""

import math
from collections.abc import Collection
from time import perf_counter

from libdb.vocabulary import Action
from libnet.link import Link
from libnet.messages import Command, Prompt, PromptKind
from libui import palette
from libui.canvas import Align, Box, Canvas
from libui.display import Display, Gesture, Key, Pointer, Viewport
from libui.fonts import runs_leftwards
from libui.language import Verbatim, translated
from libui.prompt_form import Form
from libui.reaction_page import ReactionPage

_LEAST_SIZE = (800, 450)
_COLUMN = 700.0
_BLANK = Prompt("", PromptKind.TEXT, "")
_ROW = 38.0
_MOST_ROWS = 5
_FIELD_HEIGHTS = {PromptKind.SCALE: 130.0, PromptKind.NUMBER: 70.0, PromptKind.FREE_TEXT: 150.0}
_ARM_S = 0.4  # A key meant for the train must not answer a question that has only just come.


class PromptDisplay(Display):
    """The link's prompt. While there is one, a window shows only this and gives it all input."""

    def __init__(self, link: Link, reaction_keys: Collection[str] = ("space",)) -> None:
        self._link, self._reaction_keys = link, reaction_keys
        self._prompt = _BLANK
        self._page: Page | ReactionPage = Page(Form(_BLANK), link)
        self._forms: dict[Prompt, Form] = {}  # So that going back shows what was entered.
        self._drawn: Display | None = None

    @property
    def page(self) -> "Page | ReactionPage":
        prompt = self._link.picture.prompt or _BLANK
        if prompt != self._prompt:
            self._prompt = prompt
            if prompt.kind is PromptKind.REACTION:
                self._page = ReactionPage(prompt, self._link, self._reaction_keys)
            else:
                self._page = Page(self._forms.setdefault(prompt, Form(prompt)), self._link)
        return self._page

    def update(self, now_s: float) -> bool:
        return self.page.update(now_s) or self.page is not self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn = self.page
        self._drawn.draw(viewport)

    def shown(self, now_s: float) -> None:
        self.page.shown(now_s)

    def on_key(self, key: Key) -> bool:
        return self.page.on_key(key)

    def on_text(self, text: str) -> bool:
        return self.page.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        return self.page.on_pointer(pointer)


def draw_blank(viewport: Viewport) -> None:
    with Canvas(viewport, *_LEAST_SIZE) as canvas:
        canvas.clear(palette.BACKGROUND)
        canvas.text("Please wait", canvas.box.centre, 18, palette.FAINT, "centre")


class Page(Display):
    """One prompt. With no title it asks nothing, and only keeps the display blank."""

    def __init__(self, form: Form, link: Link) -> None:
        self.form, prompt = form, form.prompt
        self.targets: dict[int, Box] = {}  # Where each choice or step of the scale was drawn.
        self.button = self.back_button = Box(0, 0, 0, 0)
        self._link = link
        self._opened_s = perf_counter()
        self._left_s = math.ceil(prompt.wait_s)
        self._answered = False
        self._canvas: Canvas | None = None

    def update(self, now_s: float) -> bool:
        before = self._left_s
        left_s = self.form.prompt.wait_s - max(now_s - self._opened_s, 0.0)
        self._left_s = max(math.ceil(left_s), 0)
        return self._left_s != before

    def on_key(self, key: Key) -> bool:
        if key.pressed and self._listening(key.at_s):
            if key.name == "enter":
                self._submit()
            elif key.name == "pageup":
                self._go_back()
            else:
                self.form.press(key.name)
        return True

    def on_text(self, text: str) -> bool:
        return self._listening(perf_counter()) and self.form.type(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        held = pointer.gesture in (Gesture.PRESS, Gesture.DRAG)
        if not (held and self._canvas and self._listening(pointer.at_s)):
            return False
        x, y = self._canvas.locate(pointer)
        for index, box in self.targets.items():
            if box.holds(x, y):
                self.form.chosen = index
        if pointer.gesture is Gesture.PRESS and self.button.holds(x, y):
            self._submit()
        elif pointer.gesture is Gesture.PRESS and self.back_button.holds(x, y):
            self._go_back()
        return True

    def _listening(self, at_s: float) -> bool:
        return not self._answered and at_s - self._opened_s >= _ARM_S

    @property
    def _ready(self) -> bool:
        return not self._left_s and self.form.answer() is not None

    def _submit(self) -> None:
        answer = self.form.answer()
        if answer is not None and not self._left_s:
            self._answered = True
            value, text = answer
            self._link.send(Command(Action.ANSWER, value, self.form.prompt.id, text))

    def _go_back(self) -> None:
        if self.form.prompt.can_go_back:
            self._answered = True
            self._link.send(Command(Action.GO_BACK, target=self.form.prompt.id))

    def draw(self, viewport: Viewport) -> None:
        prompt = self.form.prompt
        if self._answered or not prompt.title:
            draw_blank(viewport)
            return
        with Canvas(viewport, *_LEAST_SIZE) as canvas:
            self._canvas = canvas
            canvas.clear(palette.BACKGROUND)
            field_height = self._field_height()
            size, lines = _fitted(canvas, prompt.text, canvas.height - 150 - field_height)
            height = 110 + 1.45 * size * len(lines) + field_height
            x, y = (canvas.width - _COLUMN) / 2, (canvas.height - height) / 2
            edge, align = _margin(prompt.text or prompt.title, x, _COLUMN)
            canvas.text(prompt.title, (edge, y + 14), 26, palette.WHITE, align, True, _COLUMN)
            for row, line in enumerate(lines):
                canvas.text(line, (edge, y + 56 + 1.45 * size * row), size, palette.GREY, align)
            field = Box(x, y + height - 56 - field_height, _COLUMN, field_height)
            match prompt.kind:
                case PromptKind.CHOICE:
                    self._draw_choices(canvas, field)
                case PromptKind.SCALE:
                    self._draw_scale(canvas, field)
                case PromptKind.NUMBER:
                    self._draw_number(canvas, field)
                case PromptKind.FREE_TEXT:
                    self._draw_typing(canvas, field)
            self._draw_foot(canvas, Box(x, y + height - 40, _COLUMN, 40))

    def _field_height(self) -> float:
        prompt = self.form.prompt
        if prompt.kind is PromptKind.CHOICE:
            return (_ROW + 6) * math.ceil(len(prompt.choices) / self._columns())
        return _FIELD_HEIGHTS.get(prompt.kind, 0.0)

    def _columns(self) -> int:
        return math.ceil(len(self.form.prompt.choices) / _MOST_ROWS)

    def _draw_choices(self, canvas: Canvas, field: Box) -> None:
        choices, columns = self.form.prompt.choices, self._columns()
        width = (field.width + 8) / columns
        for index, choice in enumerate(choices):
            column, row = divmod(index, math.ceil(len(choices) / columns))
            box = Box(field.x + column * width, field.y + 6 + row * (_ROW + 6), width - 8, _ROW)
            self.targets[index] = box
            fill = palette.BLUE if index == self.form.chosen else palette.RAISED
            ink, y = palette.ink_on(fill), box.centre[1]
            canvas.rectangle(box, fill, 6)
            if index < 9:
                canvas.text(str(index + 1), (box.x + 20, y), 14, ink.faded(0.6), "centre", True)
            canvas.text(choice, (box.x + 42, y), 17, ink, fit=box.width - 52)

    def _draw_scale(self, canvas: Canvas, field: Box) -> None:
        form, labels = self.form, self.form.prompt.choices
        width = field.width / form.count
        for index in range(form.count):
            box = Box(field.x + index * width, field.y + 14, width, 46)
            self.targets[index] = box
            fill = palette.BLUE if index == form.chosen else palette.RAISED
            canvas.rectangle(box.inset(min(2.0, width / 6), 0), fill, 5)
            if form.numbered:
                number = f"{form.value_at(index):g}"
                canvas.text(number, box.centre, 17, palette.ink_on(fill), "centre")
        room = field.width / max(len(labels), 3) - 8
        for index, label in enumerate(labels):
            x = field.x + width / 2 + (field.width - width) * index / max(len(labels) - 1, 1)
            for row, line in enumerate(canvas.wrapped(label, 14, room)[:3]):
                half = canvas.text_width(line, 14) / 2
                at = min(max(x, field.x + half), field.right - half), field.y + 80 + 18 * row
                canvas.text(line, at, 14, palette.GREY, "centre")

    def _draw_number(self, canvas: Canvas, field: Box) -> None:
        prompt, box = self.form.prompt, Box(field.x, field.y + 10, 220, 52)
        wrong = self.form.typed.strip("-.") and self.form.answer() is None
        canvas.rectangle(box, palette.SURFACE, 6)
        canvas.outline(box, palette.ORANGE if wrong else palette.BLUE, 2, 6)
        y = box.centre[1]
        end = box.x + 16 + canvas.text(self.form.typed, (box.x + 14, y), 26, palette.WHITE)
        canvas.line((end, y - 14), (end, y + 14), palette.BLUE, 2)
        canvas.text(prompt.unit, (box.right + 14, y), 20, palette.GREY)
        if wrong:
            allowed = f"From {prompt.low:g} to {prompt.high:g}"
            canvas.text(allowed, (field.right, y), 15, palette.ORANGE, "right")

    def _draw_typing(self, canvas: Canvas, field: Box) -> None:
        box, typed = field.inset(0, 6), self.form.typed
        canvas.rectangle(box, palette.SURFACE, 6)
        canvas.outline(box, palette.BLUE, 2, 6)
        edge, align = _margin(typed, box.x + 14, box.width - 28)
        lines = canvas.wrapped(Verbatim(f"{typed}|"), 17, box.width - 28)
        for row, line in enumerate(lines[-5:]):
            canvas.text(line, (edge, box.y + 21 + 24 * row), 17, palette.WHITE, align)

    def _draw_foot(self, canvas: Canvas, foot: Box) -> None:
        self.button = Box(foot.right - 190, foot.y, 190, foot.height)
        fill = palette.BLUE if self._ready else palette.SURFACE
        ink = palette.ink_on(fill) if self._ready else palette.FAINT
        minutes, seconds = divmod(self._left_s, 60)
        label = f"{minutes}:{seconds:02}" if self._left_s else "Continue (Enter)"
        canvas.rectangle(self.button, fill, 6)
        canvas.text(label, self.button.centre, 16, ink, "centre", True, self.button.width - 12)
        right = self.button.x
        if self.form.prompt.can_go_back:
            self.back_button = box = Box(right - 148, foot.y, 140, foot.height)
            canvas.rectangle(box, palette.RAISED, 6)
            canvas.text("Back (PgUp)", box.centre, 16, palette.GREY, "centre", fit=box.width - 12)
            right = box.x
        lines = canvas.wrapped(self.form.hint, 14, right - foot.x - 12)[:2]
        for row, line in enumerate(lines):
            at = foot.x, foot.centre[1] + 18 * (row - (len(lines) - 1) / 2)
            canvas.text(line, at, 14, palette.MUTED)


def _margin(text: str, left: float, width: float) -> tuple[float, Align]:
    """Where the lines of a text begin."""
    return (left + width, "right") if runs_leftwards(translated(text)) else (left, "left")


def _fitted(canvas: Canvas, text: str, height: float) -> tuple[float, list[str]]:
    """The largest lettering at which a text fits, and its lines."""
    for size in range(19, 8, -1):
        lines = canvas.wrapped(text, size, _COLUMN)
        if 1.45 * size * len(lines) <= height:
            break
    return size, lines
