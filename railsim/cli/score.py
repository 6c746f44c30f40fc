"""railsim score."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, progress, show, show_json, show_table
from railsim.cli.plugins import PluginOption

if TYPE_CHECKING:
    from railsim.analysis.scoring import SessionScore, TrainScore
    from railsim.engine.plugins.plugin import Plugins
    from railsim.engine.session.folder import SessionFolder

commands = typer.Typer()


@commands.command()
def score(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Sessions, or folders that hold them.")
    ],
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what happened, and how well it was driven.

    Example: railsim score sessions/p01-manual
    """
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.session.folder import find_sessions, open_folder

    paths, plugins = find_sessions(folders), load_plugins(plugin)
    if len(paths) == 1:
        show_score(open_folder(paths[0]), as_json, plugins, against_automatic=True)
    else:
        _show_scores(paths, as_json, plugins)


def show_score(
    session: "SessionFolder",
    as_json: bool,
    plugins: "Plugins | None" = None,
    against_automatic: bool = False,
) -> None:
    from railsim.analysis.scoring import score_session
    from railsim.analysis.scoring.summary import describe_session
    from railsim.engine.plugins.plugin import NO_PLUGINS

    result = score_session(session, plugins or NO_PLUGINS, against_automatic=against_automatic)
    if as_json:
        show_json(result.as_json())
    else:
        show("\n".join(describe_session(result)))


def _show_scores(paths: list[Path], as_json: bool, plugins: "Plugins") -> None:
    from railsim.analysis.scoring.many import score_sessions

    scores = []
    with progress("Scoring", len(paths)) as advance:
        for result in score_sessions(paths, plugins):
            scores.append(result)
            advance(1)
    if as_json:
        show_json({"sessions": [result.as_json() for result in scores]})
        return
    trains = (train for result in scores for train in result.trains)
    added = {m.name: m.heading for train in trains for m in train.added_measures if m.leading}
    show_table(
        [
            "Session", "Status", "Train", "Driver", "km", "Accidents", "Near misses", "Penalties",
            "Peak forecast", "Average 1/M", *added.values(),
        ],
        [
            [
                result.session, result.status, train.id, train.driver,
                f"{train.distance_m / 1000:.1f}", len(train.accidents),
                len(train.near_misses) if train.forecast else "–", train.penalty_brakes,
                _figure(train, "forecast_peak_p_accident"), _average(train),
                *(_figure(train, name) for name in added),
            ]
            for result in scores
            for train in result.trains
        ],
    )  # fmt: skip
    _show_dispatching(scores)
    for result in scores:
        for problem in result.timing_problems:
            show(f"Poor timing in {result.session}: {problem}")
        for problem in result.plugin_problems:
            show(f"Plug-in problem in {result.session}: {problem}")
        for event in result.missed_events:
            show(f"In {result.session}: {event.describe()}")


def _show_dispatching(scores: "list[SessionScore]") -> None:
    from railsim.analysis.risk.wording import digits
    from railsim.analysis.scoring.dispatching import DISPATCHING_MEASURES, measure_dispatching

    main = [each for each in DISPATCHING_MEASURES if each.leading]
    values = [(s.session, measure_dispatching(s.dispatching)) for s in scores if s.dispatching]
    if values:
        show("")
        rows = ([session, *(digits(own[each]) for each in main)] for session, own in values)
        show_table(["Session", *(each.heading for each in main)], rows)


def _average(train: "TrainScore") -> str:
    """Marked as a lower bound if some of the drive had no data."""
    risk = train.risk
    if risk.no_data_s and not risk.average:
        return "no data"
    return f"{'>' * bool(risk.no_data_s)}{risk.average:.2e}"


def _figure(train: "TrainScore", name: str) -> str:
    from railsim.analysis.risk.wording import digits

    return digits(next((value for m, value in train.measures.items() if m.name == name), None))
