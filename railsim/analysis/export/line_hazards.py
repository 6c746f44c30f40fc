"""The hazards that lay on the railway in a session, each from its beginning to its end."""

from typing import NamedTuple

from libdb.log import Event
from libnet.hazards import ON_A_TRACK
from libnet.row_reader import hazard_of
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder


class HazardSpell(NamedTuple):
    at_s: float
    until_s: float | None  # None if it lasted to the end.
    kind: str
    name: str
    variant: str
    from_m: float | None
    to_m: float | None
    value: float | None


def hazard_spells(session: SessionFolder) -> list[HazardSpell]:
    spells: dict[int, HazardSpell] = {}
    with reading(session, None):
        for row in session.rows(None, Event.HAZARD):
            number, kind, _, variant, from_m, to_m, value, _ = hazard_of(row)
            if not row.value:
                spells[number] = spells[number]._replace(until_s=row.time_s)
                continue
            ends_m = (from_m, to_m) if kind in ON_A_TRACK else (None, None)
            name = row.fields["name"]
            spells[number] = HazardSpell(
                row.time_s, None, kind, name, variant, *ends_m, value or None
            )
    return list(spells.values())
