"""A train's figures and the railway's alarms, in a dispatcher's words."""

from typing import NamedTuple

from ctc.display.indications import Indications
from libdb.plan import Plan
from libdb.vocabulary import Vehicle
from libnet.messages import TrainMarker
from libui import palette
from libui.palette import Colour
from libui.risk_levels import risk_level
from libui.units import UNITS

_REFUSAL_SHOWN_S = 8.0
_LATE_S, _VERY_LATE_S = 60.0, 300.0


class Phrase(NamedTuple):
    text: str
    colour: Colour = palette.GREY


def speed_unit(plan: Plan) -> str:
    return UNITS[plan.settings.cab.units].speed_name


def speed_number(plan: Plan, speed_ms: float) -> str:
    return str(UNITS[plan.settings.cab.units].speed(abs(speed_ms)))


def lateness(train: TrainMarker) -> Phrase:
    if train.lateness_s is None:
        return Phrase("–", palette.FAINT)
    late_s = round(train.lateness_s)
    text = f"{'−' if late_s < 0 else '+'}{abs(late_s) // 60}:{abs(late_s) % 60:02}"
    if late_s < _LATE_S:
        return Phrase(text)
    return Phrase(text, palette.YELLOW if late_s < _VERY_LATE_S else palette.ORANGE)


def risk(train: TrainMarker) -> Phrase:
    """The chance of an accident within the horizon; 1/M if the model has no horizon."""
    chance = train.risk_per_s if train.p_horizon is None else train.p_horizon
    if chance is None:
        return Phrase("no data", palette.MUTED)
    colour = risk_level(chance, is_chance=train.p_horizon is not None).colour
    if train.p_horizon is None:
        return Phrase(f"{chance:.0e}/s".replace("e-0", "e-"), colour)
    if chance < 0.001:
        return Phrase("<0.1%", colour)
    return Phrase(f"{chance:.0%}" if chance >= 0.1 else f"{chance:.1%}", colour)


def alarms(indications: Indications, session_speed: float) -> list[Phrase]:
    """A refusal comes first, as it answers what was just asked."""
    state, crossings = indications.state, indications.network.crossings
    since_s = state.time_s - _REFUSAL_SHOWN_S * max(session_speed, 1.0)
    refused = [refusal.reason for refusal in state.refusals[-1:] if refusal.time_s > since_s]
    stuck = [each.crossing for each in state.crossings if each.vehicle is Vehicle.STUCK]
    silent = [train.train for train in state.trains if train.silent]
    return [
        *(Phrase(f"Refused: {reason}", palette.ORANGE) for reason in refused),
        *(Phrase(f"Vehicle stuck on {crossings[each].name}", palette.RED) for each in stuck),
        *(Phrase(f"Train {train} is not heard", palette.ORANGE) for train in silent),
    ]
