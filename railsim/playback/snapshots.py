"""Pictures of one moment of a session, with no screen."""

from pathlib import Path

import numpy as np

from ctc.display import Dispatcher
from dashboard_server import Panel
from libfiles.errors import InputError
from libui.display import Display, Viewport
from libui.offscreen import Picture, ensure_context, render, save_png
from otw_server import View
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.session.folder import SessionFolder
from railsim.playback.cab_layout import split
from railsim.playback.player import Player
from railsim.playback.plugin_aids import aid_elements


class Photographer:
    """Pictures of one train at several moments."""

    def __init__(self, session: SessionFolder, train_id: str) -> None:
        ensure_context()
        self._player = player = Player(session, train_id)
        self._view, self._panel = View(player, smooth=True), Panel(player)
        self._map = Dispatcher(player, works=False)
        self._map.selection.change_view()

    def cab(self, at_s: float, width: int, height: int) -> Picture:
        """The view above the panel."""
        self._player.seek(at_s)
        self._panel.recall(self._player.recent_states())
        places = zip((self._view, self._panel), split(Viewport(0, 0, width, height)), strict=True)
        return np.concatenate([render(part, width, place.height) for part, place in places])

    def map(self, at_s: float, width: int, height: int) -> Picture:
        """Close up on the train."""
        self._player.seek(at_s)
        render(self._map, width, height)  # It follows only a train that it has drawn.
        if not self._map.selection.followed:
            self._map.follow(self._player.train_id)
        return render(self._map, width, height)


def write_snapshots(
    session: SessionFolder,
    folder: Path,
    at_s: float | None = None,
    train_id: str | None = None,
    plugins: Plugins = NO_PLUGINS,
) -> tuple[float, list[Path]]:
    """Gives the time shown, by default that of the highest risk, and the files."""
    player = Player(session, train_id)
    player.wind_to(_riskiest_s(player) if at_s is None else at_s)
    if folder.exists() and not folder.is_dir():
        raise InputError(folder, "this is a file; expected a folder for the three pictures")
    ensure_context()
    panel = Panel(player, added=aid_elements(session.inputs.plan, plugins))
    panel.recall(player.recent_states())
    displays: dict[Path, Display] = {
        folder / "view.png": View(player, smooth=True),
        folder / "dashboard.png": panel,
        folder / "dispatcher.png": Dispatcher(player, works=False),
    }
    for path, display in displays.items():
        save_png(render(display, 1280, 720), path)
    return player.now_s(), list(displays)


def _riskiest_s(player: Player) -> float:
    """Late in the stay, when whatever is at fault is nearest."""
    times_s, risks, _ = player.story
    if len(risks) < 2:
        return 0.0
    if player.inputs.plan.forecast_leads:  # It climbs to the very end, when little can be seen.
        return float(times_s[np.argmax(risks >= 0.9 * risks.max())])
    peak = int(np.argmax(risks[:-1]))
    return round(float(times_s[peak] + 0.8 * (times_s[peak + 1] - times_s[peak])), 2)
