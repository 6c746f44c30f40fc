"""railsim export."""

from pathlib import Path
from typing import Annotated

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, show, show_json
from railsim.cli.plugins import PluginOption

commands = typer.Typer()


@commands.command()
def export(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A session, or a folder that holds sessions.")
    ],
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write tidy tables and their dictionary.")
    ] = None,
    bids: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a behavioural BIDS data set.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write sessions as tidy CSV tables or a BIDS data set.

    Example: railsim export results --csv tables
    """
    from railsim.analysis.export import read_sources, write_bids, write_tidy
    from railsim.analysis.risk.wording import counted
    from railsim.cli.output_guard import guard_output
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.session.folder import find_sessions

    out = csv or bids
    if out is None or (csv and bids):
        raise InputError("export", "give either --csv OUT or --bids OUT")
    guard_output(out)
    paths = find_sessions([folder])
    with progress("Exporting", len(paths)) as advance:
        sources = read_sources(folder, paths, advance, load_plugins(plugin))
        files = (write_tidy if csv else write_bids)(sources, out)
    if as_json:
        show_json({"out": str(out), "sessions": len(paths), "files": list(map(str, files))})
    else:
        start = out / ("dictionary.csv" if csv else "README")
        show(f"Wrote {counted(len(paths), 'session')} to {out}. Begin with {start}")
