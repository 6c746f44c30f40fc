"""From the end of the drive to the host's exit: gathering the logs, and saying farewell."""

import math
from typing import Final

from libnet.protocol import Farewell
from railsim.live.hosting.disk import Disk
from railsim.live.hosting.traffic import Traffic
from railsim.live.hosting.workstations import Workstations

_LOG_PATIENCE_S: Final = 15.0  # Of silence from a train whose log lacks its end.
_SLOW_S: Final = 2.0
_PARTING_S: Final = 3.0


class Closing:
    def __init__(
        self, reason: str, now_s: float, workstations: Workstations, traffic: Traffic, disk: Disk
    ) -> None:
        self.reason = reason
        self.dismissed_s: float | None = None
        self._begun_s = now_s
        self._asked_s = math.inf
        self._workstations = workstations
        self._traffic = traffic
        self._disk = disk

    def awaited(self, now_s: float) -> str:
        """What must still happen before the folder is whole."""
        for train in self._traffic.unfinished():
            seat = self._traffic.seat_of(train)
            heard_s = max(seat.channel.heard_s if seat else self._begun_s, self._begun_s)
            if now_s - heard_s < _LOG_PATIENCE_S and (seat or train not in self._traffic.abandoned):
                return f"the log of train {train}"
        return "" if self._disk.stored else self._disk.fault or "the disk"

    def is_slow(self, now_s: float) -> bool:
        """Counted from the first asking, as a study may have held the end back for long."""
        self._asked_s = min(self._asked_s, now_s)
        return now_s - self._asked_s > _SLOW_S

    def dismiss(self, now_s: float, more: bool) -> None:
        self.dismissed_s = now_s
        for seat in self._workstations.seats.values():
            stored = self._traffic.is_stored(seat.train)
            seat.channel.send(Farewell(self.reason, more, stored))

    def has_parted(self, now_s: float) -> bool:
        if self.dismissed_s is None:
            return False
        present = any(seat.heard for seat in self._workstations.seats.values())
        return not present or now_s - self.dismissed_s > _PARTING_S
