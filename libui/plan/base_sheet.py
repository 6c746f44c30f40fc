"""What any drawing of a railway offers: where places fall."""

from abc import abstractmethod

from librail.network import Network, Place
from libui.canvas import Box
from libui.steering import Steered


class BaseSheet(Steered):
    network: Network
    camera: object  # It is equal for as long as the picture stays where it is.

    @abstractmethod
    def frame(self, box: Box) -> None: ...

    @abstractmethod
    def point(self, place: Place) -> complex: ...

    @abstractmethod
    def heading(self, place: Place) -> complex: ...

    @abstractmethod
    def lamp(self, signal: int) -> complex: ...

    @abstractmethod
    def paths(self, road: int, start_m: float, end_m: float) -> list[list[complex]]:
        """The lines that show a stretch of a road."""

    @abstractmethod
    def centre_on(self, place: Place) -> None: ...
