"""railsim profile: the fastest run over a route, or the one that takes least energy."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, say, show_json, show_table
from railsim.cli.route import RouteOption, TrainName, stock_named

if TYPE_CHECKING:
    from librail.journey import Journey, Run
    from librail.rolling_stock import RollingStock

commands = typer.Typer()


@commands.command()
def profile(
    route: RouteOption = "valley",
    train: TrainName = "ice3",
    time: Annotated[
        float | None, typer.Option(help="Seconds of running time in which to use least energy.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the speed curve.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Work out the fastest run from the first station to the last, calling at each.

    With --time, the run that takes least energy. Times leave out the stands at stations.

    Example: railsim profile --route valley --train ice3 --time 1400
    """
    from libfiles.shipped import locate
    from librail.journey import fastest_runs, whole_line
    from librail.units import JOULES_PER_KWH
    from pathnet.databases import load_network
    from railsim.cli.output_guard import guard_output

    guard_output(out, route, train)
    stock, network = stock_named(train), load_network(locate("routes", route))
    journey = whole_line(network)
    if time is None:
        runs = fastest_runs(stock, journey)
    else:
        from librail.least_energy import least_energy_runs

        runs = least_energy_runs(stock, journey, time)
    _warn_of_faults(stock, journey)
    if out:
        _write_curve(out, runs)
    legs = [
        (run.position_m[-1] - run.position_m[0], run.time_s[-1], run.energy_j[-1] / JOULES_PER_KWH)
        for run in runs
    ]
    whole = [sum(column) for column in zip(*legs, strict=True)]
    if as_json:
        show_json(dict(zip(["length_m", "running_time_s", "energy_kwh"], whole, strict=True)))
        return
    names = [f"to {network.stations[call.number].name}" for call in journey.calls[1:]]
    rows = [*zip(names, legs, strict=True), ("in all", tuple(whole))]
    show_table(
        [f"From {network.stations[journey.calls[0].number].name}", "km", "Seconds", "kWh"],
        [[name, f"{m / 1000:.3f}", f"{s:.1f}", f"{kwh:.1f}"] for name, (m, s, kwh) in rows],
    )


def _warn_of_faults(stock: "RollingStock", journey: "Journey") -> None:
    """Those that the curve does not show: it keeps every limit, whether the train could or not."""
    from libdb.settings import WeatherSettings
    from pathnet.journey_checks import fault_warnings, gradient_faults
    from pathnet.track_checks import tail_beyond_buffers

    network = journey.course.network
    station = network.stations[journey.calls[0].number].name
    tail = tail_beyond_buffers(network, stock, station, journey.start)
    faults = [*([tail] if tail else []), *gradient_faults(stock, journey, WeatherSettings())]
    for warning in fault_warnings(network, faults):
        say(f"warning: {warning}")


def _write_curve(path: Path, runs: "list[Run]") -> None:
    from libfiles.writing import write_csv
    from librail.units import JOULES_PER_KWH, KMH_PER_MS

    rows, before_s, before_j = [], 0.0, 0.0
    for run in runs:
        for position_m, speed_ms, time_s, energy_j in zip(*run, strict=True):
            energy_kwh = (before_j + energy_j) / JOULES_PER_KWH
            figures = position_m, speed_ms * KMH_PER_MS, before_s + time_s, energy_kwh
            rows.append([round(figure, 3) for figure in figures])
        before_s, before_j = before_s + run.time_s[-1], before_j + run.energy_j[-1]
    write_csv(path, ["position_m", "speed_kmh", "time_s", "energy_kwh"], rows)
    say(f"Wrote {path}")
