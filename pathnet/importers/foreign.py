"""The base of schemas for formats that others define, and may extend."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import Final

from pydantic import BaseModel, model_validator

from libfiles.names import listed
from libfiles.reading import Schema

# Keys that only label or describe a thing, and so could change nothing in a run.
_LABELS: Final = frozenset(
    {"schema", "id", "name", "UUID", "description", "picture", "library version"}
)


class Foreign(Schema):
    """An unknown key is passed over, unless it looks like a misspelling of one that is absent."""

    @model_validator(mode="before")
    @classmethod
    def _without_extensions(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        absent = known.keys() - data.keys()
        return {
            key: value
            for key, value in data.items()
            if value is not None or (key in known and known[key].is_required())
            if key in known or get_close_matches(str(key)[:100].casefold(), absent, cutoff=0.85)
        }


def unused_keys(data: object, checked: BaseModel) -> list[str]:
    """A sentence that names the keys that were passed over, if there are any."""
    keys = listed((repr(key) for key in _passed_over(data, checked)), 10)
    return [f"Not used: {keys}."] if keys else []


def _passed_over(data: object, checked: object) -> Iterator[object]:
    if isinstance(data, dict) and isinstance(checked, BaseModel):
        names = {field.alias or name: name for name, field in type(checked).model_fields.items()}
        for key, value in data.items():
            if key in names:
                yield from _passed_over(value, getattr(checked, names[key]))
            elif key not in _LABELS and value is not None:
                yield key
    elif isinstance(data, list) and isinstance(checked, list):
        for entry, taken in zip(data, checked, strict=True):
            yield from _passed_over(entry, taken)


def require_in_order(positions: Sequence[float], may_fall: bool = False) -> None:
    falls = may_fall and positions[-1] < positions[0]
    for one, other in pairwise(positions):
        if other >= one if falls else other <= one:
            way = "all rise or all fall" if may_fall else "rise"
            raise ValueError(f"positions must {way}, but {other:.10g} follows {one:.10g}")
