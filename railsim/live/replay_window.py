"""The replay's window, with the keys that branch it."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import Any, Final

from dashboard_server.alarms import CabSounds
from libfiles.errors import InputError
from libui.display import Key
from libui.sound import Speaker
from libui.window import run_window
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.ghosts import ghost_of, last_chances
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.session.folder import SessionFolder
from railsim.engine.workers import worker_pool
from railsim.playback.ghost import Ghost
from railsim.playback.player import Player
from railsim.playback.viewer import Viewer

_WINDOW: Final = (1600, 900)
_BRANCHES: Final = {"b": Brake.EMERGENCY, "s": Brake.SERVICE, "n": None}


class BranchingViewer(Viewer):
    """`brancher` works the branches out elsewhere, so that the picture never waits for them."""

    def __init__(
        self,
        player: Player,
        brancher: Executor,
        planner: Executor | None = None,
        plugins: Plugins = NO_PLUGINS,
    ) -> None:
        super().__init__(player, planner, plugins)
        self._brancher = brancher
        self._awaited: dict[Future[Any], Callable[[Any], None]] = {}
        self._searched: set[str] = set()  # The trains whose last chances have been asked for.
        self._ghost: Future[Ghost] | None = None

    def update(self, now_s: float) -> bool:
        player, train_id = self.player, self.player.train_id
        if train_id not in self._searched and player.story.has_close_calls:
            self._searched.add(train_id)
            self._ask(lambda marks: player.add_marks(train_id, marks), last_chances)
        for future in [future for future in self._awaited if future.done()]:
            try:
                self._awaited.pop(future)(future.result())
            except (InputError, BrokenExecutor) as error:
                player.tell(f"There can be no branches: {getattr(error, 'cause', error)}")
        return super().update(now_s)

    def on_key(self, key: Key) -> bool:
        player = self.player
        if key.pressed and key.name in _BRANCHES:
            self._branch(_BRANCHES[key.name])
        elif key.pressed and key.name == "g" and player.ghost:
            player.change_cabs()
        elif key.pressed and key.name == "backspace":
            self._ghost = None
            player.show_ghost(None)
        else:
            return super().on_key(key)
        return True

    def _branch(self, brake: Brake | None) -> None:
        player, train_id = self.player, self.player.train_id

        def show(ghost: Ghost) -> None:
            if self._ghost is future:
                player.show_ghost(ghost if player.train_id == train_id else None)

        player.tell("Working out the branch…")
        at_s = min(round(player.now_s(), 1), player.recorded_s)
        self._ghost = future = self._ask(show, ghost_of, at_s, brake)

    def _ask(
        self, then: Callable[[Any], None], work: Callable[..., Any], *arguments: object
    ) -> Future[Any]:
        folder, future = self.player.session.folder.resolve(), Future[Any]()
        try:
            future = self._brancher.submit(work, folder, self.player.train_id, *arguments)
        except BrokenExecutor as error:
            future.set_exception(error)
        self._awaited[future] = then
        return future


def watch(
    session: SessionFolder,
    at_s: float | None = None,
    train_id: str | None = None,
    plugins: Plugins = NO_PLUGINS,
) -> float:
    """Plays from the start, or waits at `at_s`. Gives the time at which the window was closed."""
    player = Player(session, train_id)
    if at_s is not None:
        player.wind_to(at_s)
    session.check_sounds()
    with ExitStack() as stack:
        brancher = stack.enter_context(worker_pool(1, session.folder))
        planner = stack.enter_context(ThreadPoolExecutor(1))
        sounds = stack.enter_context(closing(CabSounds(player, Speaker())))
        viewer = BranchingViewer(player, brancher, planner, plugins)
        started = at_s is not None

        def start_once_drawn(_: object) -> None:
            nonlocal started
            if not started:
                started = True
                player.toggle()

        def sound() -> None:
            sounds.poll(is_heard=player.playing and player.picture.speed == 1.0)

        title = f"railsim replay: {session.folder.resolve().name}"
        run_window(viewer, title, place=_WINDOW, poll=sound, on_frame=start_once_drawn)
    return min(player.now_s(), player.recorded_s)
