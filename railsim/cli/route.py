"""railsim route: import, build, check, describe and edit routes."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, progress, say, show, show_json, show_table
from railsim.cli.screens import FullscreenFlag, ScreenOption, on_screen

if TYPE_CHECKING:
    from librail.rolling_stock import RollingStock
    from pathnet.summary import Summary

commands = typer.Typer(no_args_is_help=True, epilog="Example: railsim route info valley")

RouteName = Annotated[str, typer.Argument(help="A shipped route, or a file that holds one.")]
FirstStop = Annotated[str | None, typer.Option("--from", help="The first stop's name.")]
LastStop = Annotated[str | None, typer.Option("--to", help="The last stop's name.")]
Encoding = Annotated[
    str | None,
    typer.Option(help="Of a file that is not Unicode, such as windows-1250 or shift-jis."),
]
RouteOption = Annotated[str, typer.Option(help="The route: a shipped name or a file.")]
TrainName = Annotated[str, typer.Option(help="The train: a shipped name or a file.")]


class Tracks(StrEnum):
    ONE = "1"
    TWO = "2"
    ALL = "all"


class Side(StrEnum):
    RIGHT = "right"
    LEFT = "left"


@commands.command("import")
def import_(
    source: Annotated[
        Path,
        typer.Argument(help="OpenStreetMap, a GTFS feed, railtoolkit, TTOBench or a track chart."),
    ],
    out: Annotated[Path, typer.Option(help="The route file to write, ending in .toml.")],
    start: FirstStop = None,
    end: LastStop = None,
    trip: Annotated[str | None, typer.Option(help="A GTFS trip, or a railtoolkit path.")] = None,
    tracks: Annotated[
        Tracks,
        typer.Option(help="2 doubles the line. With OpenStreetMap, all takes the mapped tracks."),
    ] = Tracks.ONE,
    side: Annotated[
        Side | None,
        typer.Option(help="With --tracks 2, the side that trains keep to. By default, right."),
    ] = None,
    encoding: Encoding = None,
    as_json: JsonFlag = False,
) -> None:
    """Make an editable route file from another format.

    It says what it had to assume.

    Example: railsim route import line.osm.pbf --from "Erfurt Hbf" --to Weimar --out line.toml
    """
    from libfiles.reading import text_encoding
    from pathnet.checks import check_route
    from pathnet.sources import Choice, import_route
    from pathnet.spacing import shipped_signalling
    from pathnet.summary import summarise
    from railsim.cli.output_guard import guard_output

    guard_output(out, source)
    choice = Choice(start, end, trip, tracks.value, side.value if side else None)
    with text_encoding(encoding), progress(f"Importing {source.name}", None):
        layout = import_route(source, choice, out)
    summary = summarise(layout.network)
    for sentence in layout.assumed:
        say(f"assumed: {sentence}")
    if findings := check_route(layout, shipped_signalling()):
        say(f"warning: {len(findings)} to mend; see: railsim route check {out}")
    if as_json:
        show_json({"route": str(out), **summary._asdict(), "assumed": layout.assumed})
    else:
        _show_summary(summary)
        show(f"Wrote {out}. Drive it with: railsim run --route {out}")


@commands.command()
def build(
    route: RouteName,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the databases, in place of the cache.")
    ] = None,
    train: TrainName = "ice3",
    as_json: JsonFlag = False,
) -> None:
    """Build a route's road and object databases.

    Other commands do this when they need to.

    Example: railsim route build valley --out built
    """
    from libdb.inputs import OBJECT_SUFFIX, ROAD_SUFFIX
    from libfiles.shipped import locate
    from pathnet.databases import build_route, copy_databases
    from railsim.cli.output_guard import guard_output

    path = locate("routes", route)
    name = path.resolve().name.partition(".")[0]
    for suffix in (ROAD_SUFFIX, OBJECT_SUFFIX):
        guard_output(out and out / (name + suffix), path, train)
    with progress(f"Building {path.name}", None):
        built = build_route(path, stock_named(train))
    if out:
        built = copy_databases(built, out, name)
    if as_json:
        show_json({"road": str(built.road_path), "objects": str(built.object_path)})
    else:
        show(f"{built.road_path}\n{built.object_path}")


@commands.command()
def check(
    route: RouteName,
    train: TrainName = "ice3",
    signalling: Annotated[
        str | None, typer.Option(help="One signalling system, in place of all that are shipped.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find what would spoil a drive, and say how to mend it.

    That is gaps, kinks, dead ends, short blocks, tight curves, fast crossings, stray stations,
    and gradients too steep for the train.

    Example: railsim route check valley --signalling five-aspect
    """
    from libfiles.reading import load
    from libfiles.shipped import locate
    from librail.signalling import Signalling
    from pathnet.checks import check_route
    from pathnet.databases import warn_of_assumptions
    from pathnet.sources import read_layout
    from pathnet.spacing import shipped_signalling

    path = locate("routes", route)
    layout = read_layout(path, stock_named(train))
    warn_of_assumptions(path, layout.assumed)
    systems = [load(locate("signalling", signalling), Signalling)] if signalling else []
    findings = check_route(layout, systems or shipped_signalling())
    if as_json:
        show_json({"ok": not findings, "findings": [finding._asdict() for finding in findings]})
    else:
        for _, track, position_m, fault, remedy in findings:
            show(f"{track} at {position_m:,.0f} m: {fault}\n    {remedy}")
        show(f"{layout.route.name}: {len(findings) or 'nothing'} to mend.")
    raise typer.Exit(1 if findings else 0)


@commands.command()
def info(route: RouteName, as_json: JsonFlag = False) -> None:
    """Show a route's length, speed and stations, and its signals and switches by name.

    Example: railsim route info valley --json
    """
    from libfiles.shipped import locate
    from pathnet.databases import load_network
    from pathnet.summary import summarise

    summary = summarise(load_network(locate("routes", route)))
    if as_json:
        show_json(summary._asdict())
    else:
        _show_summary(summary)
        _show_sites(summary)


@commands.command()
def edit(
    route: Annotated[str, typer.Argument(help="A route file, a shipped route, or a new file.")],
    out: Annotated[Path | None, typer.Option(help="Where to save, if not to the file.")] = None,
    train: TrainName = "ice3",
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
) -> None:
    """Edit a route in a window, with live checks.

    Example: railsim route edit valley --out my-valley.toml
    """
    from libfiles.interruptions import delaying_ctrl_c
    from libui.window import run_window
    from pathnet.editor.draft import open_draft
    from pathnet.editor.editor import Editor
    from railsim.cli.output_guard import guard_output

    guard_output(out, train)
    draft = open_draft(route, out, stock_named(train))
    try:
        with on_screen(screen, fullscreen), delaying_ctrl_c():
            run_window(Editor(draft), f"railsim route editor: {draft.path.name}")
    finally:
        if draft.modified:
            say(f"The edits that were not saved are in {draft.rescue()}")


def stock_named(train: str) -> "RollingStock":
    from libfiles.shipped import locate
    from pathnet import load_stock

    return load_stock(locate("trains", train))


def _show_sites(summary: "Summary") -> None:
    show()
    ends = ((t["name"], f"{t['from_m']:.0f}", f"{t['to_m']:.0f}") for t in summary.tracks)
    show_table(("Track", "from_m", "to_m"), ends)
    kinds = {"Crossing": summary.crossing_places, "Switch": summary.switch_places}
    for kind, sites in {**kinds, "Signal": summary.signal_places}.items():
        if sites:
            show()
            rows = ((site["name"], site["track"], f"{site['place_m']:.0f}") for site in sites)
            show_table((kind, "track", "place_m"), rows)


def _show_summary(summary: "Summary") -> None:
    show(f"{summary.name}: {_km(summary.length_m)} km, up to {summary.max_speed_kmh:.0f} km/h")
    show(
        f"Track {_km(summary.track_m)} km, blocks {summary.blocks}, "
        f"switches {summary.switches}, crossings {summary.crossings}"
    )
    show_table(("Station", "km"), ((s["name"], _km(s["position_m"])) for s in summary.stations))
    if summary.credit:
        show(summary.credit)


def _km(length_m: float | None) -> str:
    return "-" if length_m is None else f"{length_m / 1000:.2f}"
