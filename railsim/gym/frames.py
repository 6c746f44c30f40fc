"""Pictures of the agent's cab: the view above the panel, drawn by the real displays."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from dashboard_server import Panel
from libdb.inputs import Inputs
from libnet.link import Picture
from libnet.messages import Command
from libui.offscreen import ensure_context, render
from otw_server import View
from railsim.engine.plugins.plugin import Plugins
from railsim.engine.simulation import Simulation
from railsim.playback.plugin_aids import aid_elements

_WIDTH: Final = 800
_HEIGHT: Final = 448  # Of each display. Video encoders prefer a multiple of 16.


class CabCamera:
    """It is the displays' `Link`. They only watch, so what they send is dropped."""

    def __init__(self, inputs: Inputs, plugins: Plugins) -> None:
        self.inputs = inputs
        self.picture = Picture()
        ensure_context()
        self._view = View(self, smooth=True)
        self._panel = Panel(self, added=aid_elements(inputs.plan, plugins))
        self._shown: Simulation | None = None

    def frame(self, simulation: Simulation, train_id: str) -> NDArray[np.uint8]:
        if simulation is not self._shown:
            self._shown = simulation
            self._panel.recall([])
        self.picture = simulation.picture(train_id)
        return np.vstack([render(each, _WIDTH, _HEIGHT) for each in (self._view, self._panel)])

    def poll(self) -> None:
        """`frame` keeps the picture up to date."""

    def now_s(self) -> float:
        return self.picture.train.time_s if self.picture.train else 0.0

    def send(self, command: Command) -> None:
        """Nothing that a display reports may change an episode."""
