"""The options by which commands take plug-ins."""

from pathlib import Path
from typing import Annotated, Final

import typer

PluginOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="A plug-in to load. Repeat it for more."),
]
DRIVERS: Final = "human, autopilot, simulated, or a plug-in's driver"
