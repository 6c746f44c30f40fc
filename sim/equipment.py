"""The cab's equipment: what has failed, whether the panel says so, and for how long."""

from typing import Final

from libdb.events import EventStream
from libdb.vocabulary import Equipment, Shows
from librail.forking import Stateful
from librail.units import ticks
from sim.events import EquipmentChanged

FOR_GOOD: Final = 1 << 40


def end_tick(tick: int, for_s: float) -> int:
    """Of something that lasts for good unless it is given a time."""
    return tick + ticks(for_s) if for_s > 0.0 else FOR_GOOD


class CabEquipment(Stateful):
    def __init__(self, events: EventStream) -> None:
        self._events = events
        self._mends_at_tick: dict[Equipment, int] = {}
        self.faults: dict[Equipment, Shows] = {}
        self.reported: tuple[Equipment, ...] = ()
        self.frozen_speed_ms: float | None = None

    def is_hidden(self, equipment: Equipment) -> bool:
        return equipment in self.faults and equipment not in self.reported

    def fail(self, equipment: Equipment, shows: Shows, for_s: float, speed_ms: float) -> None:
        self.faults[equipment] = shows
        self._mends_at_tick[equipment] = end_tick(self._events.tick, for_s)
        if equipment is Equipment.SPEEDOMETER and shows is Shows.NORMAL:
            self.frozen_speed_ms = speed_ms
        self._note(equipment, shows, True)

    def mend(self, by_tick: int) -> bool:
        """All that is due to work again by then. Says whether there was any."""
        due = [each for each, tick in self._mends_at_tick.items() if tick <= by_tick]
        for equipment in due:
            del self._mends_at_tick[equipment]
            if equipment is Equipment.SPEEDOMETER:
                self.frozen_speed_ms = None
            self._note(equipment, self.faults.pop(equipment), False)
        return bool(due)

    def _note(self, equipment: Equipment, shows: Shows, failed: bool) -> None:
        self.reported = tuple([each for each, way in self.faults.items() if way is Shows.FAULT])
        if self._events.observed:
            self._events.emit(EquipmentChanged(equipment, shows, failed))
