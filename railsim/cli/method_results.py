"""The results of risk reliability, index and targets, as text and as JSON."""

import json
import sys
from collections.abc import Mapping, Sequence
from itertools import combinations
from math import expm1, isnan

from librisk.exact import Interval
from librisk.reliability import ControlMode
from librisk.targets import NUISANCE, Target
from librisk.trips import MODES, failure_index, mode_index
from railsim.analysis.methods.controllability import Outcome
from railsim.analysis.methods.own_trip import TripPart
from railsim.analysis.methods.reliability import Scores
from railsim.analysis.methods.route_index import CAUTION, RouteIndex
from railsim.analysis.rate.measuring import MeasuredRate
from railsim.analysis.risk.wording import NO_DATA, between, counted, digits, span
from railsim.cli.output import paragraph, show, show_json, show_table
from railsim.cli.rate import rate_in_words

_MOST_PAIRED = 4


def show_reliability(scores: Scores, as_json: bool) -> None:
    seconds = scores.seconds_by_mode()
    if as_json:
        _stream_json(scores, seconds)
        return
    total_s = sum(seconds.values())
    show(f"{counted(len(scores.times_s), 'row')} over {span(total_s)}.")
    if scores.times_s:
        time_s, reduced, improved, score, mode = min(scores.rows(), key=lambda row: row[3])
        show(
            f"The lowest score is {score} ({mode}), first at {time_s:,.2f} s, "
            f"with {reduced} reduced and {improved} improved.\n"
        )
    show_table(
        ["Control mode", "Seconds", "Share"],
        [
            [mode, f"{s:,.1f}", f"{s / total_s:.1%}" if total_s else "–"]
            for mode, s in seconds.items()
        ],
    )


def _stream_json(scores: Scores, seconds: Mapping[ControlMode, float]) -> None:
    """Row by row: as one object in memory, a million rows would take 600 MB."""
    sys.stdout.write(f'{{"seconds": {json.dumps(seconds)}, "rows": [')
    for number, (time_s, reduced, improved, score, mode) in enumerate(scores.rows()):
        sys.stdout.write(
            f'{", " if number else ""}{{"time_s": {time_s}, "reduced": {reduced}, '
            f'"improved": {improved}, "score": {score}, "mode": "{mode}"}}'
        )
    show("]}")


def show_modes(
    modes: Sequence[str], distance_km: float, stops: int, rail_trip_km: float, as_json: bool
) -> None:
    lines = {mode: mode_index(mode, stops, rail_trip_km) for mode in modes or MODES}
    pairs = list(combinations(lines, 2)) if len(lines) <= _MOST_PAIRED else []
    if as_json:
        rows = [
            {"mode": mode, "failure_index": line.at(distance_km), **line._asdict()}
            for mode, line in lines.items()
        ]
        result: dict[str, object] = {"distance_km": distance_km, "stops": stops, "modes": rows}
        if len(lines) == 2:
            result["break_even_km"] = lines[pairs[0][0]].break_even_km(lines[pairs[0][1]])
        show_json(result)
        return
    show(f"A passenger's chance of death on a trip with {counted(stops, 'stop')} on the way,")
    show("from the paper's table: United States figures of the mid-1970s.\n")
    distances_km = list(dict.fromkeys([distance_km, 10.0, 100.0, 1000.0, 5000.0]))
    show_table(
        ["Mode", *(f"{km:,g} km" for km in distances_km), "A", "B, a km"],
        [
            [mode, *(digits(line.at(km)) for km in distances_km), *map(digits, line)]
            for mode, line in sorted(lines.items(), key=lambda item: item[1].at(distance_km))
        ],
    )
    if pairs:
        show()
    for pair in pairs:
        far, near = sorted(pair, key=lambda mode: lines[mode].per_km)
        even_km = lines[far].break_even_km(lines[near])
        if even_km is None:
            show(f"{far} is safer than {near} at every distance.")
        else:
            show(f"{near} is safer than {far} below {even_km:,.0f} km, and {far} is safer beyond.")


def show_trip(parts: Sequence[TripPart], as_json: bool) -> None:
    index = failure_index(part.environment for part in parts)
    rows = [(name, -expm1(-alpha), severity) for name, (alpha, severity) in parts]
    if as_json:
        keys = ("environment", "failure_chance", "severity")
        listed = [dict(zip(keys, row, strict=True)) for row in rows]
        show_json({"failure_index": index, "environments": listed})
        return
    show_table(
        ["Environment", "Failure chance", "Severity"],
        [[name, digits(chance), digits(severity)] for name, chance, severity in rows],
    )
    show(f"\nThe trip's failure index, its expected severity, is {digits(index)}.")


def show_routes(routes: Sequence[RouteIndex], as_json: bool) -> None:
    if as_json:
        show_json({"routes": [_route_json(route) for route in routes], "caution": CAUTION})
        return
    for route in routes:
        show(f"{route.route}, {route.condition}: {route.trip}, {route.trip_km:,.1f} km")
        interval = between(route.low, route.high)
        index = f"{digits(route.failure_index)} (95% interval {interval})"
        show(f"Failure index of the trip: {index if route.has_data else NO_DATA}")
        if route.unseen:
            show(f"It leaves out what no session ran through: {', '.join(route.unseen)}.")
        show()
        show_table(
            ["Accidents by", "Count", "Exposure", "Rate", "95% interval"],
            [
                [
                    f"{r.name}, per {r.unit}",
                    r.accidents,
                    digits(r.exposure),
                    digits(r.rate),
                    between(r.low, r.high),
                ]
                for r in (*route.environments, *route.usual_rates)
            ],
        )
        if route.closures:
            show()
            show_table(
                ["If closed", "Accidents", "Passages", "Index", "Gain", "Gain at most"],
                [[c.crossing, c.accidents, *map(digits, c[2:])] for c in route.closures],
            )
        show()
    paragraph(CAUTION)


def _route_json(route: RouteIndex) -> dict[str, object]:
    tables = ("environments", "usual_rates", "closures")
    rows = {name: [row._asdict() for row in getattr(route, name)] for name in tables}
    index = route.failure_index if route.has_data else None
    return {**route._asdict(), "failure_index": index, **rows}


def show_targets(
    targets: Sequence[Target],
    outcomes: Sequence[Outcome],
    rates_per_h: Mapping[str, float],
    measured: Sequence[tuple[MeasuredRate, Interval]],
    caution: str,
    warnings: Sequence[str],
    as_json: bool,
) -> None:
    if as_json:
        failures = [_outcome_json(each, rates_per_h.get(each.kind)) for each in outcomes]
        listed = [target._asdict() for target in targets]
        rates = [
            rate.model_dump(mode="json") | {"target": tolerable, "verdict": rate.verdict(tolerable)}
            for rate, tolerable in measured
        ]
        words = {"caution": caution, "warnings": warnings}
        show_json({"targets": listed, "failures": failures, "measured": rates} | words)
        return
    rows = [
        [t.category, f"{t.chance:g}", f"{t.low_per_h:.1e} to {t.high_per_h:.1e}"] for t in targets
    ]
    show_table(
        ["Category", "Chance of harm", "Tolerable failures an hour"],
        [*rows, [NUISANCE, "0", "no target"]],
    )
    for outcome in outcomes:
        _show_outcome(outcome, rates_per_h.get(outcome.kind))
    for rate, tolerable in measured:
        target = f"{tolerable.low:.1e} to {tolerable.high:.1e} accidents an hour, from all causes"
        show()
        paragraph(f"{rate_in_words(rate)} That {rate.verdict(tolerable)} the target of {target}.")
    show()
    paragraph(caution)


def _outcome_json(outcome: Outcome, rate_per_h: float | None) -> dict[str, object]:
    found = outcome.assessment
    return {
        "kind": outcome.kind,
        **{key: getattr(found, key) for key in ("trials", "events", "interval")},
        "background": outcome.background,
        **{key: getattr(found.target, key) for key in ("category", "low_per_h", "high_per_h")},
        **{key: getattr(found, key) for key in ("rival", "more_trials")},
        "rate_per_h": rate_per_h,
        "tolerable": None if rate_per_h is None else outcome.verdict(rate_per_h) != "misses",
    }


def _show_outcome(outcome: Outcome, rate_per_h: float | None) -> None:
    found, target = outcome.assessment, outcome.assessment.target
    show(f"\n{outcome.kind}: {target.category}{' at worst' if found.rival else ''}")
    background = f"{outcome.background:.1%} of spells as long would hold one"
    if isnan(outcome.background):
        background = f"there is {NO_DATA} on how often one would come"
    text = (
        f"An incident or accident followed {found.events:,} of {counted(found.trials, 'failure')} "
        f"(95% interval {between(*found.interval)}); with no failure, {background}. "
        f"{outcome.advice}"
    )
    paragraph(text, "  ")
    if rate_per_h is not None:
        band = f"{target.low_per_h:.1e} to {target.high_per_h:.1e}"
        show(f"  Your {rate_per_h:.1e} an hour {outcome.verdict(rate_per_h)} the target of {band}.")
