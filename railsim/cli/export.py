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
    parquet: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write the tidy tables as Parquet files.")
    ] = None,
    free_text: Annotated[
        bool, typer.Option(help="Keep or leave out all that participants and experimenters typed.")
    ] = True,
    block_s: Annotated[
        float | None,
        typer.Option(
            metavar="S", min=10, help="Measure blocks of S seconds, for the table blocks."
        ),
    ] = None,
    lock: Annotated[
        list[str] | None,
        typer.Option(metavar="EVENT", help="Sample around each such event, for the table epochs."),
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write sessions as CSV or Parquet tables, or a BIDS data set.

    Example: railsim export results --csv tables
    """
    from railsim.analysis.export import ExportOptions, read_sources, write_bids, write_tidy
    from railsim.analysis.risk.wording import counted
    from railsim.cli.output_guard import guard_output
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.session.folder import find_sessions

    out = csv or bids or parquet
    if out is None or [csv, bids, parquet].count(None) != 2:
        raise InputError("export", "give either --csv OUT or --bids OUT or --parquet OUT")
    if bids and (block_s or lock):
        raise InputError("--bids", "--block-s and --lock are for --csv and --parquet")
    guard_output(out)
    paths = find_sessions([folder])
    options = ExportOptions(free_text, block_s, lock or ())
    with progress("Exporting", len(paths)) as advance:
        sources = read_sources(folder, paths, advance, load_plugins(plugin), options)
        if parquet:
            from railsim.analysis.export.arrow import ParquetFile

            files = write_tidy(sources, out, ParquetFile)
        else:
            files = (write_tidy if csv else write_bids)(sources, out)
    if as_json:
        show_json({"out": str(out), "sessions": len(paths), "files": list(map(str, files))})
    else:
        start = out / ("README" if bids else "dictionary.csv")
        show(f"Wrote {counted(len(paths), 'session')} to {out}. Begin with {start}")
