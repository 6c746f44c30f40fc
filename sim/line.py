"""What a train knows of the track around it."""

from typing import Final

from libdb.plan import TrainPlan
from libdb.settings import WeatherSettings
from libnet.messages import LineHazard, Wayside
from librail.course import Course
from librail.forking import Stateful
from librail.network import Lane, Network, Place, connection_ahead, exits
from librail.profile import look_ahead_m
from librail.units import FAR_M
from sim.surroundings import Surroundings

BEHIND_M: Final = 300.0  # Of the tail; further than any signal stands from its block's end.
RENEW_EVERY_M: Final = 5000.0


class Line(Stateful):
    """A course that moves on with the train. Its positions are the odometer's readings."""

    def __init__(self, network: Network, train: TrainPlan, weather: WeatherSettings) -> None:
        stock = train.stock
        self.network = network
        self._length_m = stock.length_m
        self._ahead_m = look_ahead_m(stock) + RENEW_EVERY_M
        self._switches = train.start_switches(network)
        self._weather = weather.kind
        self._temperature_c = weather.temperature_c
        self.has_dry_rail = weather.dry_rail
        self._hazards: tuple[LineHazard, ...] = ()
        self._moving: tuple[int, ...] = ()
        self._lay(train.start, 0.0)

    def hear(self, wayside: Wayside, front_m: float) -> bool:
        """Take in the switches, weather and hazards. Says whether the course was laid anew."""
        changed = wayside.weather != self._weather or wayside.temperature_c != self._temperature_c
        changed = changed or wayside.hazards != self._hazards
        self._weather, self._temperature_c = wayside.weather, wayside.temperature_c
        self._hazards, self._moving = wayside.hazards, wayside.moving_switches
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

    @property
    def has_unset_switches(self) -> bool:
        return bool(self._moving) or bool(self.surroundings.open_switches)

    def unset_switches(self, from_m: float, to_m: float) -> list[tuple[int, bool]]:
        """Those between two points that are not set for the train, and whether each faces it."""
        found: list[tuple[int, bool]] = []
        for leg in self.course.legs[:-1]:
            if from_m <= leg.end_m < to_m:
                connection = connection_ahead(self.network, leg.road, leg.direction)
                ways = exits(self.network, leg.road, leg.direction)
                if len(ways) == 2:
                    is_unset = connection in self.surroundings.open_switches
                else:
                    is_unset = ways[0][1] != self._switches[connection]
                if is_unset or connection in self._moving:
                    found.append((connection, len(ways) == 2))
        return found

    def board_ms(self, front_m: float) -> float:
        """The lowest limit that binds the train here, of those that only boards tell of."""
        speed_ms = FAR_M
        for board in self.surroundings.boards:
            if board.start_m <= front_m < board.end_m + self._length_m:
                speed_ms = min(speed_ms, board.speed_ms)
        return speed_ms

    def next_edge_m(self, front_m: float) -> float:
        """Where the front next leaves a road, or the answers above may change."""
        edges_m = [leg.end_m for leg in self.course.legs]
        for span in self.surroundings.unfitted:
            edges_m += [span.start_m, span.end_m]
        for board in self.surroundings.boards:
            edges_m += [board.start_m, board.end_m + self._length_m]
        return min([edge_m for edge_m in edges_m if edge_m >= front_m], default=FAR_M)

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
        self.surroundings = Surroundings(course, self._hazards)
        if self.has_dry_rail:
            self.surroundings.patches = []
            for piece in self.pieces:
                piece.grip = 1.0
        self.limits = course.limits() + self.surroundings.restrictions
        self.blocks = course.blocks()
        self.marks = course.marks()
        self.crossings = course.crossings()
        self.laid_at_m, self.renew_at_m = front_m, front_m + RENEW_EVERY_M
