"""The forecast over time, and the near misses by their margins."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Final, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from libdb.log import Event
from libdb.vocabulary import FORECAST_HORIZON_S, LEAST_CHANCES, GaugeLevel
from railsim.analysis.report.drives import title_of
from railsim.analysis.report.parts import Block, Chart, Finding, ReportTable, Section
from railsim.analysis.report.showcase import Showcase
from railsim.analysis.report.strips import MOST_STRIPS, SPELLS, Strip, draw_strips, height_in
from railsim.analysis.report.style import DANGER, INK, MUTED, colour, legend_above, literal
from railsim.analysis.risk.wording import counted, digits
from railsim.analysis.scoring import SessionScore
from railsim.analysis.scoring.results import ForecastScore, IncidentScore
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of
from railsim.engine.session.loaded import loaded
from railsim.engine.session.presence import counted_rows
from railsim.playback.forecast_series import ForecastSeries, forecast_series

_CHANCE: Final = f"P(accident in {FORECAST_HORIZON_S:g} s)"
_FLOOR: Final = 1e-5  # Of the charts, as of the gauge.
_MOST_PANELS: Final = 8
_MOST_POINTS: Final = 1500  # In one panel.
_SIMULATED: Final = (
    " Nobody has checked the simulated driver against people: "
    "adjust the forecast to your own sessions with railsim forecast fit."
)
_METHOD: Final = (
    f"The forecast is the chance of an accident of any kind within {FORECAST_HORIZON_S:g} s. The "
    "true one knows all that the railway knows, and the shown one only what could be known in the "
    "cab. A margin is the time left before the emergency brake could no longer avoid a hazard. "
    "Margins and near misses come from the train's physics, and depend on no fitted model."
)


class _Drive(NamedTuple):
    name: str
    forecast: ForecastScore
    accidents_s: list[float]
    near_misses: list[IncidentScore]
    strip: Strip
    ends_s: list[float]  # Of the strip's spells.


class _Panel(NamedTuple):
    title: str
    drive: _Drive
    series: ForecastSeries


class ForecastChapter:
    """Each session is shown with the forecast that it recorded."""

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._drives: list[_Drive] = []
        self._showcase: Showcase[_Panel] = Showcase(_MOST_PANELS)
        self._sources: Counter[str] = Counter()
        self._without = 0

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        model = session.inputs.plan.forecast
        if model is None:
            self._without += 1
            return
        self._sources[model.fitted_on] += 1
        participant, condition = self._labels.participant(session), condition_of(session)
        for train in score.trains:
            if train.forecast is None or train.id not in session.subject_ids:
                continue
            series, accidents_s = _series(session, train.id), [a.at_s for a in train.accidents]
            start_s, (ends_s, peaks) = float(series.time_s[0]), _spells(series)
            marks_s = accidents_s, [each.at_s for each in train.near_misses]
            strip = Strip(participant, condition, start_s, ends_s[-1], peaks, *marks_s)
            name = self._labels.drive(session, train.id)
            drive = _Drive(name, train.forecast, accidents_s, train.near_misses, strip, ends_s)
            self._drives.append(drive)
            if self._showcase.makes_room(condition):
                title = title_of(session, train.id, self._labels)
                self._showcase.items.append(_Panel(title, drive, _thinned(series)))

    def sections(self) -> Sequence[Section]:
        drives = self._drives
        if not drives:
            return []
        blocks: list[Block] = [_METHOD, _over_time(self._showcase)]
        if len(drives) > len(self._showcase.items):
            blocks.append(_strips(drives[:MOST_STRIPS]))
        if any(drive.near_misses for drive in drives):
            blocks.append(_near_misses(drives))
        return [Section("Forecast", self._findings(), [*blocks, _by_drive(drives)])]

    def _findings(self) -> list[Finding]:
        drives = self._drives
        expected = sum(drive.forecast.expected_accidents for drive in drives)
        accidents = sum(len(drive.accidents_s) for drive in drives)
        findings = [
            Finding(
                f"The forecast expected {digits(expected)} accidents in "
                f"{counted(len(drives), 'drive')}, which had {accidents:,}."
            ),
            Finding(_on_near_misses(drives)),
        ]
        basis = f"The forecast rests on {'; and on '.join(self._sources)}."
        if any("simulated" in source for source in self._sources):
            basis += _SIMULATED
        findings.append(Finding(basis, caution=True))
        if self._without:
            text = f"These figures leave out {counted(self._without, 'session')} with no forecast."
            findings.append(Finding(text, caution=True))
        return findings


def _closest_first(drives: Sequence[_Drive]) -> list[tuple[str, IncidentScore]]:
    def closeness(found: tuple[str, IncidentScore]) -> list[float]:
        return [math.inf if x is None else x for x in (found[1].margin_s, found[1].gap_m)]

    return sorted(((d.name, miss) for d in drives for miss in d.near_misses), key=closeness)


def _on_near_misses(drives: Sequence[_Drive]) -> str:
    misses = _closest_first(drives)
    if not misses:
        return "There was no near miss."
    name, closest = misses[0]
    how = [] if closest.margin_s is None else [f"had a margin of {closest.margin_s:.1f} s"]
    how += [] if closest.gap_m is None else [f"stopped {closest.gap_m:.0f} m short"]
    lead = f"There were {len(misses):,} near misses. The closest"
    if len(misses) == 1:
        lead = "There was 1 near miss. It"
    where = name if len(drives) > 1 else "the session"
    return f"{lead} {' and '.join(how) or 'was'}, {closest.at_s:,.1f} s into {where}."


def _near_misses(drives: Sequence[_Drive]) -> ReportTable:
    rows = [
        (name, miss.margin_s, miss.gap_m, miss.at_s, miss.speed_kmh, miss.danger, miss.place)
        for name, miss in _closest_first(drives)
    ]
    header = ["Drive", "Margin (s)", "Stopped short (m)", "Time (s)", "km/h", "Hazard", "Place"]
    caption = "Near misses, least margin first. The time and speed are those of the gravest moment."
    return ReportTable("near-misses", caption, header, rows)


def _by_drive(drives: Sequence[_Drive]) -> ReportTable:
    rows = [
        (
            drive.name, drive.forecast.peak_p_accident, drive.forecast.peak_p_shown,
            drive.forecast.least_margin_s, drive.forecast.raised_s,
            drive.forecast.expected_accidents, len(drive.accidents_s), len(drive.near_misses),
        )
        for drive in sorted(drives, key=lambda drive: -drive.forecast.expected_accidents)
    ]  # fmt: skip
    header = [
        "Drive", "Peak, true", "Peak, shown", "Least margin (s)", "Above low (s)",
        "Expected accidents", "Accidents", "Near misses",
    ]  # fmt: skip
    caption = (
        "The forecast by drive, riskiest first. Expected accidents is the true chance, added up "
        f"over time and divided by {FORECAST_HORIZON_S:g} s. An accident that comes with little "
        "warning adds much less than 1."
    )
    return ReportTable("forecast-by-drive", caption, header, rows, 12)


def _series(session: SessionFolder, train_id: str) -> ForecastSeries:
    session = loaded(session)
    samples = session.log_table(train_id).samples.between(session.counted_from_s)
    return forecast_series(samples, list(counted_rows(session, train_id, Event.ACCIDENT)))


def _spells(series: ForecastSeries) -> tuple[list[float], list[float]]:
    """Equal parts of a drive: when each ends, and its greatest true chance. NaN if it has none."""
    times_s, chances = series.time_s, series.p_accident
    edges_s = np.linspace(times_s[0], times_s[-1], SPELLS + 1)
    holding = np.searchsorted(times_s, edges_s, side="right") - 1
    peaks = np.fmax(np.fmax.reduceat(chances, holding[:-1]), chances[holding[1:]])
    return edges_s[1:].round(2).tolist(), peaks.tolist()


def _thinned(series: ForecastSeries) -> ForecastSeries:
    """Every gap is kept, and of the rest the lowest and highest in each run of a few."""
    is_kept = ~series.is_known
    is_kept[[0, -1]] = True
    for part in np.array_split(np.flatnonzero(series.is_known), _MOST_POINTS // 2):
        if len(part):
            chances = series.p_accident[part]
            is_kept[part[[chances.argmin(), chances.argmax()]]] = True
    return series.pick(is_kept)


def _over_time(showcase: Showcase[_Panel]) -> Chart:
    panels = showcase.items
    caption = (
        f"The forecast over time. A chance below {_FLOOR:.3%} is drawn at that height. A gap is an "
        "accident's aftermath."
    )
    rows = [
        (panel.drive.name, *(None if math.isnan(figure) else figure for figure in point))
        for panel in panels
        for point in np.column_stack(panel.series[:4]).tolist()
    ]
    header = ["drive", "time_s", "p_accident", "p_shown", "margin_s"]
    draw, height = partial(_draw, panels), 1.0 + 1.4 * len(panels)
    return Chart("forecast", caption + showcase.note, header, rows, draw, height)


def _draw(panels: Sequence[_Panel], figure: Figure) -> None:
    column = figure.subplots(len(panels), squeeze=False)[:, 0]
    for axes, panel in zip(column, panels, strict=True):
        _draw_panel(axes, panel)
    column[-1].set_xlabel("Minutes")
    legend_above(figure)


def _draw_panel(axes: Axes, panel: _Panel) -> None:
    minutes = panel.series.time_s / 60
    true, shown = np.maximum([panel.series.p_accident, panel.series.p_shown], _FLOOR)
    axes.plot(minutes, true, color=colour(0), label="true")
    axes.plot(minutes, shown, color=INK, linewidth=0.8, linestyle="--", label="shown in the cab")
    raised = LEAST_CHANCES[GaugeLevel.RAISED]
    axes.axhline(raised, color=MUTED, linewidth=0.6, linestyle=":", label="level raised")
    for label, marker, shade, times_s in (
        ("near miss", "v", colour(1), [miss.at_s for miss in panel.drive.near_misses]),
        ("accident", "X", DANGER, panel.drive.accidents_s),
    ):
        if times_s:
            at = np.array(times_s) / 60, np.full(len(times_s), 2.5)
            axes.plot(*at, marker, color=shade, clip_on=False, label=label)
    axes.set(title=literal(panel.title), yscale="log", ylim=(_FLOOR / 2, 5), xmargin=0.01)
    axes.set_ylabel(_CHANCE, fontsize=8)
    axes.set_yticks([1e-4, 1e-2, 1.0])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda chance, _: f"{100 * chance:g}%"))
    axes.yaxis.set_minor_locator(NullLocator())


def _strips(drives: Sequence[_Drive]) -> Chart:
    ordered = sorted(drives, key=lambda drive: (drive.strip.condition, drive.strip.participant))
    caption = f"The true forecast in {len(drives)} drives, a row for each, sorted by condition."
    rows = [
        (d.name, d.strip.participant, d.strip.condition, end_s, None if math.isnan(peak) else peak)
        for d in ordered
        for end_s, peak in zip(d.ends_s, d.strip.peaks, strict=True)
    ]
    header = ["drive", "participant", "condition", "until_s", "peak_p_accident"]
    draw = partial(draw_strips, [drive.strip for drive in ordered], _CHANCE, (10 * _FLOOR, 1.0))
    return Chart("peak-forecast", caption, header, rows, draw, height_in(len(ordered)))
