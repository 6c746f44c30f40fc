"""The work in hand: the tool that was picked, the thing that is chosen and the text typed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from libfiles.errors import InputError
from libfiles.reading.outline import Keys
from libui.display import Key
from pathnet.editor import additions, alterations
from pathnet.editor.alterations import Field
from pathnet.editor.cards import Typing
from pathnet.editor.draft import Draft
from pathnet.editor.things import RoutePart, Thing
from pathnet.laying import LaidTrack
from pathnet.scenery import READY_MADE

SELECT: Final = "Select"
OBJECT: Final = "Object"
TOOLS: Final = (SELECT, *additions.ON_TRACK, OBJECT)


class Bench:
    """A refused edit leaves the draft as it was, and its reason in `refusal`."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.tool = SELECT
        self.typing: Typing | None = None
        self.notice = self.refusal = ""
        self._chosen: Keys = ()
        self._track = ""

    @property
    def chosen(self) -> Thing | None:
        return self.draft.things.get(self._chosen)

    @property
    def track(self) -> LaidTrack:
        """The one that the profile shows."""
        tracks = self.draft.layout.tracks
        return tracks.get(self._track) or next(iter(tracks.values()))

    @property
    def fields(self) -> list[Field]:
        return alterations.fields_of(self.draft, self.chosen) if self.chosen else []

    def actions(self) -> dict[str, Callable[[], None]]:
        """What else can be done with the chosen thing."""
        thing, draft = self.chosen, self.draft
        if thing is None:
            return {}
        actions: dict[str, Callable[[], None]] = {"Delete": self.delete}
        if thing.part is RoutePart.SEGMENT:
            actions["Add after"] = lambda: self.add(
                lambda: additions.add_segment_after(draft, thing)
            )
        if thing.part is RoutePart.OBJECT:
            shape = draft.layout.route.scenery.objects[int(thing.keys[-1])].shape
            if shape not in READY_MADE:
                actions["Add part"] = lambda: self.add(
                    lambda: additions.add_primitive(draft, thing)
                )
            if (first := ("scenery", "shapes", shape, 0)) in draft.things:
                actions["Parts"] = lambda: self.choose(first)
        if thing.part is RoutePart.PRIMITIVE:
            following = (*thing.keys[:-1], int(thing.keys[-1]) + 1)
            following = following if following in draft.things else (*thing.keys[:-1], 0)
            actions["Next part"] = lambda: self.choose(following)
        return actions

    @contextmanager
    def attempt(self) -> Iterator[None]:
        self.notice = self.refusal = ""
        try:
            yield
        except InputError as error:
            key = error.place.removeprefix("route").removeprefix(", ")
            self.refusal = f"{key}: " * bool(key) + error.cause.partition("\n")[0]

    def choose(self, keys: Keys) -> None:
        self._chosen, self.typing = keys, None
        if self.chosen and self.chosen.track:
            self._track = self.chosen.track

    def take(self, tool: str) -> None:
        self.tool, self.typing, self.notice, self.refusal = tool, None, "", ""

    def add(self, addition: Callable[[], Keys]) -> None:
        """What was added is chosen, with its first key ready to be typed."""
        with self.attempt():
            self.choose(addition())
            self.tool = SELECT
            self.begin(0)

    def delete(self) -> None:
        if self.chosen:
            with self.attempt():
                alterations.delete(self.draft, self.chosen)
                self.choose(())

    def undo(self) -> None:
        self._travel(self.draft.undo)

    def redo(self) -> None:
        self._travel(self.draft.redo)

    def save(self) -> None:
        if self.commit():
            with self.attempt():
                self.draft.save()
                self.notice = f"Saved {self.draft.path}"

    def begin(self, index: int) -> None:
        self.typing = Typing(index, self.fields[index].text)

    def commit(self) -> bool:
        """Apply what was typed. If that is refused, it stays to be put right."""
        typing, thing = self.typing, self.chosen
        if typing and thing:
            with self.attempt():
                alterations.set_field(self.draft, thing, self.fields[typing.index], typing.text)
                self.typing = None
        return self.typing is None

    def type(self, text: str) -> None:
        if typing := self.typing:
            typing.text, typing.whole = (text if typing.whole else typing.text + text)[:200], False

    def press(self, key: Key, typing: Typing) -> None:
        """A key while typing."""
        if key.name in ("backspace", "delete"):
            typing.text, typing.whole = "" if typing.whole else typing.text[:-1], False
        elif key.name in ("right", "end"):
            typing.whole = False
        elif key.name == "escape":
            self.typing, self.refusal = None, ""
        elif key.name == "enter":
            self.commit()
        elif key.name in ("tab", "down", "up") and self.commit():
            step = -1 if key.shift or key.name == "up" else 1
            self.begin((typing.index + step) % len(self.fields))

    def _travel(self, step: Callable[[], None]) -> None:
        """The same keys may then lead to another thing, which must not pass for the chosen one."""
        before = len(self.draft.things)
        with self.attempt():
            step()
        self.choose(self._chosen if len(self.draft.things) == before else ())
