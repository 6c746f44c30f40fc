"""Speed against distance, with the limits and what happened on the way."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Final, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from libdb.log import Event
from libdb.log_reader import Row
from libdb.vocabulary import NO_PENALTY, Incident, Penalty
from librail.units import KMH_PER_MS
from railsim.analysis.report.drives import title_of
from railsim.analysis.report.parts import Chart, Section
from railsim.analysis.report.showcase import Showcase
from railsim.analysis.report.style import DANGER, INK, MUTED, colour, legend_above, literal
from railsim.analysis.scoring import SessionScore
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of
from railsim.engine.session.loaded import LoadedSession, loaded
from railsim.engine.session.presence import counted_rows

_FARTHEST_KM: Final = 120.0
_LEAST_STEP_KM: Final = 0.01
_MARKED: Final = (
    Event.STOP, Event.FAILURE, Event.ACCIDENT, Event.VISIBLE, Event.INCIDENT, Event.PENALTY,
)  # fmt: skip
_MARKS: Final = {
    "stop": ("s", INK),
    "stuck vehicle seen": ("v", colour(1)),
    "failure": ("D", colour(3)),
    "obstruction seen": ("^", colour(1)),
    "signal passed": ("*", DANGER),
    "emergency brake": ("o", colour(2)),
    "penalty brake": ("P", colour(6)),
    "accident": ("X", DANGER),
}


class SpeedPoint(NamedTuple):
    distance_km: float
    speed_kmh: float
    limit_kmh: float | None
    event: str


class SpeedChapter:
    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._showcase: Showcase[tuple[str, list[SpeedPoint]]] = Showcase()

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        for train_id in session.subject_ids:
            if self._showcase.makes_room(condition_of(session)):
                with reading(session, train_id):
                    points = _points(loaded(session), train_id)
                self._showcase.items.append((title_of(session, train_id, self._labels), points))

    def sections(self) -> Sequence[Section]:
        traces = self._showcase.items
        if not any(points for _, points in traces):
            return []
        caption = (
            "Speed against distance run, under the lower of the line's and the signals' limits."
        )
        caption += self._showcase.note
        if any(points and _length_km(points) > _FARTHEST_KM for _, points in traces):
            caption += f" Each is shown for its first {_FARTHEST_KM:g} km."
        rows = [(name, *point) for name, points in traces for point in points]
        draw, height_in = partial(_draw, traces), 1.2 + 1.5 * len(traces)
        chart = Chart("speed", caption, ["drive", *SpeedPoint._fields], rows, draw, height_in)
        return [Section("Speed", [], [chart])]


def _length_km(points: list[SpeedPoint]) -> float:
    return points[-1].distance_km - points[0].distance_km


def _points(session: LoadedSession, train_id: str) -> list[SpeedPoint]:
    samples = session.log_table(train_id).samples.between(session.counted_from_s)
    limits_kmh = (samples.limit_ms * KMH_PER_MS).round(1)
    columns = samples.line, samples.position_m, samples.speed_kmh, limits_kmh
    rows: list[tuple[Any, ...]] = [(*row, "") for row in np.column_stack(columns).tolist()]
    for row in counted_rows(session, train_id, _MARKED):
        if event := _event(row):
            limit_kmh = float(limits_kmh[max(int(np.searchsorted(samples.line, row.line)) - 1, 0)])
            rows.append((row.line, row.position_m or 0.0, row.speed_kmh or 0.0, limit_kmh, event))
    points: list[SpeedPoint] = []
    for _, position_m, speed_kmh, limit_kmh, event in sorted(rows):
        point = SpeedPoint(round(position_m / 1000, 5), speed_kmh, limit_kmh, event)
        if len(points) == 1 and not any([*points[0][:2], points[0].event]):
            points.clear()  # A rolling start has its speed only once it has entered.
        if (
            not points
            or point.event
            or point.distance_km >= points[-1].distance_km + _LEAST_STEP_KM
        ):
            points.append(point)
            if _length_km(points) > _FARTHEST_KM:
                break
    return points


def _event(row: Row) -> str:
    match row.event:
        case Event.STOP | Event.FAILURE | Event.ACCIDENT:
            return row.event
        case Event.VISIBLE if row.fields["stimulus"].startswith("vehicle"):
            return "stuck vehicle seen"
        case Event.VISIBLE if row.fields["stimulus"].startswith("obstruction"):
            return "obstruction seen"
        case Event.INCIDENT if row.fields["kind"] == Incident.SIGNAL_PASSED:
            return "signal passed"
        case Event.PENALTY if row.fields["cause"] != Penalty.ACCIDENT:
            return "emergency brake" if row.fields["cause"] in NO_PENALTY else "penalty brake"
    return ""


def _draw(traces: list[tuple[str, list[SpeedPoint]]], figure: Figure) -> None:
    panels = figure.subplots(len(traces), sharex=True, squeeze=False)[:, 0]
    for axes, (name, points) in zip(panels, traces, strict=True):
        _draw_trace(axes, points)
        axes.set(title=literal(name), ylabel="km/h", ylim=(0, None), xmargin=0.01)
    panels[-1].set_xlabel("Distance run (km)")
    legend_above(figure)


def _draw_trace(axes: Axes, points: list[SpeedPoint]) -> None:
    distances_km = [point.distance_km for point in points]
    limits = [float("nan") if point.limit_kmh is None else point.limit_kmh for point in points]
    axes.step(distances_km, limits, where="post", color=MUTED, linewidth=0.8, label="limit")
    axes.plot(distances_km, [point.speed_kmh for point in points], color=colour(0), label="speed")
    for event, (marker, shade) in _MARKS.items():
        places = [point[:2] for point in points if point.event == event]
        if places:
            axes.plot(
                *zip(*places, strict=True), marker, color=shade, clip_on=False, label=event,
                markersize=11 if marker == "*" else 6, markeredgecolor="white", markeredgewidth=0.5,
            )  # fmt: skip
