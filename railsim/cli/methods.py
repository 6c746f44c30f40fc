"""railsim risk reliability, index and targets."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from libdb.vocabulary import Failure
from libfiles.errors import InputError, suggest
from railsim.cli.output import JsonFlag, progress, say

if TYPE_CHECKING:
    from railsim.analysis.methods.reliability import Scores
    from railsim.engine.session.folder import SessionFolder

commands = typer.Typer()

Folders = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[DIR...]", help="Sessions, or folders that hold them."),
]
_USUAL_KM, _LEAST_KM, _MOST_KM = 500.0, 0.001, 1e6
_MOST_STOPS = 10_000


@commands.command()
def reliability(
    source: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A session, or a table of driving data.")
    ],
    conditions: Annotated[
        str | None,
        typer.Option(metavar="C", help="rail, road or a file. Default: a session's own, or road."),
    ] = None,
    train: Annotated[
        str | None, typer.Option("--id", metavar="TRAIN", help="Default: the first manned train.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every row's score here.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Score a driver's reliability over time.

    Example: railsim risk reliability drive.csv --conditions road
    """
    from libdb.reliability import load_reliability
    from libfiles.writing import write_csv
    from railsim.analysis.methods.reliability import CAUTION, COLUMNS, score_table
    from railsim.cli.method_results import show_reliability
    from railsim.cli.output_guard import guard_output

    guard_output(out, source, conditions)
    if out is not None and out.suffix.lower() != ".csv":
        raise InputError(out, "expected the name of a .csv file")
    with progress("Scoring", None):
        if source.is_dir():
            scores = _session_scores(source, train, conditions)
        else:
            scores = score_table(source, load_reliability(conditions or "road"))
    if conditions == "rail" or (conditions is None and source.is_dir()):
        say(CAUTION)
    if out is not None:
        write_csv(out, COLUMNS, scores.rows())
    show_reliability(scores, as_json)


def _session_scores(folder: Path, train: str | None, name: str | None) -> "Scores":
    from libdb.reliability import load_reliability
    from railsim.analysis.methods.reliability import logged_scores, score_again
    from railsim.engine.session.folder import open_folder

    session = open_folder(folder)
    train = train or session.subject_ids[0]
    if train not in session.train_ids:
        raise InputError(
            "--id", f"there is no train {train!r}. {suggest(train, session.train_ids)}"
        )
    own = session.inputs.plan.reliability
    conditions = own if name is None else load_reliability(name)
    return (
        logged_scores(session, train)
        if conditions == own
        else score_again(session, train, conditions)
    )


@commands.command()
def index(
    folders: Folders = None,
    modes: Annotated[
        list[str] | None,
        typer.Option(
            "--mode", metavar="M", help="air, car, rail... May be repeated. Default: all."
        ),
    ] = None,
    distance_km: Annotated[
        float | None, typer.Option(metavar="D", help="Default: 500, or a route's own length.")
    ] = None,
    stops: Annotated[
        int, typer.Option(min=0, max=_MOST_STOPS, metavar="N", help="On the way, for a mode.")
    ] = 0,
    rail_trip_km: Annotated[
        float, typer.Option(metavar="D", help="The typical trip that sets rail's boarding risk.")
    ] = 100.0,
    trip: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own: a table of environment, failure_chance."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Give the failure index of a trip.

    It comes from sessions, from the table of modes of transport, or from your own table.

    Example: railsim risk index --mode air --mode car --distance-km 300
    """
    from railsim.analysis.methods.own_trip import read_trip
    from railsim.analysis.methods.route_index import RouteTallies
    from railsim.cli import method_results
    from railsim.engine.session.faults import blamed_on

    for option, km in (("--distance-km", distance_km), ("--rail-trip-km", rail_trip_km)):
        if km and not _LEAST_KM <= km <= _MOST_KM:
            expected = f"0, or a distance from {_LEAST_KM:g} to {_MOST_KM:,.0f} km"
            raise InputError(option, f"found {km:g}, expected {expected}")
    if folders and (modes or stops or trip):
        raise InputError(
            "--trip" if trip else "--mode" if modes else "--stops",
            "simulated accident rates cannot be compared with real ones; ask for each by itself",
        )
    if trip and (modes or stops or distance_km is not None):
        raise InputError(
            "--trip", "your table is the whole trip; it takes no mode, stops or distance"
        )
    if folders:
        tallies = RouteTallies()
        _each_session(folders, tallies.add)
        method_results.show_routes(tallies.indices(distance_km), as_json)
    elif trip:
        method_results.show_trip(read_trip(trip), as_json)
    else:
        distance_km = _USUAL_KM if distance_km is None else distance_km
        with blamed_on("the options"):
            method_results.show_modes(modes or [], distance_km, stops, rail_trip_km, as_json)


@commands.command()
def targets(
    folders: Folders = None,
    fatalities: Annotated[
        float | None, typer.Option(metavar="N", help="The most from one accident. Default: 1.")
    ] = None,
    inputs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replaces the paper's other inputs.")
    ] = None,
    rates: Annotated[
        list[str] | None,
        typer.Option(
            "--rate", metavar="KIND=R", help="Your system's failures an hour, to compare."
        ),
    ] = None,
    measured: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.json", help="An accident rate from risk rate, to compare."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Derive how often a system may fail.

    From sessions, it also finds each kind of failure's category. Exits with 1 if a rate that you
    give misses its target.

    Example: railsim risk targets sessions --fatalities 10 --rate brake=1e-7
    """
    from libfiles.reading import load
    from librisk.targets import TargetInputs, safety_targets, tolerable_accidents
    from railsim.analysis.methods.controllability import CAUTION, Trials
    from railsim.analysis.methods.target_file import load_target_inputs
    from railsim.analysis.rate.measuring import MeasuredRate
    from railsim.cli.method_results import show_targets
    from railsim.engine.session.faults import blamed_on

    given = dict(map(_rate, rates or []))
    chosen = load_target_inputs(inputs) if inputs else TargetInputs()
    chosen = chosen if fatalities is None else chosen._replace(fatalities=fatalities)
    with blamed_on(inputs or "--fatalities"):
        found, tolerable = safety_targets(chosen), tolerable_accidents(chosen)
    accidents = [(load(path, MeasuredRate), tolerable) for path in measured or []]
    trials = Trials()
    if folders:
        _each_session(folders, trials.add)
    outcomes = trials.outcomes(found)
    if untried := given.keys() - {outcome.kind for outcome in outcomes}:
        cause = f"give sessions with {min(untried)} failures, to find their category"
        raise InputError("--rate", cause)
    if folders and not outcomes:
        say("warning: no injected failure in these sessions could be followed to its end.")
    for warning in trials.cautions():
        say(f"warning: {warning}")
    show_targets(found, outcomes, given, accidents, CAUTION, trials.cautions(), as_json)
    missed = any(
        each.verdict(given[each.kind]) == "misses" for each in outcomes if each.kind in given
    )
    missed = missed or any(rate.verdict(tolerable) == "misses" for rate, _ in accidents)
    raise typer.Exit(int(missed))


def _rate(text: str) -> tuple[str, float]:
    kind, _, number = text.partition("=")
    try:
        rate_per_h = float(number)
    except ValueError:
        rate_per_h = -1.0
    if not 0.0 <= rate_per_h < float("inf"):
        raise InputError("--rate", f"found {text!r}, expected a kind and a rate, as in brake=1e-7")
    if kind not in set(Failure):
        raise InputError("--rate", f"{kind!r} is not a kind of failure. {suggest(kind, Failure)}")
    return kind, rate_per_h


def _each_session(folders: list[Path], take: Callable[["SessionFolder"], None]) -> None:
    from railsim.engine.session.folder import find_sessions, open_folder

    paths = find_sessions(folders)
    with progress("Reading", len(paths)) as advance:
        for path in paths:
            take(open_folder(path))
            advance(1)
