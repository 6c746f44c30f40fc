"""What a participant has so far entered in answer to a prompt."""

from libnet.messages import Prompt, PromptKind

_STEPS = {"left": -1, "up": -1, "right": 1, "down": 1}
_MOST_DIGITS = 9
_MOST_LETTERS = 2000


class Form:
    """Nothing is chosen at first: a default would pull answers towards itself."""

    def __init__(self, prompt: Prompt) -> None:
        self.prompt = prompt
        self.chosen: int | None = None
        self.typed = ""
        self.count = len(prompt.choices) if prompt.kind is PromptKind.CHOICE else 0
        if prompt.kind is PromptKind.SCALE:
            self.count = round((prompt.high - prompt.low) / prompt.step) + 1

    @property
    def hint(self) -> str:
        return {
            PromptKind.CHOICE: "Choose with the mouse, the arrow keys or a number",
            PromptKind.SCALE: "Choose with the mouse or the left and right arrow keys",
            PromptKind.NUMBER: "Type a number",
            PromptKind.FREE_TEXT: "Type your answer",
        }.get(self.prompt.kind, "")

    @property
    def numbered(self) -> bool:
        """Whether a scale is short enough for its steps to bear numbers."""
        return self.count <= 11

    def value_at(self, index: int) -> float:
        return round(self.prompt.low + index * self.prompt.step, 9)

    def press(self, key: str) -> None:
        scale = self.prompt.kind is PromptKind.SCALE
        if key == "backspace":
            self.typed = self.typed[:-1]
        elif key in _STEPS and self.count and not (scale and key in ("up", "down")):
            if self.chosen is None:
                self.chosen = self.count // 2 if scale else 0
            else:
                self.chosen = min(max(self.chosen + _STEPS[key], 0), self.count - 1)

    def type(self, text: str) -> bool:
        """Says whether any of the text could be part of an answer."""
        if self.prompt.kind is PromptKind.FREE_TEXT:
            self.typed = (self.typed + text)[:_MOST_LETTERS]
            return True
        if self.prompt.kind is PromptKind.NUMBER:
            allowed = "0123456789.-" if self.prompt.low < 0 and not self.typed else "0123456789."
            letters = "".join(letter for letter in text.replace(",", ".") if letter in allowed)
            self.typed = (self.typed + letters)[:_MOST_DIGITS]
            return bool(letters)
        choice = self.prompt.kind is PromptKind.CHOICE
        for index in range(self.count if choice or self.numbered else 0):
            if text == f"{index + 1 if choice else self.value_at(index):g}":
                self.chosen = index
                return True
        return False

    def answer(self) -> tuple[float, str] | None:
        """The value and text of the reply, once there is one. A choice's value is its index."""
        prompt = self.prompt
        if prompt.kind is PromptKind.TEXT:
            return (0.0, "") if prompt.title else None
        if prompt.kind is PromptKind.FREE_TEXT:
            return 0.0, self.typed.strip()
        if prompt.kind is PromptKind.NUMBER:
            try:
                number = float(self.typed)
            except ValueError:
                return None
            return (number, "") if prompt.low <= number <= prompt.high else None
        if self.chosen is None:
            return None
        if prompt.kind is PromptKind.SCALE:
            return self.value_at(self.chosen), ""
        return float(self.chosen), prompt.choices[self.chosen]
