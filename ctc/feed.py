"""The part of the railway that one train is told about."""

from typing import Final

from ctc.crossings import Crossings
from ctc.tracked_train import TrackedTrain
from libnet.messages import Wayside
from librail.forking import Stateful
from librail.network import ConnectionKind, connection_ahead
from librail.weather import Weather

# These keep a wayside within one datagram.
MOST_SIGNALS: Final = 40
MOST_SWITCHES: Final = 40
MOST_CROSSINGS: Final = 10


class Feed(Stateful):
    def __init__(self, train: TrackedTrain) -> None:
        self._train = train
        self.signals: list[int] = []
        self.switches: list[int] = []
        self.crossings: list[int] = []
        self.stale = True

    def refocus(self) -> None:
        """After the train's course was laid anew."""
        train, network = self._train, self._train.network
        ahead = [b.signal for b in train.course_blocks if b.signal_m >= train.front_m]
        self.signals = ahead[:MOST_SIGNALS]
        passed = [connection_ahead(network, leg.road, leg.direction) for leg in train.course.legs]
        self.switches = [
            connection
            for connection in passed[:-1]
            if network.connections[connection].kind is ConnectionKind.SWITCH
        ][:MOST_SWITCHES]
        self.crossings = [landmark.number for landmark in train.crossings]
        self.stale = True

    def wayside(
        self,
        aspects: list[int],
        positions: list[int],
        crossings: Crossings,
        weather: Weather | None,
        temperature_c: float,
    ) -> Wayside:
        if not self._train.on_railway:
            return Wayside()
        near = [crossings.all[number] for number in self.crossings]
        states = [crossing.state() for crossing in near if not crossing.is_at_rest()]
        return Wayside(
            True,
            tuple([(signal, aspects[signal]) for signal in self.signals if aspects[signal]]),
            tuple([(connection, positions[connection]) for connection in self.switches]),
            tuple(states[:MOST_CROSSINGS]),
            weather,
            temperature_c,
            self._train.collisions,
        )
