"""railsim report."""

from pathlib import Path
from typing import Annotated

import typer

from railsim.cli.output import JsonFlag, progress, show, show_json
from railsim.cli.plugins import PluginOption

commands = typer.Typer()


@commands.command()
def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Sessions, or folders that hold them.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    model: Annotated[
        str | None,
        typer.Option(
            metavar="M", help="simulated, published or a file. Default: the sessions' own."
        ),
    ] = None,
    incidents: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            help="Give a page to the N gravest accidents and near misses. Default: to all "
            "of one session's, or to 12.",
        ),
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one self-contained HTML page on sessions.

    Example: railsim report sessions --out report.html
    """
    from railsim.analysis.report.page import write_report
    from railsim.cli.output_guard import guard_output
    from railsim.engine.plugins.loading import load_plugins

    guard_output(out, model)
    with progress("Writing the report", 1.0) as advance:
        sections = write_report(folders, out, model, advance, load_plugins(plugin), incidents)
    findings = [finding.text for section in sections for finding in section.findings]
    if as_json:
        show_json({"report": str(out), "findings": findings})
    else:
        show("\n".join([*(f"- {finding}" for finding in findings), f"\nThe report is {out}"]))
