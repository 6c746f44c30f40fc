"""Which columns of a table of trajectories tell its records apart, going by their headings."""

import re
from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

_NUMBERED: Final = "(id|no|nr|num|number|code|name)?"
_PARTICIPANT: Final = re.compile(f"(participant|subject|subj|sub|person|patient|driver){_NUMBERED}")
_RECORD: Final = re.compile(f"id|(trajectory|record|session|run|trial|drive|train){_NUMBERED}")


class RecordColumns(NamedTuple):
    """Rows belong to one record if they agree in all the `keys`."""

    keys: list[str]  # From the widest to the narrowest: the participant first, and `id` last.
    participant: str | None
    unused: list[str]


def record_columns(headings: Iterable[str], chosen: Sequence[str] = ()) -> RecordColumns:
    """`headings` are those other than time and state. `chosen` ones replace the usual keys."""
    folded = {heading: re.sub(r"[\W_]+", "", heading).casefold() for heading in headings}
    people = [heading for heading in folded if _PARTICIPANT.fullmatch(folded[heading])]
    records = [heading for heading in folded if _RECORD.fullmatch(folded[heading])]
    people.sort(key=lambda heading: not folded[heading].startswith("participant"))
    records.sort(key=lambda heading: folded[heading] == "id")
    keys = list(chosen or [*people, *records])
    participant = next(iter(people), None)
    return RecordColumns(keys, participant, [h for h in folded if h not in (*keys, participant)])
