"""A debrief in sentences that can be read to the driver."""

from collections.abc import Iterator
from typing import Final

from libdb.vocabulary import Accident, Danger, DriverKind
from librail.units import fine_clock
from railsim.analysis.risk.wording import span
from railsim.analysis.scoring import SessionScore
from railsim.analysis.whatif.barriers import BarrierTrial
from railsim.analysis.whatif.change import BUILT_IN_DRIVERS
from railsim.analysis.whatif.close_calls import CloseCall
from railsim.analysis.whatif.debrief import Debrief
from railsim.analysis.whatif.last_chance import LOOK_BACK_S
from railsim.engine.session.meta import WHAT_IF

CAUTION: Final = (
    "A branch keeps the hazards as they were, and repeats a person's recorded commands until it "
    "overrules them. A person might have acted otherwise."
)
_ACCIDENTS: Final[dict[str, str]] = {
    Accident.CROSSING_COLLISION: "hit a vehicle at {place}",
    Accident.TRAIN_COLLISION: "collided with another train",
    Accident.DERAILMENT: "derailed",
    Accident.BUFFER_COLLISION: "hit the buffers",
    Accident.OBSTACLE_COLLISION: "hit the {place}",
}
_DANGERS: Final[dict[str, str]] = {
    Danger.VEHICLE: "a vehicle at {place}",
    Danger.TRAIN: "another train",
    Danger.SWITCH: "switch {place}",
}
_WHO: Final[dict[str, str]] = {
    DriverKind.HUMAN: "You",
    DriverKind.SIMULATED: "The simulated driver",
    DriverKind.AUTOPILOT: "The autopilot's attendant",
    WHAT_IF: "The what-if",
}


def headline(call: CloseCall) -> str:
    return f"At {fine_clock(call.at_s)}, train {call.train} {what_happened(call)}."


def what_happened(call: CloseCall) -> str:
    if call.is_accident:
        return f"{_ACCIDENTS[call.kind].format(place=call.place)} at {call.speed_kmh:.0f} km/h"
    what = _DANGERS.get(call.danger, "the {place}").format(place=call.place)
    short = "" if call.gap_m is None else f", and stopped {call.gap_m:.0f} m short"
    return f"had a near miss with {what}{short}"


def steps(debrief: Debrief) -> list[tuple[str, str]]:
    """The lead-up, as times and sentences."""
    return [
        (fine_clock(step.at_s), f"{_who(debrief)} {step.text}." if step.by_driver else step.text)
        for step in debrief.account.steps
    ]


def answers(debrief: Debrief) -> list[str]:
    return [*_on_response(debrief), *_on_brakes(debrief), *_on_barriers(debrief)]


def verdict(score: SessionScore, train_id: str) -> str:
    """Of a branch."""
    train = next(each for each in score.trains if each.id == train_id)
    outcome = "no accident, but a near miss" if train.near_misses else "no accident"
    for accident in train.accidents[:1]:
        when = f"at {fine_clock(accident.at_s)}, at {accident.speed_kmh:.0f} km/h"
        outcome = f"an accident {when}: {accident.kind.replace('_', ' ')}"
    return f"In this branch, train {train_id} has {outcome}."


def _who(debrief: Debrief) -> str:
    return _WHO.get(debrief.driver, "The driver")


def _made_known(debrief: Debrief) -> str:
    is_reported = any(step.code == "detector" for step in debrief.account.steps)
    return "was reported" if is_reported else "came into sight"


def _on_response(debrief: Debrief) -> Iterator[str]:
    who, (_, warned_s, response_s) = _who(debrief), debrief.account
    if response_s is None:
        yield f"{who} did not brake."
    elif warned_s is not None and response_s >= warned_s:
        after = f"{response_s - warned_s:.1f} s after the hazard {_made_known(debrief)}"
        yield f"{who} braked at {fine_clock(response_s)}, {after}."
    else:
        yield f"{who} braked at {fine_clock(response_s)}."
    if debrief.call.is_accident:
        return
    if accident := debrief.accident:
        yield f"Without that, the train would have {what_happened(accident)}."
    elif response_s is None:
        yield "The accident was avoided without that, so there was no last moment to brake."
    else:
        yield "Without that there would still have been no accident."


def _on_brakes(debrief: Debrief) -> Iterator[str]:
    _, warned_s, response_s = debrief.account
    for brake, chance in debrief.last_chances.items():
        if chance is None:
            is_whole = debrief.call.at_s <= LOOK_BACK_S
            since = "of the session" if is_whole else f"in the {span(LOOK_BACK_S)} before"
            yield f"At no moment {since} would the {brake} brake have avoided it."
            continue
        text = f"The {brake} brake would have avoided it until {fine_clock(chance.at_s)}"
        if warned_s is not None and chance.at_s < warned_s:
            early_s = warned_s - chance.at_s
            yield f"{text}, {early_s:.1f} s before the hazard {_made_known(debrief)}."
        elif response_s is not None:
            late_s = response_s - chance.at_s
            side = "before" if late_s > 0 else "after"
            yield f"{text}, {abs(late_s):.1f} s {side} the braking began."
        else:
            yield f"{text}, {debrief.call.at_s - chance.at_s:.1f} s before it happened."


def _on_barriers(debrief: Debrief) -> Iterator[str]:
    if not debrief.barriers:
        detector = "the crossing had a detector, " * debrief.call.is_at_crossing
        yield f"No barrier was missing: the train had protection, {detector}and the rail was dry."
    for trial in debrief.barriers:
        yield f"With {trial.barrier.words}, {_result(trial, debrief)}."


def _result(trial: BarrierTrial, debrief: Debrief) -> str:
    change, _, accident, near_misses = trial.outcome
    if accident:
        still = "still " * debrief.call.is_accident
        text = f"the train would {still}have {what_happened(accident)}"
    elif near_misses:
        text = "there would still have been a near miss"
    else:
        text = f"there would have been no {'accident' if debrief.call.is_accident else 'near miss'}"
    if change.hands_over_at_alarm and debrief.driver not in BUILT_IN_DRIVERS:
        text += ", had its alarm been answered as the simulated driver does"
    return text
