"""One train's score, from its log."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from libdb.log import Event
from libdb.log_reader import Row, parse_row
from libdb.log_table import LogTable
from libdb.plan import Plan
from libdb.settings import Margin, ProtectionSettings
from libdb.vocabulary import NO_PENALTY, DriverKind, Incident, Penalty
from libfiles.errors import InputError
from librail.units import KMH_PER_MS
from librisk.live import RiskTable
from railsim.analysis.scoring import ride
from railsim.analysis.scoring.approaches import Approaches
from railsim.analysis.scoring.conduct import Conduct
from railsim.analysis.scoring.encounters import Encounters, peak_brake
from railsim.analysis.scoring.forecast_run import score_forecast
from railsim.analysis.scoring.record import Analysis
from railsim.analysis.scoring.responses import NOTE_ROWS, Responses
from railsim.analysis.scoring.results import (
    AccidentScore,
    IncidentScore,
    PenaltyScore,
    StopScore,
    TrainScore,
)
from railsim.analysis.scoring.risk_run import RiskRun
from railsim.analysis.scoring.run import Run
from railsim.analysis.scoring.takeovers import score_takeovers
from railsim.analysis.scoring.tasks import score_task
from railsim.engine.session.meta import Parent
from railsim.engine.session.presence import since
from railsim.playback.forecast_series import forecast_series
from sim.protection import Tolerance

_TALLIED = {
    Event.SAFETY_STATE, Event.PENALTY, Event.STOP, Event.WAYSIDE, Event.INCIDENT, Event.OVERRUN,
    Event.NEAR_MISS, Event.ACCIDENT,
}  # fmt: skip
_DAMAGE = (LookupError, ValueError, OverflowError)


def score_train(
    train_id: str,
    driver: str,
    log: LogTable,
    table: RiskTable,
    plan: Plan | None = None,
    parent: Parent | None = None,
    analysis: Analysis | None = None,
    pauses_s: Sequence[float] = (),
) -> TrainScore:
    """With a `parent`, only from when the session parts from that."""
    from_s = parent.at_s if parent else 0.0
    is_subject = plan is not None and train_id in plan.subject_ids
    conduct = Conduct(plan.settings.remote.picture_age_s if plan and is_subject else 0.0)
    tally, responses = _Tally(table, plan), Responses(conduct, from_s)
    texts = log.texts(Responses.EVENTS)
    acts = (each for each in texts if not each[1].startswith(NOTE_ROWS, each[1].rfind("\t") + 1))
    for take, rows in (
        (responses.take, (parse_row(text, line, log.place) for line, text in acts)),
        (tally.take, since(from_s, log.rows(_TALLIED))),
    ):
        for row in rows:
            try:
                take(row)
            except _DAMAGE as error:
                cause = f"this {row.event} row is damaged ({error})"
                raise InputError(f"{log.place}, line {row.line}", cause) from None
    run = Run(log, from_s, parent.trains.get(train_id) if parent else None)
    conduct.close()
    try:
        encounters = tally.encounters(log)
        score = tally.score(train_id, driver, run, responses, encounters)
        if plan is None:
            return score
        approaches = Approaches(log, conduct, plan, (analysis or Analysis()).approach_m).scores()
        takeovers = score_takeovers(log, conduct, encounters)
        tasks = (
            each
            for task in plan.settings.tasks
            for each in score_task(task, log, conduct, pauses_s, driver == DriverKind.HUMAN)
        )
        return replace(
            score,
            approaches=[each for each in approaches if each.at_s >= from_s],
            takeovers=[each for each in takeovers if each.at_s >= from_s],
            tasks=sorted((e for e in tasks if e.at_s >= from_s), key=lambda each: each.at_s),
        )
    except _DAMAGE as error:
        raise InputError(log.place, f"its last sample or an event is damaged ({error})") from None


class _Tally:
    def __init__(self, table: RiskTable, plan: Plan | None) -> None:
        self._plan = plan
        protection = plan.settings.protection if plan else ProtectionSettings()
        self._margins: dict[str, Margin] = {
            Penalty.OVERSPEED: protection.service,
            Penalty.GROSS_OVERSPEED: protection.emergency,
        }
        self._penalised_kmh = 0.0  # The most overspeed that a penalty proves.
        self._risk = RiskRun(table)
        self._near_misses: list[IncidentScore] = []
        self._latches: list[PenaltyScore] = []
        self._stops: list[StopScore] = []
        self._accidents: list[AccidentScore] = []
        self._accident_rows: list[Row] = []
        self._incidents: list[Row] = []
        self._overruns_m: dict[int, float] = {}  # By the line of the signal's incident.

    def take(self, row: Row) -> None:
        match row.event:
            case Event.SAFETY_STATE | Event.WAYSIDE:
                self._risk.take(row)
            case Event.STOP:
                self._stops.append(_stop_of(row))
            case Event.PENALTY:
                self._brake(row.time_s, row.fields["cause"], row.speed_kmh or 0.0)
            case Event.INCIDENT:
                self._incidents.append(row)
            case Event.OVERRUN:
                self._overrun(row)
            case Event.NEAR_MISS:
                self._near_misses.append(_near_miss_of(row))
            case Event.ACCIDENT:
                self._accident_rows.append(row)
                self._accidents.append(AccidentScore(row.fields["kind"], row.time_s, row.speed_kmh))

    def encounters(self, log: LogTable) -> Encounters:
        return Encounters(log.samples, self._latches, self._near_misses)

    def score(
        self, train_id: str, driver: str, run: Run, responses: Responses, encounters: Encounters
    ) -> TrainScore:
        penalties = [each for each in self._latches if each.cause not in NO_PENALTY]
        emergencies_s = [each.at_s for each in self._latches if each.cause == Penalty.EMERGENCY]
        samples, over_limit_kmh = run.samples, run.over_limit_kmh()
        over_curve_kmh = max(ride.most_over_kmh(samples, samples.permitted_ms), self._penalised_kmh)
        series = forecast_series(samples, self._accident_rows)
        return TrainScore(
            id=train_id,
            driver=driver,
            distance_m=run.distance_m(),
            running_time_s=run.running_time_s(self._stops),
            energy_kwh=run.energy_kwh(),
            max_overspeed_kmh=over_limit_kmh,
            max_over_permitted_kmh=max(over_limit_kmh, round(over_curve_kmh, 1)),
            overspeed_s=round(ride.overspeed_s(samples), 3),
            penalty_brakes=len(penalties),
            emergency_brakes=len(emergencies_s),
            false_responses=len(responses.false_responses_s),
            stops=self._stops,
            failures=responses.failures(),
            vehicles=responses.vehicles(encounters),
            penalties=penalties,
            accidents=self._accidents,
            comfort=ride.comfort(samples),
            risk=self._risk.score(run.end_s, self._accidents, self._plan),
            incidents=self._scored_incidents(run.end_m),
            obstructions=responses.obstructions(encounters),
            forecast=score_forecast(series, [each.margin_s for each in self._near_misses]),
            speed_keeping=ride.speed_keeping(samples),
            peak_brake=peak_brake(samples),
            emergency_brakes_s=emergencies_s,
            false_responses_s=responses.false_responses_s,
        )

    def _scored_incidents(self, end_m: float) -> list[IncidentScore]:
        scores = []
        for row in self._incidents:
            kind, place, overrun_m = row.fields["kind"], row.fields["place"], None
            if kind == Incident.SIGNAL_PASSED:
                run_on_m = round(end_m - (row.position_m or 0.0), 1)
                overrun_m = self._overruns_m.get(row.line, run_on_m)
            scores.append(IncidentScore(kind, row.time_s, row.speed_kmh, overrun_m, place))
        return sorted(scores + self._near_misses, key=lambda score: score.at_s)

    def _overrun(self, row: Row) -> None:
        for passed in self._incidents:
            is_open = passed.line not in self._overruns_m
            if is_open and passed.fields["place"] == row.fields["place"]:
                self._overruns_m[passed.line] = row.value or 0.0
                return

    def _brake(self, time_s: float, cause: str, speed_kmh: float) -> None:
        if cause in self._margins:
            least_kmh = _least_overspeed_kmh(self._margins[cause], speed_kmh)
            self._penalised_kmh = max(self._penalised_kmh, least_kmh)
        self._latches.append(PenaltyScore(cause, time_s))


def _least_overspeed_kmh(margin: Margin, speed_kmh: float) -> float:
    """For a penalty at this speed. Sparse samples can miss the overspeed altogether."""
    tolerance, speed_ms = Tolerance(margin), speed_kmh / KMH_PER_MS
    return tolerance.at(speed_ms - tolerance.at(speed_ms)) * KMH_PER_MS


def _near_miss_of(row: Row) -> IncidentScore:
    fields = row.fields
    at_s, speed_kmh = float(fields["at_s"]), float(fields["speed_kmh"])
    gap_m = float(fields["gap_m"]) if fields.get("gap_m") else None
    if not all(isfinite(figure or 0.0) for figure in (at_s, speed_kmh, gap_m, row.value)):
        raise ValueError("a figure is not finite")
    return IncidentScore(
        Incident.NEAR_MISS.value, at_s, speed_kmh, None, fields.get("place", ""),
        row.value, fields.get("hazard") or None, fields["danger"], gap_m,
    )  # fmt: skip


def _stop_of(row: Row) -> StopScore:
    fields = row.fields
    delay = fields.get("delay_s")
    at_s = float(fields.get("arrival_s") or row.time_s)
    return StopScore(fields["station"], at_s, row.value, float(delay) if delay else None)
