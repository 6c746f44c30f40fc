"""A train's figures and the railway's faults, in a dispatcher's words."""

from typing import NamedTuple

from libdb.plan import Plan
from libdb.vocabulary import UNSUPERVISED, HazardKind, Incident, Shows
from libnet.hazards import REPORTED_FAILURES, item_name
from libnet.messages import IncidentAlarm, LineHazard, RadioMessage, RailwayState, TrainMarker
from librail.network import Network
from librail.units import KMH_PER_MS
from libui import palette
from libui.forecast_reading import true_reading
from libui.palette import Colour
from libui.risk_levels import risk_level
from libui.units import UNITS

_REFUSAL_SHOWN_S = 8.0
_HIDDEN_FAILURES: dict[tuple[HazardKind, str], str] = {  # Nothing at the desk reports these.
    (HazardKind.SIGNAL_FAILURE, Shows.CLEAR): "Signal {} shows clear",
    (HazardKind.DETECTION_FAILURE, Shows.OCCUPIED): "Block {} shows occupied",
    (HazardKind.DETECTION_FAILURE, Shows.CLEAR): "Block {} shows clear",
    (HazardKind.SWITCH_FAILURE, Shows.SET): "Switch {} stands open",
    (HazardKind.CROSSING_FAILURE, Shows.OPEN): "Crossing {} gives no warning",
}
_LATE_S, _VERY_LATE_S = 60.0, 300.0


class Phrase(NamedTuple):
    text: str
    colour: Colour = palette.GREY


def speed_unit(plan: Plan) -> str:
    return UNITS[plan.settings.cab.units].speed_name


def speed_number(plan: Plan, speed_ms: float) -> str:
    return str(UNITS[plan.settings.cab.units].speed(abs(speed_ms)))


def signed_time(time_s: float) -> str:
    minutes, seconds = divmod(abs(round(time_s)), 60)
    return f"{'−' if round(time_s) < 0 else '+'}{minutes}:{seconds:02}"


def lateness(train: TrainMarker) -> Phrase:
    if train.lateness_s is None:
        return Phrase("–", palette.FAINT)
    late_s = round(train.lateness_s)
    text = signed_time(late_s)
    if late_s < _LATE_S:
        return Phrase(text)
    return Phrase(text, palette.YELLOW if late_s < _VERY_LATE_S else palette.ORANGE)


def leading_risk(train: TrainMarker, forecast_leads: bool) -> float | None:
    """The forecast, if it leads. Or else the model's chance, or 1/M if that has no horizon."""
    if forecast_leads:
        return train.p_accident
    return train.risk_per_s if train.p_horizon is None else train.p_horizon


def risk(train: TrainMarker, forecast_leads: bool = False) -> Phrase:
    chance = leading_risk(train, forecast_leads)
    if chance is None:
        return Phrase("no data", palette.MUTED)
    if forecast_leads:
        colour = true_reading(train).colour
        if train.accident or chance > 0.99:
            return Phrase("accident" if train.accident else ">99%", colour)
    else:
        colour = risk_level(chance, is_chance=train.p_horizon is not None).colour
        if train.p_horizon is None:
            return Phrase(f"{chance:.0e}/s".replace("e-0", "e-"), colour)
    if chance < 0.001:
        return Phrase("<0.1%", colour)
    return Phrase(f"{chance:.0%}" if chance >= 0.1 else f"{chance:.1%}", colour)


def danger(plan: Plan, train: TrainMarker) -> Phrase:
    """What leads the true forecast, and its margin. No words unless the forecast leads."""
    reading = true_reading(train)
    if not plan.forecast_leads or reading.chance is None:
        return Phrase("")
    # Red letters are hard to read on the dark cards.
    colour = palette.MUTED if reading.is_calm else reading.colour.mixed(palette.WHITE, 0.2)
    return Phrase(reading.for_watcher(), colour)


def is_raised(plan: Plan, train: TrainMarker) -> bool:
    """Whether the forecast leads, and is above its lowest level."""
    return plan.forecast_leads and not true_reading(train).is_calm


def message(heard: RadioMessage) -> str:
    to = f" to {heard.to}" if heard.to else "" if heard.from_cab else " to all"
    sender = f"Train {heard.sender}" if heard.from_cab else heard.sender.capitalize() or "Control"
    return f"{sender}{to}: {heard.text or heard.sound}"


def incident(alarm: IncidentAlarm) -> str:
    if alarm.kind is Incident.SIGNAL_PASSED:
        return f"Train {alarm.train} passed signal {alarm.place} at stop"
    return f"Train {alarm.train} ran through switch {alarm.place}"


def hazard(plan: Plan, network: Network, fault: LineHazard) -> str:
    if words := (REPORTED_FAILURES | _HIDDEN_FAILURES).get((fault.kind, fault.variant)):
        return words.format(item_name(network, fault))
    if fault.kind is HazardKind.SPEED_RESTRICTION:
        boards = ", boards only" if fault.variant == UNSUPERVISED else ""
        return f"{speed_number(plan, fault.value / KMH_PER_MS)} {speed_unit(plan)}{boards}"
    if fault.kind is HazardKind.LOW_ADHESION:
        return f"Adhesion {fault.value:.2g}"
    return fault.variant.capitalize() or "No protection"


def refusal(state: RailwayState, session_speed: float) -> str:
    """The last, for a few real seconds."""
    shown_s = _REFUSAL_SHOWN_S * max(session_speed, 1.0)
    recent = [each for each in state.refusals[-1:] if state.time_s - each.time_s < shown_s]
    return f"Refused: {recent[0].reason}" if recent else ""
