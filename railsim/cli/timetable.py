"""railsim timetable: import, check and generate timetables."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, show, show_json, show_table
from railsim.cli.route import Encoding, FirstStop, LastStop, RouteOption, TrainName, stock_named

if TYPE_CHECKING:
    from librail.network import Network
    from libsched import Timetable
    from libsched.conflict_kinds import Conflict
    from libsched.running import TimedLeg

    Findings = tuple[Network, list[TimedLeg], list[Conflict]]

commands = typer.Typer(
    no_args_is_help=True, epilog="Example: railsim timetable generate --route valley --out day.csv"
)

Source = Annotated[Path, typer.Argument(help="A GTFS feed (folder or zip), a CSV or a workbook.")]
Trips = Annotated[
    list[str] | None,
    typer.Option("--trip", help="A feed's trip, or one of a table's trains. May be repeated."),
]
Date = Annotated[
    str | None,
    typer.Option("--date", help="Take every rail trip of a feed on this day, such as 2026-03-02."),
]
Out = Annotated[Path, typer.Option(help="The timetable to write, ending in .csv.")]


@commands.command("import")
def import_(
    feed: Source,
    out: Out,
    trips: Trips = None,
    day: Date = None,
    start: FirstStop = None,
    end: LastStop = None,
    encoding: Encoding = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a timetable from a GTFS feed or a table.

    It has the columns train, station, arrival and departure.

    Example: railsim timetable import feed.zip --trip 441 --out evening.csv
    """
    from libfiles.reading import text_encoding
    from libsched.timetable import between, parts_between
    from railsim.cli.output_guard import guard_output

    guard_output(out, feed)
    with text_encoding(encoding), progress(f"Reading {feed.name}", None):
        timetable = _read(feed, trips or (), day)
    if day is None:
        parts = {name: stops[between(stops, start, end, feed)] for name, stops in timetable.items()}
    else:
        parts = parts_between(timetable, start, end, feed)
    _write(out, parts, as_json)


@commands.command()
def check(
    context: typer.Context,
    timetable: Annotated[
        Path,
        typer.Argument(help="A GTFS feed, a CSV or a workbook. Or, with no --route, a scenario."),
    ],
    route: Annotated[str | None, typer.Option(help="The route: a shipped name or a file.")] = None,
    train: Annotated[
        str | None, typer.Option(help="The train: a shipped name or a file. By default, ice3.")
    ] = None,
    signalling: Annotated[
        str | None, typer.Option(help="The signalling system. By default, five-aspect.")
    ] = None,
    trips: Trips = None,
    day: Date = None,
    fail_on_conflicts: Annotated[
        bool, typer.Option("--conflicts", help="Also fail if any two trains conflict.")
    ] = False,
    encoding: Encoding = None,
    as_json: JsonFlag = False,
) -> None:
    """Check the running times, and list conflicts between trains.

    It fails if any run is allowed less time than the fastest possible.

    Example: railsim timetable check day.csv --route valley
    """
    from libfiles.reading import text_encoding
    from libfiles.shipped import shipped
    from libsched.conflict_text import conflict_fields, conflict_text

    is_scenario = timetable.suffix.casefold() == ".toml" or str(timetable) in shipped("scenarios")
    if route is None and not is_scenario:
        context.fail("Missing option '--route'. Only a scenario can be checked without it.")
    with text_encoding(encoding):
        if route is None:
            options = {"--train": train, "--signalling": signalling, "--trip": trips, "--date": day}
            network, legs, conflicts = _check_scenario(timetable, options)
        else:
            network, legs, conflicts = _check_table(timetable, route, train, signalling, trips, day)
    short = [leg for leg in legs if not leg.possible]
    ok = not (short or (fail_on_conflicts and conflicts))
    if as_json:
        keys = ("train", "start", "end", "allowed_s", "fastest_s", "possible")
        runs = [{key: getattr(leg, key) for key in keys} for leg in legs]
        found = [conflict_fields(network, conflict) for conflict in conflicts]
        show_json({"ok": ok, "legs": runs, "conflicts": found})
    else:
        rows = (
            (
                f"{leg.train}: {leg.start} to {leg.end}",
                f"{leg.allowed_s:.0f}",
                f"{leg.fastest_s:.0f}",
                f"{leg.allowed_s / leg.fastest_s - 1:+.0%}",
            )
            for leg in legs
        )
        show_table(("Run", "Allowed (s)", "Fastest (s)", "Margin"), rows)
        for leg in short:
            show(f"{leg.place}: {leg.end!r} is {leg.fastest_s - leg.allowed_s:.1f} s out of reach.")
        for conflict in conflicts:
            show(conflict_text(network, conflict))
        show(f"Conflicts between trains: {len(conflicts) or 'none'}.")
        show(f"{len(legs) - len(short)} of {len(legs)} runs can be made in time.")
    raise typer.Exit(0 if ok else 1)


@commands.command()
def generate(
    route: RouteOption,
    out: Out,
    train: TrainName = "ice3",
    stations: Annotated[
        list[str] | None,
        typer.Option("--call", help="A station, once for each call. By default, the whole line."),
    ] = None,
    train_id: Annotated[str, typer.Option("--id", help="The train's name.")] = "1",
    start: Annotated[str, typer.Option(help="The time of the first departure.")] = "08:00",
    margin: Annotated[
        float, typer.Option(min=0, max=1000, help="Per cent more than the fastest run.")
    ] = 10.0,
    dwell: Annotated[float, typer.Option(min=0, max=86_400, help="Seconds at each call.")] = 60.0,
    encoding: Encoding = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a timetable from the fastest run and a margin.

    Example: railsim timetable generate --route valley --margin 7 --start 9:30 --out day.csv
    """
    from libfiles.reading import text_encoding
    from libfiles.shipped import locate
    from librail.journey import whole_line
    from libsched import generate_stops, read_time
    from pathnet.databases import load_network
    from railsim.cli.output_guard import guard_output

    guard_output(out, route, train)
    try:
        start_s = read_time(start)
    except ValueError as error:
        raise InputError("--start", f"found {start!r}, expected {error}") from None
    if math.isnan(margin + dwell):
        raise InputError("--margin or --dwell", "found nan, expected a number")
    if not train_id.strip():
        raise InputError("--id", "found nothing, expected a name")
    with text_encoding(encoding):
        network, stock = load_network(locate("routes", route)), stock_named(train)
    calls = stations or [network.stations[call.number].name for call in whole_line(network).calls]
    stops = generate_stops(network, stock, calls, start_s, margin / 100, dwell)
    _write(out, {train_id: stops}, as_json)


def _check_table(
    source: Path,
    route: str,
    train: str | None,
    signalling: str | None,
    trips: list[str] | None,
    day: str | None,
) -> "Findings":
    from libfiles.reading import load
    from libfiles.shipped import locate
    from librail.signalling import Signalling
    from libsched import check_timetable
    from libsched.conflicts import timetable_conflicts
    from pathnet.databases import load_network

    network, stock = load_network(locate("routes", route)), stock_named(train or "ice3")
    system = load(locate("signalling", signalling or "five-aspect"), Signalling)
    timetable = _read(source, trips or (), day, [station.name for station in network.stations])
    legs = check_timetable(timetable, network, stock)
    return network, legs, timetable_conflicts(timetable, network, stock, system)


def _check_scenario(source: Path, options: Mapping[str, object]) -> "Findings":
    from railsim.engine.scenario import load_scenario, resolve
    from railsim.engine.scenario.timetable_review import scenario_conflicts, timed_legs

    for option, value in options.items():
        if value:
            raise InputError(option, "a scenario says this itself. Leave the option out")
    inputs = resolve(load_scenario(source))
    legs = [leg for train in inputs.plan.trains for leg in timed_legs(inputs, train)]
    return inputs.network, legs, scenario_conflicts(inputs)


def _read(
    source: Path, trips: Sequence[str], day: str | None, stations: Sequence[str] | None = None
) -> "Timetable":
    from libfiles.shipped import shipped
    from libsched import read_day_timetable, read_timetable
    from libsched.service_days import read_date

    if not source.is_file():
        source = shipped("timetables").get(str(source), source)
    if day is None:
        return read_timetable(source, trips)
    try:
        chosen = read_date(day)
    except ValueError as error:
        raise InputError("--date", f"found {day!r}, expected {error}") from None
    found = read_day_timetable(source, chosen, stations)
    names = [found.name_of(trip, source) for trip in trips]
    return {name: found.timetable[name] for name in names or found.timetable}


def _write(out: Path, timetable: "Timetable", as_json: bool) -> None:
    from libsched import clock_text, write_timetable

    write_timetable(out, timetable)
    calls = sum(map(len, timetable.values()))
    if as_json:
        show_json({"timetable": str(out), "trains": list(timetable), "calls": calls})
        return
    for train, (first, *_, last) in timetable.items():
        start, end = clock_text(first.last_s), clock_text(last.first_s)
        show(f"{train}: {first.station} {start} to {last.station} {end}")
    show(f"Wrote {calls} calls to {out}.")
