"""The failure index of a trip, for each route and condition."""

from collections.abc import Sequence
from math import nan

import numpy as np
from matplotlib.figure import Figure

from railsim.analysis.methods.route_index import CAUTION, RouteIndex, RouteTallies
from railsim.analysis.report.parts import Block, Chart, Finding, ReportTable, Section
from railsim.analysis.report.style import colour, literal
from railsim.analysis.risk.wording import between, digits
from railsim.analysis.scoring import SessionScore
from railsim.engine.session.folder import SessionFolder


class IndexChapter:
    def __init__(self) -> None:
        self._tallies = RouteTallies()

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        self._tallies.add(session)

    def sections(self) -> Sequence[Section]:
        routes = self._tallies.indices()
        if not routes:
            return []
        several = len({route.route for route in routes}) > 1
        named = [(f"{r.route}, {r.condition}" if several else r.condition, r) for r in routes]
        named.sort(key=lambda pair: pair[0])
        blocks: list[Block] = [
            "A trip is a chain of stations, crossings, yards and open line, each with its own rate "
            f"of accidents. Its failure index here is the chance that it ends in one. {CAUTION}",
            _trips(named),
            *([_chart(named)] if len(named) > 1 else []),
            _rates(named),
        ]
        closures = [(name, *closure) for name, route in named for closure in route.closures]
        if closures:
            header = [
                "Condition",
                "Crossing",
                "Accidents",
                "Passages",
                "Index without it",
                "Gain",
                "Gain at most",
            ]
            caption = "What closing one crossing would buy, greatest gain first."
            blocks.append(
                ReportTable(
                    "closures", caption, header, sorted(closures, key=lambda row: -row[5]), 8
                )
            )
        return [Section("Failure index", _findings(named), blocks)]


def _findings(named: Sequence[tuple[str, RouteIndex]]) -> list[Finding]:
    name, worst = max(named, key=lambda pair: pair[1].failure_index)
    if not worst.failure_index:
        return []
    which = f", at its highest in {name}," if len(named) > 1 else ""
    text = (
        f"The chance that a simulated trip from {worst.trip} ends in an accident{which} is "
        f"{digits(worst.failure_index)} (95% interval {between(worst.low, worst.high)})."
    )
    return [Finding(text)]


def _index(route: RouteIndex) -> tuple[float, float, float]:
    """With its interval."""
    return (route.failure_index, route.low, route.high) if route.has_data else (nan, nan, nan)


def _trips(named: Sequence[tuple[str, RouteIndex]]) -> ReportTable:
    rows = [(name, r.trip, r.trip_km, *_index(r), ", ".join(r.unseen)) for name, r in named]
    header = [
        "Condition",
        "Trip",
        "km",
        "Failure index",
        "Low",
        "High",
        "Left out, as never driven",
    ]
    return ReportTable(
        "failure-index", "The index of one trip, with its 95% interval.", header, rows
    )


def _rates(named: Sequence[tuple[str, RouteIndex]]) -> ReportTable:
    rows = [
        (name, f"{rate.name}, per {rate.unit}", *rate[2:])
        for name, route in named
        for rate in (*route.environments, *route.usual_rates)
        if rate.exposure
    ]
    header = ["Condition", "Accidents by", "Count", "Exposure", "Rate", "Low", "High"]
    caption = (
        "Each environment's rate with its exact 95% interval, and the usual rates beside them."
    )
    return ReportTable("accident-rates", caption, header, rows, 14)


def _chart(named: Sequence[tuple[str, RouteIndex]]) -> Chart:
    rows = [(name, *_index(route)) for name, route in named]

    def draw(figure: Figure) -> None:
        axes, (index, low, high) = figure.subplots(), np.array([row[1:] for row in rows]).T
        axes.hlines(range(len(rows)), low, high, color=colour(0))
        axes.plot(index, range(len(rows)), "o", color=colour(0), clip_on=False)
        axes.set_yticks(range(len(rows)), [literal(row[0]) for row in rows])
        axes.set(xlabel="Failure index of a trip", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))

    header = ["condition", "failure_index", "low", "high"]
    caption = "The failure index by condition, with 95% intervals."
    return Chart("index-by-condition", caption, header, rows, draw, 0.9 + 0.3 * min(len(rows), 16))
