"""What a driver did and was shown, each at the moment of its key press or its frame."""

from bisect import bisect_left
from math import inf
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.vocabulary import DRIVER_ACTIONS, Action

_DRIVING: Final = frozenset(DRIVER_ACTIONS) - {Action.REACT}
_LEVERS: Final = (Action.LEVER, Action.LEVER_STEP)
_TURNS: Final = (Action.CHANGE_ENDS, Action.REVERSER)


class Act(NamedTuple):
    at_s: float
    action: str


class Conduct:
    """Takes a train's rows in order. Where a row has no stamp, its own time stands in."""

    EVENTS: Final = frozenset({Event.COMMAND, Event.DELIVERED, Event.APPLIED})

    def __init__(self, picture_age_s: float = 0.0) -> None:
        """`picture_age_s` is how late a remote driver saw what has no stamp of its own."""
        self.picture_age_s = picture_age_s
        self.pressed_s = 0.0  # Of the command that is being carried out.
        self.lever = 0.0
        self.acts: list[Act] = []
        self.brakings_s: list[float] = []  # Each time that the driver braked, or braked harder.
        self.turns: list[Row] = []  # Where the train began to face the other way.
        self.reactions_s: dict[str, list[float]] = {}  # By task.
        self._frames: dict[str, list[tuple[float, float]]] = {}  # Each row's time, and its stamp.

    def take(self, row: Row, fields: dict[str, str]) -> None:
        action = fields["action"]
        if row.event == Event.COMMAND:
            self.pressed_s = at_s = pressed_s(row) if "at_s" in fields else row.time_s
            if action == Action.SHOWN:
                self._frames.setdefault(fields.get("target", ""), []).append((row.time_s, at_s))
            elif action == Action.REACT:
                self.reactions_s.setdefault(fields.get("target", ""), []).append(at_s)
            elif action in _DRIVING and "relayed" not in fields:
                self.acts.append(Act(at_s, action))
        elif row.event == Event.DELIVERED:
            self.pressed_s = row.value or 0.0
        elif action == Action.EMERGENCY:
            self.brakings_s.append(self.pressed_s)
        elif action in _LEVERS:
            if (row.value or 0.0) < min(self.lever, 0.0):
                self.brakings_s.append(self.pressed_s)
            self.lever = row.value or 0.0
        elif action in _TURNS:
            self.turns.append(row)

    def close(self) -> None:
        """Stamps from several windows may have arrived out of order."""
        self.acts.sort()
        for times_s in (self.brakings_s, *self.reactions_s.values()):
            times_s.sort()

    def shown_s(self, stimulus: str, from_s: float, until_s: float = inf) -> float | None:
        """The first frame that a display told of between two times."""
        frames = self._frames.get(stimulus, ())
        return min((at_s for told_s, at_s in frames if from_s <= told_s < until_s), default=None)

    def first_act(self, from_s: float, until_s: float, action: str | None = None) -> Act | None:
        for index in range(bisect_left(self.acts, (from_s,)), len(self.acts)):
            if self.acts[index].at_s >= until_s:
                break
            if action in (None, self.acts[index].action):
                return self.acts[index]
        return None


def first_within(times_s: list[float], from_s: float, until_s: float) -> float | None:
    first = bisect_left(times_s, from_s)
    return next((at_s for at_s in times_s[first : first + 1] if at_s < until_s), None)


def seconds_from(onset_s: float, time_s: float | None) -> float | None:
    return None if time_s is None else round(time_s - onset_s, 6)
