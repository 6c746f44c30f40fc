"""Speed against distance, with the limits and what happened on the way."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Final, NamedTuple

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
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of

_FARTHEST_KM: Final = 120.0
_LEAST_STEP_KM: Final = 0.01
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

    def add(self, session: SessionFolder) -> None:
        for train_id in session.subject_ids:
            if self._showcase.makes_room(condition_of(session)):
                with reading(session, train_id):
                    points = _points(session.rows(train_id, None))
                self._showcase.items.append((title_of(session, train_id, self._labels), points))

    def sections(self) -> Sequence[Section]:
        traces = self._showcase.items
        if not any(points for _, points in traces):
            return []
        caption = (
            "Speed against distance run, under the lower of the line's and the signals' limits."
        )
        caption += self._showcase.note
        if any(points and points[-1].distance_km > _FARTHEST_KM for _, points in traces):
            caption += f" Each is shown for its first {_FARTHEST_KM:g} km."
        rows = [(name, *point) for name, points in traces for point in points]
        draw, height_in = partial(_draw, traces), 1.2 + 1.5 * len(traces)
        chart = Chart("speed", caption, ["drive", *SpeedPoint._fields], rows, draw, height_in)
        return [Section("Speed", [], [chart])]


def _points(rows: Iterable[Row]) -> list[SpeedPoint]:
    points: list[SpeedPoint] = []
    limit_kmh = None
    for row in rows:
        if row.position_m is None or row.speed_kmh is None:
            continue
        if row.event == Event.SAMPLE:
            limit_kmh = round(float(row.fields.get("limit_ms", 0.0)) * KMH_PER_MS, 1)
        point = SpeedPoint(round(row.position_m / 1000, 5), row.speed_kmh, limit_kmh, _event(row))
        if not row.position_m and len(points) == 1 and not points[0].event:
            points.clear()  # A rolling start has its speed only once it has entered.
        if (
            not points
            or point.event
            or point.distance_km >= points[-1].distance_km + _LEAST_STEP_KM
        ):
            points.append(point)
            if point.distance_km > _FARTHEST_KM:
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
