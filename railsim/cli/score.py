"""railsim score."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railsim.cli.output import JsonFlag, progress, show, show_json, show_table

if TYPE_CHECKING:
    from railsim.engine.session.folder import SessionFolder

commands = typer.Typer()


@commands.command()
def score(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Sessions, or folders that hold them.")
    ],
    as_json: JsonFlag = False,
) -> None:
    """Say what happened, and how well it was driven.

    Example: railsim score sessions/p01-manual
    """
    from railsim.engine.session.folder import find_sessions, open_folder

    paths = find_sessions(folders)
    if len(paths) == 1:
        show_score(open_folder(paths[0]), as_json)
    else:
        _show_scores(paths, as_json)


def show_score(session: "SessionFolder", as_json: bool) -> None:
    from railsim.analysis.scoring import score_session
    from railsim.analysis.scoring.summary import describe_session

    result = score_session(session)
    if as_json:
        show_json(result.as_json())
    else:
        show("\n".join(describe_session(result)))


def _show_scores(paths: list[Path], as_json: bool) -> None:
    from railsim.analysis.scoring import score_session
    from railsim.engine.session.folder import open_folder

    scores = []
    with progress("Scoring", len(paths)) as advance:
        for path in paths:
            scores.append(score_session(open_folder(path)))
            advance(1)
    if as_json:
        show_json({"sessions": [result.as_json() for result in scores]})
        return
    show_table(
        ["Session", "Status", "Train", "Driver", "km", "Accidents", "Penalties", "Average 1/M"],
        [
            [
                result.session, result.status, train.id, train.driver,
                f"{train.distance_m / 1000:.1f}", len(train.accidents), train.penalty_brakes,
                f"{train.risk.average:.2e}",
            ]
            for result in scores
            for train in result.trains
        ],
    )  # fmt: skip
    for result in scores:
        for problem in result.timing_problems:
            show(f"Poor timing in {result.session}: {problem}")
