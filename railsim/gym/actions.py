"""The action spaces, and what an action asks of the train."""

from typing import Any, Final, NamedTuple

import numpy as np
from gymnasium.spaces import Box, Discrete, Space

from libfiles.errors import InputError, suggest

_NOTCHES: Final = 5  # On each side of neutral.
_EMERGENCY_ABOVE: Final = 0.5
_SIZES: Final = {"lever": 1, "lever_and_emergency": 2}
_KINDS: Final = (*_SIZES, "notches")


class Request(NamedTuple):
    lever: float
    emergency: bool = False


def action_space(kind: str) -> Space[Any]:
    if kind not in _KINDS:
        raise InputError("actions", f"found {kind!r}. {suggest(str(kind), _KINDS)}")
    if kind in _SIZES:
        return Box(-1.0, 1.0, (_SIZES[kind],), np.float32)
    return Discrete(2 * _NOTCHES + 2)


def read_action(action: Any, space: Space[Any]) -> Request:
    """A lever beyond its range is clipped, as a policy's noise may well put it there."""
    try:
        values: list[float] = np.asarray(action, np.float64).ravel().tolist()
    except (TypeError, ValueError):
        values = []
    if isinstance(space, Discrete):
        if len(values) == 1 and values[0] in range(space.n):
            return Request((values[0] - 1) / _NOTCHES - 1) if values[0] else Request(-1.0, True)
    elif (len(values),) == space.shape and not any(map(np.isnan, values)):
        lever = round(min(max(values[0], -1.0), 1.0), 3)
        return Request(lever, len(values) > 1 and values[1] > _EMERGENCY_ABOVE)
    raise InputError("the action", f"expected one of {space}, found {action!r}")
