"""Scores in words, for a terminal."""

from collections.abc import Iterator
from statistics import fmean

from libdb.tasks import TaskKind
from libdb.vocabulary import FORECAST_HORIZON_S, Danger, DriverKind, GaugeLevel, Incident
from librail.units import clock
from railsim.analysis.scoring.results import (
    DispatchingScore,
    FailureScore,
    ForecastScore,
    IncidentScore,
    ObstructionScore,
    RiskScore,
    SessionScore,
    SpeedKeepingScore,
    StopScore,
    StudyScore,
    TakeoverScore,
    TrainScore,
    VehicleScore,
)
from railsim.analysis.scoring.study_measures import measure_study
from railsim.engine.session.meta import WHAT_IF


def describe_session(score: SessionScore) -> Iterator[str]:
    who = [f"participant {score.participant}"] if score.participant else []
    who += [f"condition {score.condition}"] if score.condition else []
    yield f"Session {score.session}: " + ", ".join([score.status, clock(score.simulated_s), *who])
    if parent := score.parent:
        what = "A what-if" if parent.kind == WHAT_IF else "A retake"
        yield f"{what} of {parent.session}. {parent.change}"
        yield f"Only the time from {clock(parent.at_s)} counts."
    for problem in score.timing_problems:
        yield f"Poor timing: {problem}"
    for problem in score.plugin_problems:
        yield f"Plug-in problem: {problem}"
    yield from (event.describe() for event in score.missed_events)
    for train in score.trains:
        yield ""
        yield from _describe_train(train)
    for dispatcher in score.dispatchers:
        yield (
            f"\nDispatcher {dispatcher.id}: {dispatcher.actions} actions, "
            f"{dispatcher.refusals} refused; trains kept waiting {dispatcher.delay_s:.0f} s"
        )
    if score.dispatching:
        yield from _describe_dispatching(score.dispatching)
    if score.study:
        yield from _describe_study(score.study)


def _describe_dispatching(score: DispatchingScore) -> Iterator[str]:
    yield "\nDispatching"
    running = sum(not each.finished for each in score.delays)
    so_far = f", counting the lateness so far of {running} that had not finished" * bool(running)
    yield f"  Delay      {score.total_delay_s:,.0f} s over all trains{so_far}"
    if (more_s := score.delay_against_automatic_s) is None:
        yield "  Automatic  railsim score compares this with automatic route setting"
    else:
        change = f"{abs(more_s):,.0f} s {'more' if more_s > 0 else 'less'} than"
        yield (
            f"  Automatic  {change if round(more_s) else 'the same as'} the "
            f"{score.automatic_delay_s:,.0f} s with nobody at the desk"
        )
    unsafe = len(score.unsafe_requests)
    yield f"  Safety     conflicts {len(score.conflicts)}, unsafe requests {unsafe}"
    for each in score.priorities:
        if each.raised:
            text = f"priority {each.priority}: {each.raised} raised, {each.missed} missed"
            if each.response_s is not None:
                text += f", acknowledged in {each.response_s:.1f} s on average"
            yield f"  Alarms     {text}"
    events = [
        *((each.at_s, each.describe()) for each in score.conflicts),
        *((each.at_s, each.describe()) for each in score.unsafe_requests),
    ]
    yield from _in_order(events)


def _in_order(events: list[tuple[float, str]]) -> Iterator[str]:
    for time_s, text in sorted(events, key=lambda event: event[0]):
        yield f"  {clock(time_s):<9}  {text}"


def _describe_study(study: StudyScore) -> Iterator[str]:
    yield f"\nStudy {study.name}{' (practice)' * study.practice}"
    if study.probe_questions:
        yield f"  Probes     {study.probes_right} of {study.probe_questions} right"
    for rating in study.ratings:
        if rating.score is not None:
            weighted = "" if rating.weighted is None else f", weighted {rating.weighted:.1f}"
            when = rating.occasion if rating.at_s is None else f"at {clock(rating.at_s)}"
            yield f"  Rating     {rating.scale}, {when}: {rating.score:.1f}{weighted}"
    for each, value in measure_study(study).items():
        if each.name.startswith("pvt_") and value is not None:
            yield f"  Test       {each.label}: {value:.3g} {each.unit}".rstrip()
    if study.bonus:
        yield f"  Bonus      {study.bonus_points:g} points"
    for part in study.bonus:
        if part.count:
            yield f"  {part.points:>+9.4g}  {_words(part.per)} × {part.count:g}"


def _describe_train(train: TrainScore) -> Iterator[str]:
    who = {DriverKind.AUTOPILOT.value: "autopilot", WHAT_IF: "driven by the what-if"}
    yield f"Train {train.id} ({who.get(train.driver, f'{train.driver} driver')})"
    if not (train.distance_m or train.failures or train.vehicles or train.accidents):
        yield "  It did not move."
        yield from _describe_tasks(train)
        yield from _describe_added(train)
        return
    yield (
        f"  Run        {train.distance_m / 1000:.1f} km in {clock(train.running_time_s)}, "
        f"{train.energy_kwh:,.0f} kWh"
    )
    yield (
        f"  Safety     accidents {len(train.accidents)}, penalty brakes {train.penalty_brakes}, "
        f"most overspeed {_overspeed(train)}"
    )
    if train.forecast:
        yield from _describe_forecast(train.forecast, len(train.near_misses))
    yield from _describe_risk(train.risk, beside_forecast=train.forecast is not None)
    comfort = train.comfort
    if comfort.rms_acceleration_ms2 is not None:
        yield (
            f"  Comfort    {comfort.rms_acceleration_ms2:.2f} m/s² RMS, "
            f"hardest braking {comfort.peak_deceleration_ms2:.2f} m/s²"
        )
    yield from _describe_keeping(train.speed_keeping)
    yield from _describe_tasks(train)
    yield from _describe_added(train)
    events = [
        *((stop.at_s, _stop(stop)) for stop in train.stops),
        *((failure.at_s, _failure(failure)) for failure in train.failures),
        *((vehicle.at_s, _vehicle(vehicle)) for vehicle in train.vehicles),
        *((each.at_s, _vehicle(each)) for each in train.obstructions),
        *((each.at_s, _takeover(each)) for each in train.takeovers),
        *((each.at_s, _incident(each)) for each in train.incidents),
        *((brake.at_s, f"Penalty brake: {_words(brake.cause)}") for brake in train.penalties),
        *(
            (crash.at_s, f"ACCIDENT: {_words(crash.kind)} at {crash.speed_kmh or 0:.0f} km/h")
            for crash in train.accidents
        ),
    ]
    yield from _in_order(events)


def _describe_forecast(forecast: ForecastScore, near_misses: int) -> Iterator[str]:
    yield (
        f"  Forecast   of an accident within {FORECAST_HORIZON_S:g} s, "
        f"peak {_percent(forecast.peak_p_accident)} "
        f"({_percent(forecast.peak_p_shown)} in the cab); "
        f"accidents expected {forecast.expected_accidents:.2g}"
    )
    least_s = forecast.least_margin_s
    least = "none needed" if least_s is None else f"least {least_s:.1f} s"
    levels = [
        f"{level} for {time_s:.0f} s"
        for level, time_s in forecast.level_s.items()
        if level != GaugeLevel.LOW and time_s
    ]
    yield (
        f"  Margin     {least}{' (too late)' * (least_s is not None and least_s <= 0)}, "
        f"near misses {near_misses}; level {', '.join(levels) or 'always low'}"
    )


def _percent(chance: float) -> str:
    return "under 0.01%" if chance < 1e-4 else f"{100 * chance:.{2 if chance < 0.1 else 3}g}%"


def _describe_risk(risk: RiskScore, beside_forecast: bool) -> Iterator[str]:
    if risk.peak is None:
        yield "  Risk, 1/M  unknown: the risk model has no data for any state of this drive"
        return
    yield (
        f"  Risk, 1/M  peak {risk.peak:.2e}/s, average {risk.average:.2e}/s, "
        f"cumulative {risk.cumulative:.3g}"
    )
    if risk.peak_p_horizon is not None:
        expected = risk.expected_accidents
        unknown = expected is None or risk.unknown_accidents or (risk.no_data_s and not expected)
        yield (
            f"  Chance     {'by the risk model' if beside_forecast else 'of an accident'}, "
            f"peak {risk.peak_p_horizon:.1%}; "
            f"accidents expected {'unknown' if unknown else f'{expected:.2g}'}"
        )
    if risk.unknown_accidents:
        some = "an accident" if risk.unknown_accidents == 1 else "accidents"
        yield f"  Caution    the risk model's figures miss {some} of a kind that it does not know"
    if risk.no_data_s:
        yield (
            f"  Caution    the risk model has no data for {risk.no_data_s:,.1f} s of this drive, "
            "which add nothing to its figures"
        )


def _describe_keeping(keeping: SpeedKeepingScore) -> Iterator[str]:
    if (mean_kmh := keeping.mean_deviation_kmh) is not None:
        yield (
            f"  Speed      {abs(mean_kmh):.1f} km/h {'over' if mean_kmh > 0 else 'under'} the "
            f"permitted speed on average, SD {keeping.deviation_sd_kmh:.1f}"
        )


def _describe_tasks(train: TrainScore) -> Iterator[str]:
    for kind, name in ((TaskKind.DRT, "Detection"), (TaskKind.NBACK, "N-back")):
        judged = [each for each in train.tasks if each.kind == kind and each.correct is not None]
        hits_s = [each.response_s or 0.0 for each in judged if each.hit]
        others = [each for each in judged if not each.target]
        parts = [f"{len(hits_s)} of {len(judged) - len(others)} hit"]
        parts += [f"in {fmean(hits_s):.3f} s on average"] if hits_s else []
        parts += [f"false alarms {sum(not e.correct for e in others)} of {len(others)}"] * bool(
            others
        )
        if judged:
            yield f"  {name:<10} {', '.join(parts)}"


def _describe_added(train: TrainScore) -> Iterator[str]:
    for each, value in train.added_measures.items():
        figure = "unknown" if value is None else f"{float(f'{value:.4g}'):,.12g} {each.unit}"
        yield f"  Score      {each.label}: {figure}".rstrip()


def _overspeed(train: TrainScore) -> str:
    most, over_limit = f"{train.max_over_permitted_kmh:.1f}", f"{train.max_overspeed_kmh:.1f}"
    if train.max_over_permitted_kmh - train.max_overspeed_kmh <= 0.1:  # A logged speed's rounding.
        return f"{over_limit} km/h"
    return f"{most} km/h above a braking curve ({over_limit} above the limit)"


def _words(name: str) -> str:
    return name.replace("_", " ")


def _stop(stop: StopScore) -> str:
    if stop.error_m is None:
        return f"Ran through {stop.station}"
    side = "past" if stop.error_m > 0 else "short of"
    text = f"Stopped at {stop.station}, {abs(stop.error_m):.2f} m {side} the mark"
    if stop.delay_s is None:
        return text
    return f"{text}, {abs(stop.delay_s):.0f} s {'late' if stop.delay_s > 0 else 'early'}"


def _failure(failure: FailureScore) -> str:
    if failure.response_s is None:
        outcome = "missed" if failure.missed else "still unanswered at the end"
    else:
        outcome = (
            f"{'right' if failure.correct else 'wrong'} response in {failure.response_s:.3f} s"
        )
        if not failure.correct and failure.corrected_s is not None:
            outcome += f", put right in {failure.corrected_s:.3f} s"
    return f"{failure.kind.capitalize()} failure: {outcome}"


def _takeover(takeover: TakeoverScore) -> str:
    times = {
        "first action in": takeover.first_action_s,
        "braked in": takeover.braking_s,
        "least margin": takeover.least_margin_s,
        "handed back after": takeover.hand_back_s,
    }
    parts = [f"{words} {time_s:.2f} s" for words, time_s in times.items() if time_s is not None]
    late = ["not taken in time"] * (takeover.taken is False)
    return f"Asked to take over: {', '.join([*late, *parts]) or 'no answer'}"


def _incident(incident: IncidentScore) -> str:
    if incident.kind == Incident.NEAR_MISS:
        return _near_miss(incident)
    where = f"{incident.place} at {incident.speed_kmh or 0:.0f} km/h"
    if incident.kind == Incident.SIGNAL_PASSED:
        return f"SIGNAL PASSED AT STOP: {where}, by {incident.overrun_m or 0:.0f} m"
    return f"{_words(incident.kind).capitalize()}: {where}"


def _near_miss(miss: IncidentScore) -> str:
    what = "stop signal" if miss.danger == Danger.SIGNAL else miss.danger
    parts = [f"{what}{f' ({miss.place})' * bool(miss.place)} at {miss.speed_kmh or 0:.0f} km/h"]
    parts += [] if miss.margin_s is None else [f"margin {miss.margin_s:.1f} s"]
    parts += [] if miss.gap_m is None else [f"stopped {miss.gap_m:.0f} m short"]
    return f"NEAR MISS: {', '.join(parts)}"


def _vehicle(vehicle: VehicleScore | ObstructionScore) -> str:
    if vehicle.response_s is None:
        outcome = "already braking" if vehicle.already_braking else "the driver did not brake"
    else:
        outcome = f"braked {'harder ' * vehicle.already_braking}in {vehicle.response_s:.3f} s"
    what = (
        f"Vehicle stuck at {vehicle.crossing}"
        if isinstance(vehicle, VehicleScore)
        else f"A {vehicle.obstacle}"
    )
    if vehicle.gap_m and not vehicle.collided:
        outcome += f", {vehicle.gap_m:.0f} m left"
    return f"{what}, {vehicle.distance_m or 0:.0f} m ahead: {outcome}"
