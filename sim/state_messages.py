"""What a train tells others: its state for the displays, and its report for the CTC."""

from typing import Final

from libdb.vocabulary import Reason
from libnet.messages import TrainReport, TrainState
from librail.course import occupied_range
from librail.network import Place
from librail.units import FAR_M, JOULES_PER_KWH, TICK_S
from librisk.live import StateRisk
from sim.reliability import ReliabilityMonitor
from sim.safety import SafetyMonitor
from sim.trainset import Trainset

_CROSSING: Final = Reason(
    "crossing_warning", "No power until the crossing ahead has warned for long enough"
)


def report_of(trainset: Trainset) -> TrainReport:
    """Its figures are rounded as the CTC logs them, so that a replay reads the same ones."""
    motion, line, calls = trainset.motion, trainset.line, trainset.calls
    front_m, rear_m = motion.position_m, motion.position_m - motion.length_m
    first, last = occupied_range(line.blocks, rear_m, front_m)
    return TrainReport(
        trainset.id,
        trainset.tick,
        _rounded_place(line.course.place(front_m)),
        _rounded_place(line.course.place(rear_m)),
        _rounded(motion.speed_ms),
        tuple([line.blocks[index].signal for index in range(first, last + 1)]),
        calls.index,
        calls.finished,
        len(trainset.accidents),
        calls.at_station,
    )


def state_of(
    trainset: Trainset, safety: SafetyMonitor, reliability: ReliabilityMonitor
) -> TrainState:
    motion, arbiter, authority = trainset.motion, trainset.arbiter, trainset.authority
    systems, calls, visibility = trainset.systems, trainset.calls, trainset.visibility
    front_m, speed_ms = motion.position_m, motion.speed_ms
    place, stretch = trainset.line.course.place(front_m), authority.profile.stretch
    permitted_ms = stretch.permitted_ms(front_m)
    signalled = trainset.on_railway and not arbiter.link_lost
    risk_per_s, p_horizon = _figures(safety.table.of(safety.state))
    gauge_risk_per_s, gauge_p_horizon = _figures(safety.table.of(safety.gauge_state))
    braking, notice = arbiter.reason(speed_ms, permitted_ms, trainset.lever), trainset.notice()
    if notice is None and trainset.tick < trainset.power_from_tick:
        notice = _CROSSING
    return TrainState(
        train=trainset.id,
        time_s=trainset.tick * TICK_S,
        road=place.road,
        offset_m=place.offset_m,
        direction=place.direction,
        odometer_m=front_m,
        speed_ms=speed_ms,
        acceleration_ms2=motion.acceleration_ms2,
        on_railway=trainset.on_railway,
        lever=trainset.lever,
        demand=arbiter.demand,
        traction=motion.traction,
        brake_ms2=motion.brake_ms2,
        emergency=arbiter.emergency,
        mode=trainset.automation.mode,
        set_speed_ms=trainset.automation.set_speed_ms,
        doors_open=trainset.doors_open,
        horn=trainset.tick < trainset.horn_until_tick,
        aspect=authority.aspect if signalled else 0,
        next_aspect=authority.next_aspect if signalled else 0,
        limit_ms=stretch.ceiling_ms,
        permitted_ms=permitted_ms,
        target_ms=stretch.target_ms,
        target_m=_distance_m(front_m, stretch.target_m),
        supervision=trainset.protection.supervision(stretch, front_m, speed_ms),
        acknowledge_due=trainset.protection.acknowledge_due,
        alerter=trainset.vigilance.stage,
        braking_reason="" if braking is None else braking.text,
        notice="" if notice is None else notice.text,
        detector_alarm=visibility.detector_alarm,
        brake_pressure_bar=systems.brake_pressure_bar(),
        bearing_c=systems.bearing_c(),
        line_voltage_v=systems.line_voltage_v(),
        motor_currents_a=systems.motor_currents_a(),
        traction_health=motion.traction_health,
        brake_health=motion.brake_health,
        next_call=calls.index,
        at_station=calls.at_station,
        station_m=_distance_m(front_m, calls.mark_m),
        lateness_s=calls.lateness_s(front_m, trainset.tick),
        finished=calls.finished,
        weather=motion.front.piece.weather,
        sight_m=visibility.sight_m,
        stimuli=tuple(
            visibility.stimuli + [f"failure:{system.number}" for system in systems.failed]
        ),
        safety_state=safety.state,
        risk_per_s=risk_per_s,
        p_horizon=p_horizon,
        gauge_state=safety.gauge_state,
        gauge_risk_per_s=gauge_risk_per_s,
        gauge_p_horizon=gauge_p_horizon,
        reliability=reliability.score,
        reliability_warning=reliability.warning,
        taken_over=reliability.taken_over(),
        accident=trainset.accident,
        energy_kwh=motion.energy_j / JOULES_PER_KWH,
        max_overspeed_ms=trainset.protection.max_overspeed_ms,
        braking_code="" if braking is None else braking.code,
        notice_code="" if notice is None else notice.code,
    )


def _figures(risk: StateRisk) -> tuple[float | None, float | None]:
    return (risk.risk, risk.p_horizon) if risk.observed else (None, None)


def _distance_m(front_m: float, position_m: float) -> float | None:
    return None if position_m >= FAR_M else position_m - front_m


def _rounded(value: float) -> float:
    return float(int(max(value, 0.0) * 100.0 + 0.5)) / 100.0


def _rounded_place(place: Place) -> Place:
    return Place(place.road, _rounded(place.offset_m), place.direction)
