"""Things to click, gathered as they are drawn."""

from collections.abc import Callable

from libui import palette
from libui.canvas import Box, Canvas

Press = Callable[[], object]


class Buttons:
    """Each has a name, which is its text unless it shows a picture."""

    def __init__(self) -> None:
        self.named: dict[str, tuple[Box, Press]] = {}

    def clear(self) -> None:
        self.named.clear()

    def add(self, name: str, box: Box, press: Press) -> None:
        """Make an area clickable, without drawing it."""
        self.named[name] = box, press

    def draw(
        self, canvas: Canvas, text: str, box: Box, press: Press | None, lit: bool = False,
        name: str = "",
    ) -> None:  # fmt: skip
        """With no `press` it is greyed out."""
        fill = palette.BLUE if lit else palette.RAISED
        canvas.rectangle(box, fill, 4)
        ink = palette.ink_on(fill) if press else palette.FAINT
        canvas.text(text, box.centre, 13, ink, "centre", lit, box.width - 6)
        if press:
            self.add(name or text, box, press)

    def click(self, x: float, y: float) -> bool:
        """Press the uppermost button at a point, and say whether there was one."""
        for box, press in reversed(self.named.values()):
            if box.holds(x, y):
                press()
                return True
        return False
