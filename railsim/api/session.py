"""A recorded session as users' programs see it: its folder, joined to what can be done with it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railsim.engine.plugins.loading import PluginFiles, load_plugins
from railsim.engine.session.folder import SessionFolder, open_folder

if TYPE_CHECKING:
    from pandas import DataFrame

    from railsim.engine.simulation import Simulation


class Session(SessionFolder):
    """One recorded run of the simulator. Logs are read when asked for, and streamed."""

    def score(self, plugins: PluginFiles = None) -> dict[str, Any]:
        """What `railsim score --json` prints. The scores of `plugins` are worked out anew."""
        from railsim.analysis.scoring import score_session

        return dict(score_session(self, load_plugins(plugins)).as_json())

    def table(
        self,
        name: str,
        *,
        block_s: float | None = None,
        lock: str | Sequence[str] = (),
        plugins: PluginFiles = None,
    ) -> "DataFrame":
        """One of the tables of `railsim export`, which has the same options."""
        from railsim.analysis.export import ExportOptions, read_sources
        from railsim.analysis.export.arrow import data_frame

        options = ExportOptions(True, block_s, [lock] if isinstance(lock, str) else lock)
        loaded = load_plugins(plugins)
        (source,) = read_sources(self.folder, [self.folder], lambda _: None, loaded, options)
        return data_frame(source, name)

    def verify(self) -> bool:
        """Whether running it again from its inputs gives the same drive and rows."""
        from railsim.engine.rerun import verify

        return verify(self).identical

    def simulation_at(self, time_s: float, plugins: PluginFiles = None) -> "Simulation":
        """The simulation as it was at that moment, ready to go on or to be forked."""
        from railsim.engine.simulation import Simulation

        return Simulation.replaying(self, time_s, plugins)


def open_session(folder: str | Path) -> Session:
    """A recorded session, whether complete or cut short."""
    opened = open_folder(folder)
    return Session(opened.folder, opened.meta)
