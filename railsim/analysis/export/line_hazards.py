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
    value: float | None
    from_m: float | None = None
    to_m: float | None = None


def hazard_spells(session: SessionFolder) -> list[HazardSpell]:
    spells: dict[int, HazardSpell] = {}
    with reading(session, None):
        for row in session.rows(None, Event.HAZARD):
            number, kind, _, variant, from_m, to_m, value, _ = hazard_of(row)
            if not row.value:
                spells[number] = spells[number]._replace(until_s=row.time_s)
                continue
            spell = HazardSpell(row.time_s, None, kind, row.fields["name"], variant, value or None)
            spells[number] = (
                spell._replace(from_m=from_m, to_m=to_m) if kind in ON_A_TRACK else spell
            )
    from_s = session.counted_from_s
    lasting = (each for each in spells.values() if each.until_s is None or each.until_s >= from_s)
    return [each._replace(at_s=max(each.at_s, from_s)) for each in lasting]
