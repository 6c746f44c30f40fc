"""What led up to an accident or a near miss, and what the driver did, from the train's log."""

from collections.abc import Iterator
from math import inf
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row
from libdb.vocabulary import NO_PENALTY, Action, Incident, Mind
from railsim.analysis.whatif.close_calls import CloseCall
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

LEAD_UP_S: Final = 180.0
_EVENTS: Final = (
    Event.COMMAND, Event.APPLIED, Event.VISIBLE, Event.CLEARED, Event.ALARM, Event.PENALTY,
    Event.INCIDENT, Event.RADIO, Event.SLIDE, Event.EQUIPMENT, Event.FAILURE, Event.MENDED,
    Event.RELEASE,
)  # fmt: skip
_ALARMS: Final = {
    "detector": "The detector reported a vehicle on the crossing ahead.",
    "takeover": "The automation asked to be relieved.",
}
_MINDS: Final[dict[str, str]] = {
    Mind.LAPSE: "The simulated driver's attention lapsed.",
    Mind.DISTRACTED: "The simulated driver was distracted.",
    Mind.DIVERTED: "The simulated driver was distracted.",
    Mind.SIGNAL_MISREAD: "The simulated driver misread the signal ahead.",
    Mind.SIGNAL_EXPECTED: "The simulated driver expected the signal ahead to clear.",
    Mind.PLACE_LOST: "The simulated driver mistook where the train was.",
    Mind.RAIL_MISJUDGED: "The simulated driver misjudged the rail.",
}


class Step(NamedTuple):
    at_s: float
    code: str
    text: str  # What the driver did lacks its subject, as in "sounded the horn".
    by_driver: bool = False


class Braking(NamedTuple):
    """A command for more brake than was on."""

    at_s: float
    lever: float | None  # None for the emergency brake.
    began_s: float  # When the spell of braking did.

    @property
    def is_full(self) -> bool:
        return self.lever is None or self.lever == -1.0


class Account(NamedTuple):
    steps: list[Step]
    warned_s: float | None  # When the hazard came into sight, or the detector reported it.
    response_s: float | None  # When the driver braked for it.


class DriveLog:
    def __init__(self, session: SessionFolder, train_id: str) -> None:
        self._session, self._train_id = session, train_id
        self._rows = list(session.rows(train_id, _EVENTS))
        self._released_s: dict[float, float] = {}  # When each spell of braking ended, by its start.
        with reading(session, train_id):
            self.brakings = list(self._brakings())

    def account(self, call: CloseCall, from_s: float) -> Account:
        """Nothing before `from_s` belongs to it."""
        from_s = max(from_s, call.at_s - LEAD_UP_S)
        rows = [row for row in self._rows if from_s <= row.time_s <= call.ended_s]
        with reading(self._session, self._train_id):
            steps = _circumstances(rows, call.at_s)
        warned_s = min((s.at_s for s in steps if s.code in ("sighting", "detector")), default=None)
        brakings = [
            each
            for each in self.brakings
            if from_s <= each.at_s <= call.ended_s
            and self._released_s.get(each.began_s, inf) >= min(call.at_s, warned_s or inf)
        ]
        answers = [each for each in brakings if each.at_s >= (warned_s or 0.0)]
        if not answers or any(each.is_full and each.at_s < answers[0].at_s for each in brakings):
            answers = brakings
        steps += _braking_steps(brakings, answers[:1])
        return Account(sorted(steps), warned_s, answers[0].at_s if answers else None)

    def responses_to_sightings_s(self) -> Iterator[float]:
        for row in self._rows:
            if row.event == Event.VISIBLE and "stimulus=signal:" not in row.detail:
                delays_s = ((each.at_s, each.at_s - row.time_s) for each in self.brakings)
                yield from (at_s for at_s, delay_s in delays_s if 0.0 <= delay_s <= LEAD_UP_S)

    def _brakings(self) -> Iterator[Braking]:
        lever, began_s, latched_s = 0.0, 0.0, list[float]()
        for row in self._rows:
            action = row.fields["action"] if row.event == Event.APPLIED else ""
            if action == Action.EMERGENCY:
                latched_s.append(row.time_s)
                yield Braking(row.time_s, None, row.time_s)
            elif row.event == Event.RELEASE:
                self._released_s |= dict.fromkeys(latched_s, row.time_s)
                latched_s = []
            elif action in (Action.LEVER, Action.LEVER_STEP):
                before, lever = lever, row.value or 0.0
                if lever < min(before, 0.0):
                    began_s = row.time_s if before >= 0.0 else began_s
                    yield Braking(row.time_s, lever, began_s)
                elif before < 0.0 <= lever:
                    self._released_s[began_s] = row.time_s


def _braking_steps(brakings: list[Braking], response: list[Braking]) -> Iterator[Step]:
    """The first, the response, and the first use of each brake in full."""
    in_full = [each for each in brakings if each.lever == -1.0]
    urgent = [each for each in brakings if each.lever is None]
    for each in dict.fromkeys([*brakings[:1], *response, *in_full[:1], *urgent[:1]]):
        if each.lever is None:
            yield Step(each.at_s, "emergency_brake", "applied the emergency brake", True)
        elif each.lever == -1.0:
            yield Step(each.at_s, "full_service_brake", "applied the full service brake", True)
        else:
            verb = "began to brake" if each.at_s == each.began_s else "braked harder"
            text = f"{verb}, with {-each.lever:.0%} of the service brake"
            yield Step(each.at_s, "service_brake", text, True)


def _circumstances(rows: list[Row], at_s: float) -> list[Step]:
    """The first of each kind, leaving out what was over before the gravest moment."""
    steps: dict[tuple[str, str], Step] = {}
    for row in rows:
        subject = row.fields.get("stimulus") or row.fields.get("kind") or ""
        if row.event in (Event.CLEARED, Event.MENDED) and row.time_s < at_s - 1.0:
            steps.pop(("sighting" if row.event == Event.CLEARED else "failure", subject), None)
        elif step := _step_of(row):
            if step.code == "mind":
                steps.pop((step.code, subject), None)
            steps.setdefault((step.code, subject if step.code != "radio" else step.text), step)
    return list(steps.values())


def _step_of(row: Row) -> Step | None:
    fields, at_s = row.fields, row.time_s
    kind = fields.get("kind", "")
    match row.event:
        case Event.VISIBLE if not fields["stimulus"].startswith("signal:"):
            text = f"{_seen(fields)} came into sight, {row.value or 0:,.0f} m ahead."
            return Step(at_s, "sighting", text)
        case Event.ALARM if kind in _ALARMS:
            return Step(at_s, kind, _ALARMS[kind])
        case Event.PENALTY if fields["cause"] not in NO_PENALTY:
            cause = fields["cause"].replace("_", " ")
            return Step(at_s, "penalty", f"A protection system applied the brake: {cause}.")
        case Event.INCIDENT if kind == Incident.SIGNAL_PASSED:
            return Step(at_s, kind, f"The train passed signal {fields['place']} at stop.")
        case Event.RADIO if fields["text"] and fields["from_cab"] != "1":
            return Step(at_s, "radio", f"The radio said: “{fields['text']}”")
        case Event.SLIDE if row.value:
            return Step(at_s, "slide", "The wheels began to slide.")
        case Event.FAILURE | Event.EQUIPMENT if row.value:
            return Step(at_s, "failure", f"There was a failure of the {kind.replace('_', ' ')}.")
        case Event.APPLIED if fields["action"] == Action.HORN:
            return Step(at_s, "horn", "sounded the horn", True)
        case Event.APPLIED if fields["action"] == Action.SAND and row.value:
            return Step(at_s, "sand", "laid sand", True)
        case Event.COMMAND if fields["action"] == Action.MIND and fields["target"] in _MINDS:
            return Step(at_s, "mind", _MINDS[fields["target"]])
    return None


def _seen(fields: dict[str, str]) -> str:
    if fields["stimulus"].startswith("vehicle:"):
        return f"A vehicle stuck at {fields['place']}"
    return f"The {fields['place'] or 'other train'}"
