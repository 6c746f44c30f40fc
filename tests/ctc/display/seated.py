"""A whole desk on a simulation, with predictions that are made on the spot."""

from ctc.display import Dispatcher
from libnet.link import Phase, Picture
from librail.network import UP, Place
from libui.offscreen import render
from railsim.engine.prediction.running_ahead import Projection
from tests.pointing import HEIGHT, Hand
from tests.still_link import StillLink

SCALE = HEIGHT / 600


class InstantPredictor:
    def __init__(self, inputs):
        self._inputs, self._state, self._projection = inputs, None, None

    def latest(self, state):
        return self._from(state).prediction

    def preview(self, state, request):
        return self._from(state).preview(request)

    def _from(self, state):
        if state is not self._state:
            self._state, self._projection = state, Projection(self._inputs, state)
        return self._projection


class Seat(Hand):
    def __init__(self, inputs, world):
        self.world, self.network, self.refusals = world, inputs.network, []
        self.link = StillLink(inputs, Picture(Phase.RUNNING), on_command=self._obey)
        super().__init__(Dispatcher(self.link, predictor=InstantPredictor(inputs)), SCALE)
        self.run(0.2)

    @property
    def state(self):
        return self.link.picture.railway

    def run(self, seconds):
        self.world.run(round(50 * seconds))
        state, trains = self.world.railway.state(), self.world.trains
        markers = tuple(each.with_figures(trains[each.train].state()) for each in state.trains)
        self.link.picture.railway = state._replace(trains=markers)
        self.link.time_s = state.time_s
        self.display.graph.lines.note(self.state)

    def look(self, *size):
        self.display.update(0.0)
        return render(self.display, *size)

    def press(self, *names):
        for name in names:
            self.look()
            self.click(self.button(name))

    def track(self, block_name):
        block = next(block for block in self.network.blocks if block.name == block_name)
        return self.display.sheet.point(Place(block.road, (block.start_m + block.end_m) / 2, UP))

    def signal(self, name):
        return self.display.sheet.lamp(self.world.railway.infrastructure.names.signals[name])

    def _obey(self, command):
        if refusal := self.world.command(None, command._replace(sender="dispatcher")):
            self.refusals.append(refusal)
        self.run(0.2)
