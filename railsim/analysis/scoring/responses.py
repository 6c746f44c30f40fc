"""Response times: from the frame that showed a stimulus to the key that answered it.

Both moments are stamps on the session clock, so neither the tick nor the network is in the
figure. Where there is no stamp, as for a simulated driver, the row's own time stands in.
"""

from dataclasses import dataclass, field
from math import inf
from typing import TypeVar

from libdb.log import Event
from libdb.log_reader import Row
from libdb.vocabulary import Accident, Action
from railsim.analysis.scoring.conduct import Conduct, first_within, seconds_from
from railsim.analysis.scoring.encounters import Encounters
from railsim.analysis.scoring.results import FailureScore, ObstructionScore, VehicleScore

_Sighting = TypeVar("_Sighting", VehicleScore, ObstructionScore)
# How the rows of a simulated driver's glances and thoughts begin. They are not things that it did.
NOTE_ROWS = (f"action={Action.GLANCE}", f"action={Action.MIND}")
_COLLISIONS = (Accident.CROSSING_COLLISION, Accident.OBSTACLE_COLLISION)


@dataclass
class _Stimulus:
    onset: Row
    picture_age_s: float
    braking: bool = False
    shown_s: float | None = None
    ended_s: float = inf
    collided: bool = False
    responses: list[tuple[float, bool]] = field(default_factory=list)

    @property
    def at_s(self) -> float:
        return self.onset.time_s + self.picture_age_s if self.shown_s is None else self.shown_s

    def after_s(self, time_s: float | None) -> float | None:
        return seconds_from(self.at_s, time_s)


class Responses:
    """Takes a train's rows in order. A stamp may arrive late, so nothing is timed until the end."""

    EVENTS = Conduct.EVENTS | frozenset({
        Event.FAILURE, Event.RESPONSE, Event.MENDED, Event.VISIBLE, Event.CLEARED, Event.ACCIDENT,
    })  # fmt: skip

    def __init__(self, conduct: Conduct, from_s: float = 0.0) -> None:
        """What appeared before `from_s` is followed, but not scored. It feeds `conduct`."""
        self._conduct, self._from_s = conduct, from_s
        self.false_responses_s: list[float] = []
        self._failures: list[_Stimulus] = []
        self._vehicles: list[_Stimulus] = []  # And obstructions.
        self._latest: dict[str, _Stimulus] = {}

    def take(self, row: Row) -> None:
        fields, conduct = row.fields, self._conduct
        if row.event in Conduct.EVENTS:
            conduct.take(row, fields)
        match row.event:
            case Event.COMMAND:
                self._command(row, fields)
            case Event.FAILURE:
                self._failures.append(_Stimulus(row, conduct.picture_age_s))
                self._latest[_failure_of(row)] = self._failures[-1]
            case Event.RESPONSE if failure := self._latest.get(_failure_of(row)):
                failure.responses.append((conduct.pressed_s, fields["correct"] == "1"))
                if conduct.pressed_s in self.false_responses_s:
                    self.false_responses_s.remove(conduct.pressed_s)
            case Event.MENDED:
                self._latest[_failure_of(row)].ended_s = row.time_s
            case Event.VISIBLE if fields["stimulus"].startswith(("vehicle:", "obstruction:")):
                self._vehicles.append(_Stimulus(row, conduct.picture_age_s, conduct.lever < 0.0))
                self._latest[fields["stimulus"]] = self._vehicles[-1]
            case Event.CLEARED if vehicle := self._latest.get(fields["stimulus"]):
                vehicle.ended_s = min(vehicle.ended_s, row.time_s)
            case Event.ACCIDENT if fields["kind"] in _COLLISIONS:
                self._collision(row.time_s, fields.get("place", ""))

    def failures(self) -> list[FailureScore]:
        return [_score_failure(failure) for failure in self._counted(self._failures)]

    def vehicles(self, encounters: Encounters) -> list[VehicleScore]:
        return self._sightings("vehicle:", VehicleScore, encounters)

    def obstructions(self, encounters: Encounters) -> list[ObstructionScore]:
        return self._sightings("obstruction:", ObstructionScore, encounters)

    def _sightings(self, prefix: str, kind: type[_Sighting], met: Encounters) -> list[_Sighting]:
        seen = [each for each in self._vehicles if each.onset.fields["stimulus"].startswith(prefix)]
        return [self._score_sighting(each, kind, met) for each in self._counted(seen)]

    def _counted(self, stimuli: list[_Stimulus]) -> list[_Stimulus]:
        return [each for each in stimuli if each.onset.time_s >= self._from_s]

    def _command(self, row: Row, fields: dict[str, str]) -> None:
        if fields["action"] == Action.RESPOND and row.time_s >= self._from_s:
            self.false_responses_s.append(self._conduct.pressed_s)
        elif fields["action"] == Action.SHOWN:
            stimulus, at_s = self._latest.get(fields.get("target", "")), self._conduct.pressed_s
            if stimulus is not None:
                stimulus.shown_s = at_s if stimulus.shown_s is None else min(stimulus.shown_s, at_s)

    def _collision(self, time_s: float, crossing: str) -> None:
        for vehicle in reversed(self._vehicles):
            if vehicle.onset.fields.get("place") == crossing and vehicle.ended_s >= time_s:
                vehicle.collided, vehicle.ended_s = True, time_s
                return

    def _score_sighting(
        self, vehicle: _Stimulus, kind: type[_Sighting], met: Encounters
    ) -> _Sighting:
        onset, gone_s = vehicle.onset, vehicle.ended_s
        position_m = (onset.position_m or 0.0) + (onset.value or 0.0)
        return kind(
            vehicle.onset.fields.get("place", ""),
            at_s=vehicle.at_s,
            distance_m=vehicle.onset.value,
            speed_kmh=vehicle.onset.speed_kmh,
            response_s=vehicle.after_s(
                first_within(self._conduct.brakings_s, vehicle.at_s, gone_s)
            ),
            already_braking=vehicle.braking,
            collided=vehicle.collided,
            **met.with_hazard(position_m, onset.time_s, gone_s, vehicle.collided)._asdict(),
        )


def _failure_of(row: Row) -> str:
    return f"failure:{row.value or 0:.0f}"


def _score_failure(failure: _Stimulus) -> FailureScore:
    missed = not failure.responses and failure.ended_s < inf
    first_s, correct = next(iter(failure.responses), (None, False if missed else None))
    right_s = next((at_s for at_s, right in failure.responses if right), None)
    return FailureScore(
        kind=failure.onset.fields["kind"],
        at_s=failure.at_s,
        response_s=failure.after_s(first_s),
        correct=correct,
        corrected_s=failure.after_s(right_s),
        missed=missed,
    )
