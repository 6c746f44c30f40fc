"""What a train tells others: its state for the displays, and its report for the CTC."""

from typing import Final

from libdb.vocabulary import RadioKind, Reason
from libnet.messages import RadioMessage, TrainReport
from libnet.state_fields import StateFields
from librail.course import Course, occupied_range
from librail.network import Place
from librail.units import FAR_M, JOULES_PER_KWH
from librisk.live import StateRisk
from sim.reliability import ReliabilityMonitor
from sim.safety import SafetyMonitor
from sim.trainset import Trainset

_CROSSING: Final = Reason(
    "crossing_warning", "No power until the crossing ahead has warned for long enough"
)
_SILENCE: Final = RadioMessage(0, 0.0, RadioKind.TEXT, "", "")


def report_of(trainset: Trainset) -> TrainReport:
    """Its figures are rounded as the CTC logs them, so that a replay reads the same ones."""
    motion, line, calls = trainset.motion, trainset.line, trainset.calls
    front_m, rear_m = motion.position_m, motion.position_m - motion.length_m
    first, last = occupied_range(line.blocks, rear_m, front_m)
    return TrainReport(
        trainset.id,
        trainset.tick,
        _rounded_place(line.course, front_m),
        _rounded_place(line.course, rear_m),
        _rounded(motion.speed_ms),
        tuple([line.blocks[index].signal for index in range(first, last + 1)]),
        calls.index,
        calls.finished,
        len(trainset.accidents),
        calls.at_station,
        trainset.incidents.signals_passed,
        trainset.incidents.passed_signal,
        trainset.arbiter.hold(),
        trainset.authority.on_sight or trainset.authority.is_authorised(),
    )


def describe_train(
    trainset: Trainset, safety: SafetyMonitor, reliability: ReliabilityMonitor, fields: StateFields
) -> None:
    """Every field of `TrainState` from after the time up to the forecast, in order."""
    motion, arbiter, authority = trainset.motion, trainset.arbiter, trainset.authority
    systems, calls, visibility = trainset.systems, trainset.calls, trainset.visibility
    front_m, speed_ms = motion.position_m, motion.speed_ms
    cab_m = front_m - motion.length_m if authority.reversing else front_m
    leg, stretch = trainset.line.course.leg_at(cab_m), authority.profile.stretch
    permitted_ms = stretch.permitted_ms(front_m)
    signalled = trainset.on_railway and not arbiter.link_lost
    risk_per_s, p_horizon = _figures(safety.table.of(safety.state))
    gauge_risk_per_s, gauge_p_horizon = _figures(safety.table.of(safety.gauge_state))
    braking, notice = arbiter.reason(speed_ms, permitted_ms, trainset.lever), trainset.notice()
    if notice is None and trainset.tick < trainset.power_from_tick:
        notice = _CROSSING
    failures = [f"failure:{system.number}" for system in systems.failed]
    tasks = [stimulus.name for stimulus in trainset.tasks.shown()]
    fields.whole("road", leg.road)
    fields.number("offset_m", (cab_m - leg.origin_m) * leg.direction)
    fields.whole("direction", -leg.direction if authority.reversing else leg.direction)
    fields.number("odometer_m", front_m)
    fields.number("speed_ms", speed_ms)
    fields.number("acceleration_ms2", motion.acceleration_ms2)
    fields.other("on_railway", trainset.on_railway)
    fields.number("lever", trainset.lever)
    fields.number("demand", arbiter.demand)
    fields.number("traction", motion.traction)
    fields.number("brake_ms2", motion.brake_ms2)
    fields.other("emergency", arbiter.emergency)
    fields.other("mode", trainset.automation.mode)
    fields.number("set_speed_ms", trainset.automation.set_speed_ms)
    fields.other("doors_open", trainset.doors_open)
    fields.other("horn", trainset.tick < trainset.horn_until_tick)
    fields.whole("aspect", authority.aspect if signalled else 0)
    fields.whole("next_aspect", authority.next_aspect if signalled else 0)
    fields.number("limit_ms", stretch.ceiling_ms)
    fields.number("permitted_ms", permitted_ms)
    fields.number("target_ms", stretch.target_ms)
    fields.other("target_m", _distance_m(front_m, stretch.target_m))
    fields.other("supervision", trainset.protection.supervision(stretch, front_m, speed_ms))
    fields.other("acknowledge_due", trainset.protection.acknowledge_due)
    fields.other("alerter", trainset.vigilance.stage)
    fields.other("braking_reason", "" if braking is None else braking.text)
    fields.other("notice", "" if notice is None else notice.text)
    fields.other("detector_alarm", visibility.detector_alarm)
    fields.number("brake_pressure_bar", systems.brake_pressure_bar())
    fields.number("bearing_c", systems.bearing_c())
    fields.number("line_voltage_v", systems.line_voltage_v())
    fields.other("motor_currents_a", systems.motor_currents_a())
    fields.number("traction_health", motion.traction_health)
    fields.number("brake_health", motion.brake_health)
    fields.whole("next_call", calls.index)
    fields.other("at_station", calls.at_station)
    fields.other("station_m", _distance_m(front_m, calls.mark_m))
    fields.other("lateness_s", calls.lateness_s(front_m, trainset.tick))
    fields.other("finished", calls.finished)
    fields.other("weather", motion.front.piece.weather)
    fields.number("sight_m", visibility.sight_m)
    fields.other("stimuli", tuple(visibility.stimuli + failures + tasks))
    fields.whole("safety_state", safety.state)
    fields.other("risk_per_s", risk_per_s)
    fields.other("p_horizon", p_horizon)
    fields.whole("gauge_state", safety.gauge_state)
    fields.other("gauge_risk_per_s", gauge_risk_per_s)
    fields.other("gauge_p_horizon", gauge_p_horizon)
    fields.whole("reliability", reliability.score)
    fields.other("reliability_warning", reliability.warning)
    fields.other("taken_over", reliability.taken_over())
    fields.other("accident", trainset.accident)
    fields.number("energy_kwh", motion.energy_j / JOULES_PER_KWH)
    fields.number("max_overspeed_ms", trainset.protection.max_overspeed_ms)
    fields.other("braking_code", "" if braking is None else braking.code)
    fields.other("notice_code", "" if notice is None else notice.code)
    _describe_irregular(trainset, fields)


def _describe_irregular(trainset: Trainset, fields: StateFields) -> None:
    """A session from before degraded working has none of this in its samples."""
    authority, wheels, is_known = (
        trainset.authority,
        trainset.motion.wheels,
        trainset.degraded_working,
    )
    obstacle_m = trainset.visibility.obstacle_m(False) if is_known else FAR_M
    message = trainset.radio.shown() or _SILENCE
    fields.other("reversing", authority.reversing)
    fields.other("sliding", wheels.sliding and is_known)
    fields.other("sanding", wheels.sanding)
    fields.other("unfitted", trainset.is_unfitted)
    fields.other("equipment_faults", trainset.equipment.reported)
    fields.other("frozen_speed_ms", trainset.equipment.frozen_speed_ms)
    fields.other("on_sight", authority.on_sight and is_known)
    fields.other("authorised", authority.is_authorised())
    fields.other("hold", trainset.arbiter.hold())
    fields.other("takeover_s", trainset.takeover.left_s())
    fields.other("obstacle_m", _distance_m(trainset.motion.position_m, obstacle_m))
    fields.whole("radio_number", message.number)
    fields.other("radio_kind", message.kind)
    fields.other("radio_text", message.text)
    fields.other("radio_sender", message.sender)
    fields.other("radio_sound", message.sound)
    fields.number("radio_at_s", message.time_s)
    fields.other("read_back_due", trainset.radio.read_back_due)


def _figures(risk: StateRisk) -> tuple[float | None, float | None]:
    return (risk.risk, risk.p_horizon) if risk.observed else (None, None)


def _distance_m(front_m: float, position_m: float) -> float | None:
    return None if position_m >= FAR_M else position_m - front_m


def _rounded(value: float) -> float:
    return float(int(max(value, 0.0) * 100.0 + 0.5)) / 100.0


def _rounded_place(course: Course, position_m: float) -> Place:
    leg = course.leg_at(position_m)
    return Place(leg.road, _rounded((position_m - leg.origin_m) * leg.direction), leg.direction)
