"""What a replay shows: the cab's and the dispatcher's own displays above a timeline."""

from concurrent.futures import Executor
from enum import Enum
from itertools import cycle

from ctc.display import Dispatcher
from dashboard_server import Panel
from libui.display import Display, Gesture, Key, Pointer, Viewport
from otw_server import View
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.playback.cab_layout import split
from railsim.playback.player import Player
from railsim.playback.plugin_aids import aid_elements
from railsim.playback.story import MomentKind
from railsim.playback.timeline import LEAST_SIZE, STEP_S, TimelineBar

_SKIP_S, _LONG_SKIP_S = 5.0, 60.0


class ReplayLayout(Enum):
    """The cab's share of the width."""

    BOTH = 0.68
    CAB = 1.0
    MAP = 0.0


class Viewer(Display):
    def __init__(
        self,
        player: Player,
        planner: Executor | None = None,
        plugins: Plugins = NO_PLUGINS,
        has_controls: bool = True,
    ) -> None:
        self.timeline = TimelineBar(player, has_controls)
        self.player = player
        self._view = View(player)
        self._panel = Panel(player, None, planner, aid_elements(player.inputs.plan, plugins))
        self._map = Dispatcher(player, works=False)
        self._layouts = cycle(ReplayLayout)
        self._layout = next(self._layouts)
        self._places: dict[Display, Viewport] = {}
        self._held: Display | None = None  # A drag stays with the part in which it began.
        self._jumps = 0

    def update(self, now_s: float) -> bool:
        self.player.poll()
        changes = [part.update(now_s) for part in self._places if part is not self.timeline]
        return any(changes) or self.player.playing or self._jumps != self.player.jumps

    def draw(self, viewport: Viewport) -> None:
        if self._jumps != self.player.jumps:
            self._jumps = self.player.jumps
            self._panel.recall(self.player.recent_states())
        self._places = self._lay_out(viewport)
        for part, place in self._places.items():
            part.draw(place)

    def follow_on_map(self) -> None:
        """Once it has been drawn."""
        self._map.follow(self.player.train_id)

    def prepare(self) -> bool:
        return self._view.prepare()

    def on_key(self, key: Key) -> bool:
        player = self.player
        if not key.pressed:
            return False
        match key.name:
            case "space":
                player.toggle()
            case "left" | "right":
                skip_s = _LONG_SKIP_S if key.shift else _SKIP_S
                player.seek(player.now_s() + (skip_s if key.name == "right" else -skip_s))
            case "comma" | "less":
                player.step(-STEP_S)
            case "period" | "greater":
                player.step(STEP_S)
            case "up" | "down":
                player.change_speed(1 if key.name == "up" else -1)
            case "pageup" | "pagedown":
                player.jump(list(MomentKind), backwards=key.name == "pageup")
            case name if name in self.timeline.jumps:
                player.jump([self.timeline.jumps[name]], backwards=key.shift)
            case "l":
                player.jump([MomentKind.LAST_CHANCE], backwards=key.shift)
            case "0":
                player.seek(0.0)
            case "tab":
                player.change_train(-1 if key.shift else 1)
            case "v":
                self._layout = next(self._layouts)
            case _:
                return self._map.on_key(key)
        return True

    def on_pointer(self, pointer: Pointer) -> bool:
        if pointer.gesture not in (Gesture.DRAG, Gesture.RELEASE):
            under = (p for p, place in self._places.items() if place.holds(pointer.x, pointer.y))
            self._held = next(under, None)
        parts = list(self._places) if pointer.gesture is Gesture.MOVE else [self._held]
        return any([part.on_pointer(pointer) for part in parts if part is not None])  # noqa: C419

    def _lay_out(self, viewport: Viewport) -> dict[Display, Viewport]:
        width, height = LEAST_SIZE
        edge = 1 - min(height / width * viewport.width / viewport.height, 0.21)
        places: dict[Display, Viewport] = {self.timeline: viewport.part(0, edge, 1, 1)}
        if self._layout is not ReplayLayout.MAP:
            cab = viewport.part(0, 0, self._layout.value, edge)
            places[self._view], places[self._panel] = split(cab)
        if self._layout is not ReplayLayout.CAB:
            places[self._map] = viewport.part(self._layout.value, 0, 1, edge)
        return places
