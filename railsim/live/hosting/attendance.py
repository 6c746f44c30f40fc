"""Who should be in the session, and is not."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Final

from libdb.plan import Plan
from libdb.vocabulary import DriverKind
from libnet.protocol import CONTROLS, PANELS, VIEWS, Role
from railsim.live.hosting.seat import Seat

_PARTS: Final = {"view": VIEWS, "dashboard": PANELS}


class Attendance:
    """`expected` roles must be there to start. Those `awaited` must be there throughout."""

    def __init__(self, plan: Plan, expected: Collection[Role], awaited: Collection[Role]) -> None:
        self.absences: list[str] = ["the workstations"]
        self.unattended: set[str] = set()  # People's trains that must be braked.
        self._manned = plan.manned_ids
        self._pausing = plan.settings.lost_cab == "pause"
        self._expected = expected
        self._awaited = awaited
        self._had: set[tuple[str, str]] = set()  # Each cab's parts, once seen while running.

    def take(self, seats: Collection[Seat], drivers: Mapping[str, DriverKind], begun: bool) -> None:
        """`drivers` has the trains that run on workstations."""
        present: dict[str, set[Role]] = defaultdict(set)
        for seat in seats:
            if seat.ready:
                present[seat.train].add(seat.role)
        roles = set().union(*present.values())
        wanted = self._awaited if begun else [*self._expected, *self._awaited]
        absences = [f"the {role.word}" for role in wanted if role not in roles]
        loading = [] if begun else [seat for seat in seats if _is_loading(seat)]
        if not begun and not absences:
            absences += [f"train {train}" for train in self._manned if train not in drivers]
            absences += [f"{seat.name} to load" for seat in loading]
        self.unattended = set()
        for train in [train for train, driver in drivers.items() if driver is DriverKind.HUMAN]:
            lack = self._lack(train, present[train], begun)
            explained = any(seat.train == train for seat in loading)
            if lack and (self._pausing or not begun) and not explained:
                absences.append(lack)
            if lack and not (self._pausing and present[train] & CONTROLS):
                self.unattended.add(train)
        self.absences = list(dict.fromkeys(absences))

    def _lack(self, train: str, present: set[Role], begun: bool) -> str:
        if Role.TRAIN not in present:
            return f"train {train}"
        if not present & CONTROLS:
            return f"the cab or dashboard of {train}"
        for part, roles in _PARTS.items():
            if present & roles and begun:
                self._had.add((train, part))
            elif (train, part) in self._had:
                return f"the {part} of {train}"
        return ""


def _is_loading(seat: Seat) -> bool:
    return seat.health is None or (seat.heard and not seat.ready)
