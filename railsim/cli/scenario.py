"""railsim scenario list, copy and check."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from railsim.cli.output import JsonFlag, say, show, show_json
from railsim.cli.plugins import PluginOption

commands = typer.Typer(no_args_is_help=True, epilog="Example: railsim scenario list")


@commands.command("list")
def list_(as_json: JsonFlag = False) -> None:
    """List the shipped scenarios, and say what each is.

    Example: railsim scenario list
    """
    from itertools import takewhile
    from textwrap import fill

    from libfiles.shipped import shipped

    found = {}
    for name, path in shipped("scenarios").items():
        lines = takewhile(lambda line: line.startswith("# "), path.read_text("utf-8").splitlines())
        found[name] = " ".join(line[2:] for line in lines)
    if as_json:
        show_json({"scenarios": [{"name": name, "about": found[name]} for name in found]})
        return
    width = max(map(len, found)) + 2
    for name, about in found.items():
        show(fill(about, 100, initial_indent=name.ljust(width), subsequent_indent=" " * width))


@commands.command()
def copy(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A shipped scenario.")],
    out: Annotated[Path, typer.Argument(metavar="FILE.toml", help="Your copy.")],
) -> None:
    """Copy a shipped scenario, to edit it.

    Example: railsim scenario copy low-adhesion mine.toml
    """
    from railsim.cli.copying import copy_shipped

    copy_shipped(name, out, "scenario", "scenarios")


@commands.command()
def check(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or a shipped scenario.")],
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a scenario without running it.

    It fails on a mistake, and warns of what is doubtful.

    Example: railsim scenario check signal-passed
    """
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.scenario import load_scenario, resolve, scenario_warnings

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        inputs = resolve(load_scenario(scenario), plugins=load_plugins(plugin or []))
    doubts = [*(str(each.message) for each in caught), *scenario_warnings(inputs)]
    for doubt in doubts:
        say(f"warning: {doubt}")
    plan = inputs.plan
    trains = [train.id for train in plan.trains]
    if as_json:
        show_json({"ok": True, "warnings": doubts, "trains": trains, "events": len(plan.cues)})
    else:
        counts = f"Trains {len(trains)}, events {len(plan.cues)}, warnings {len(doubts)}"
        show(f"{plan.scenario} can be run on {inputs.network.name}. {counts}.")
