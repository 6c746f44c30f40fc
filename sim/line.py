"""What a train knows of the track around it."""

from typing import Final

from libdb.settings import WeatherSettings
from libnet.messages import Wayside
from librail.course import Course
from librail.forking import Stateful
from librail.network import NORMAL, Lane, Network, Place, connection_ahead, exits
from librail.profile import look_ahead_m
from librail.rolling_stock import RollingStock

BEHIND_M: Final = 300.0  # Of the tail; further than any signal stands from its block's end.
RENEW_EVERY_M: Final = 5000.0


class Line(Stateful):
    """A course that moves on with the train. Its positions are the odometer's readings."""

    def __init__(
        self, network: Network, stock: RollingStock, start: Place, weather: WeatherSettings
    ) -> None:
        self.network = network
        self._length_m = stock.length_m
        self._ahead_m = look_ahead_m(stock) + RENEW_EVERY_M
        self._switches = [NORMAL] * len(network.connections)
        self._weather = weather.kind
        self._temperature_c = weather.temperature_c
        self._lay(start, 0.0)

    def hear(self, wayside: Wayside, front_m: float) -> bool:
        """Take in the switches and the weather. Says whether the course had to be laid anew."""
        changed = wayside.weather != self._weather or wayside.temperature_c != self._temperature_c
        self._weather, self._temperature_c = wayside.weather, wayside.temperature_c
        for connection, position in wayside.switches:
            changed = changed or self._switches[connection] != position
            self._switches[connection] = position
        if changed:
            self.renew(front_m)
        return changed

    def renew(self, front_m: float) -> None:
        self._keep_rails_under(front_m)
        self._lay(self.course.place(front_m), front_m)

    def turn(self, front_m: float) -> None:
        """The tail becomes the front, and the odometer reads on."""
        self._keep_rails_under(front_m)
        rear = self.course.place(front_m - self._length_m)
        self._lay(Place(rear.road, rear.offset_m, -rear.direction), front_m)

    def _keep_rails_under(self, front_m: float) -> None:
        """Whatever is said of a switch that the train is on, the train went the way it went."""
        legs = self.course.legs
        for index in range(1, len(legs)):
            behind, leg = legs[index - 1], legs[index]
            if front_m - self._length_m <= leg.start_m <= front_m:
                connection = connection_ahead(self.network, behind.road, behind.direction)
                for lane, position in exits(self.network, behind.road, behind.direction):
                    if lane == Lane(leg.road, leg.direction):
                        self._switches[connection] = position

    def _lay(self, front: Place, front_m: float) -> None:
        behind_m = self._length_m + BEHIND_M
        course = Course(self.network, front, self._switches, behind_m, self._ahead_m, front_m)
        self.course = course
        self.pieces = course.pieces(self._weather, self._temperature_c)
        self.limits = course.limits()
        self.blocks = course.blocks()
        self.marks = course.marks()
        self.crossings = course.crossings()
        self.renew_at_m = front_m + RENEW_EVERY_M
