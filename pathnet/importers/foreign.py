"""The base of schemas for formats that others define, and may extend."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise

from pydantic import model_validator

from libdb.reading import Schema


class Foreign(Schema):
    """An unknown key is passed over, unless it looks like a misspelling of one that is absent."""

    @model_validator(mode="before")
    @classmethod
    def _without_extensions(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        absent = known - data.keys()
        return {
            key: value
            for key, value in data.items()
            if value is not None
            if key in known or get_close_matches(str(key)[:100].casefold(), absent, cutoff=0.85)
        }


def require_rising(positions: Sequence[float]) -> None:
    for one, other in pairwise(positions):
        if other <= one:
            raise ValueError(f"positions must rise, but {other:.10g} follows {one:.10g}")
