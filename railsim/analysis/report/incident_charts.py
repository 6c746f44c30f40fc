"""An incident's charts: speed against distance with the branches, and the forecast."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Final, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from libdb.log_table import Samples
from libdb.vocabulary import FORECAST_HORIZON_S
from librail.units import KMH_PER_MS, clock
from librisk.arrays import Floats
from railsim.analysis.report.parts import Chart
from railsim.analysis.report.style import DANGER, INK, MUTED, colour, legend_above
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.debrief import Debrief
from railsim.analysis.whatif.outcome import Outcome

_BRAKE_COLOURS: Final = {Brake.SERVICE: colour(2), Brake.EMERGENCY: colour(1)}
_BARRIER_COLOURS: Final = (colour(6), colour(3), colour(4), colour(5))
_BEFORE_S: Final = 10.0  # Shown before the first thing that matters.
_ENTERED_S: Final = 0.1  # Until then, even a train that starts on the move is logged as standing.
_FLOOR: Final = 1e-5


class _Curve(NamedTuple):
    label: str
    distances_m: Floats  # From the place of the event.
    speeds_kmh: Floats
    style: dict[str, Any]
    crashes: bool = False


def speed_chart(name: str, debrief: Debrief, samples: Samples) -> Chart:
    call, shown = debrief.call, _stretch(debrief, samples)
    driven = shown.pick(shown.time_s < call.at_s) if call.is_accident else shown
    positions_m, speeds_kmh, origin_m = driven.position_m, driven.speed_kmh, call.position_m
    if call.is_accident:
        positions_m = np.append(positions_m, origin_m)
        speeds_kmh = np.append(speeds_kmh, call.speed_kmh)
    elif debrief.accident:
        origin_m = debrief.accident.position_m
    distances_m, permitted_kmh = positions_m - origin_m, shown.permitted_ms * KMH_PER_MS
    thin = {"color": MUTED, "linewidth": 0.8}
    curves = [
        _Curve("permitted speed", shown.position_m - origin_m, permitted_kmh, thin),
        _Curve("as driven", distances_m, speeds_kmh, {"color": INK, "lw": 2.2}, call.is_accident),
        *_branches(debrief, origin_m),
    ]
    marks = [
        (label, marker, np.interp(at_s, shown.time_s, shown.position_m) - origin_m,
         np.interp(at_s, shown.time_s, shown.speed_kmh))
        for label, marker, at_s in _moments(debrief)
    ]  # fmt: skip
    reach_m = float(distances_m[0]), max(float(distances_m[-1]), -0.06 * float(distances_m[0]), 1.0)
    rows = [
        (curve.label, round(distance_m, 1), round(speed_kmh, 1))
        for curve in curves
        for distance_m, speed_kmh in np.column_stack(curve[1:3]).tolist()
        if reach_m[0] <= distance_m <= reach_m[1]
    ]
    caption = (
        "Speed against distance. Each brake's curve begins at its last chance, a dashed one is the "
        "branch with one barrier in place, and a cross is an accident. A curve that runs past the "
        "hazard with no cross gets there when it can do no harm."
    )
    draw = partial(_draw_speeds, curves, marks, reach_m)
    return Chart(name, caption, ["curve", "distance_m", "speed_kmh"], rows, draw, 3.6)


def forecast_chart(name: str, debrief: Debrief, samples: Samples) -> Chart:
    shown = _stretch(debrief, samples)
    shown = shown.pick(~np.isnan(shown.p_accident))
    columns = shown.time_s, shown.p_accident, shown.p_shown, shown.margin_s
    rows = np.column_stack(columns).tolist()
    caption = f"The forecast: the chance of an accident within {FORECAST_HORIZON_S:g} s."
    header = ["time_s", "p_accident", "p_shown", "margin_s"]
    return Chart(name, caption, header, rows, partial(_draw_forecast, debrief, shown), 2.5)


def _stretch(debrief: Debrief, samples: Samples) -> Samples:
    call, account = debrief.call, debrief.account
    times_s = [account.warned_s, account.response_s, *map(debrief.last_s, Brake)]
    first_s = min([call.at_s - _BEFORE_S, *(each for each in times_s if each is not None)])
    return samples.between(max(first_s - _BEFORE_S, _ENTERED_S), call.ended_s + 0.1)


def _moments(debrief: Debrief) -> Iterator[tuple[str, str, float]]:
    _, warned_s, response_s = debrief.account
    if warned_s is not None:
        yield "hazard seen or reported", "v", warned_s
    if response_s is not None:
        yield "the driver brakes", "s", response_s


def _branches(debrief: Debrief, origin_m: float) -> Iterator[_Curve]:
    def curve(label: str, outcome: Outcome, from_s: float, **style: Any) -> _Curve:
        times_s, positions_m, speeds_kmh = np.array(outcome.trace).T
        part = times_s >= from_s - 0.01
        crashes = outcome.accident is not None
        return _Curve(label, positions_m[part] - origin_m, speeds_kmh[part], style, crashes)

    if debrief.unanswered:
        yield curve("with no response", debrief.unanswered, 0.0, color=DANGER, linestyle=":")
    for brake, chance in debrief.last_chances.items():
        if chance:
            style = {"color": _BRAKE_COLOURS[brake], "marker": "o", "markevery": [0], "ms": 5}
            yield curve(f"{brake} brake", chance.outcome, chance.at_s, **style)
    for trial, shade in zip(debrief.barriers, _BARRIER_COLOURS, strict=False):
        yield curve(f"with {trial.barrier.words}", trial.outcome, 0.0, color=shade, linestyle="--")


def _draw_speeds(
    curves: list[_Curve], marks: list[tuple[str, str, Any, Any]], reach_m: tuple[float, float],
    figure: Figure,
) -> None:  # fmt: skip
    axes, top_kmh = figure.subplots(), 1.15 * max(float(curves[1].speeds_kmh.max()), 10.0)
    for label, distances_m, speeds_kmh, style, crashes in curves:
        axes.plot(distances_m, speeds_kmh, label=label, **style)
        if crashes:
            axes.plot(distances_m[-1], speeds_kmh[-1], "X", color=DANGER, markersize=9, zorder=4)
    for label, marker, distance_m, speed_kmh in marks:
        axes.plot(distance_m, speed_kmh, marker, color=colour(0), label=label, mec="white", ms=8)
    axes.axvline(0.0, color=MUTED, linewidth=0.6)
    axes.set(xlim=reach_m, ylim=(0, top_kmh), ylabel="km/h", xlabel="Metres from the hazard")
    legend_above(figure, columns=4)


def _draw_forecast(debrief: Debrief, samples: Samples, figure: Figure) -> None:
    axes, times_s = figure.subplots(), samples.time_s
    axes.plot(times_s, np.maximum(samples.p_accident, _FLOOR), color=colour(0), label="true")
    shown = np.maximum(samples.p_shown, _FLOOR)
    axes.plot(times_s, shown, color=INK, linewidth=0.8, linestyle="--", label="shown in the cab")
    for brake, chance in debrief.last_chances.items():
        if chance:
            axes.axvline(chance.at_s, color=_BRAKE_COLOURS[brake], label=f"last chance, {brake}")
    label = "accident" if debrief.call.is_accident else "gravest moment"
    axes.axvline(debrief.call.at_s, color=DANGER, label=label)
    axes.set(yscale="log", ylim=(_FLOOR / 2, 2), xlabel="Session time", yticks=[1e-4, 1e-2, 1.0])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda chance, _: f"{100 * chance:g}%"))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 6, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(max(float(time_s), 0.0))))
    legend_above(figure)
