"""Starting the simulation of each episode, recorded or not."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from libdb.inputs import Inputs
from libdb.plan import TrainPlan
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.names import find_name
from libfiles.writing import not_written
from railsim.engine.batch.folder import seeded
from railsim.engine.plugins.loading import PluginFiles, load_plugins, load_sources
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from railsim.engine.session.folder import META_FILE, SessionFolder, create_session, discard_files
from railsim.engine.simulation import Simulation
from sim.drivers.custom import CUSTOM


class Episodes:
    """The scenario is resolved once. The agent's train is manned, and has no driver of its own."""

    def __init__(
        self,
        scenario: str | Path,
        train: str | None,
        duration_s: float | None,
        changes: Mapping[str, Any] | None,
        plugins: PluginFiles,
        out: str | Path | None,
    ) -> None:
        loaded = load_plugins(plugins)
        self.plugins = loaded.sources
        inputs = resolve(load_scenario(scenario, changes), duration_s=duration_s, plugins=loaded)
        for warning in scenario_warnings(inputs):
            warnings.warn(warning, stacklevel=1)
        ids = [each.id for each in inputs.plan.trains]
        name = inputs.plan.watched_trains[0].id if train is None else str(train)
        self.train_id = ids[find_name(name, ids, "train", "train")]
        trains = [_with_driver(each, self.train_id) for each in inputs.plan.trains]
        self.inputs = replace(inputs, plan=inputs.plan.model_copy(update={"trains": trains}))
        self._out = None if out is None else Path(out).absolute()
        self._number = 0
        if self._out and ((self._out / META_FILE).exists() or self._out.is_file()):
            raise InputError(out, "expected a folder for sessions, but this is a session or a file")

    def begin(self, seed: int) -> Simulation:
        load_sources(self.plugins)  # This may be a copy in another process.
        inputs = seeded(self.inputs, seed)
        return Simulation.of(
            inputs, session=self._session(inputs, self._out) if self._out else None
        )

    def end(self, simulation: Simulation) -> None:
        """An episode with no steps is not worth a session. Vector environments leave such ones."""
        simulation.close()
        if simulation.folder and simulation.time_s == 0.0:
            discard_files(simulation.folder, self.inputs)
            with suppress(OSError):
                simulation.folder.rmdir()

    def _session(self, inputs: Inputs, out: Path) -> SessionFolder:
        """Making the folder claims its number, so that several environments can share `out`."""
        try:
            out.mkdir(parents=True, exist_ok=True)
            while True:
                self._number += 1
                folder = out / f"episode-{self._number:06}"
                with suppress(FileExistsError):
                    folder.mkdir()
                    break
        except OSError as error:
            raise not_written(out, error) from None
        session = create_session(folder, inputs)
        session.update(driver=CUSTOM, drivers=session.meta.drivers | {self.train_id: CUSTOM})
        return session


def _with_driver(train: TrainPlan, agent_id: str) -> TrainPlan:
    """The simulated driver takes any other person's place."""
    if train.id == agent_id:
        own = {"driver": DriverKind.HUMAN, "manned": True, "plugin_driver": ""}
        return train.model_copy(update=own)
    if train.driver is DriverKind.HUMAN:
        return train.model_copy(update={"driver": DriverKind.SIMULATED})
    return train
