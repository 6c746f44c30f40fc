"""The commands that join a host: train, view, dashboard, cab, dispatcher and console."""

from pathlib import Path
from typing import Annotated

import typer

from railsim.cli.plugins import DRIVERS, PluginOption
from railsim.cli.screens import FullscreenFlag, ScreenOption, check_screens

commands = typer.Typer()

_Join = Annotated[str, typer.Option(metavar="HOST:PORT", help="The host's address.")]
_Key = Annotated[str, typer.Option(envvar="RAILSIM_KEY", help="The key that the host printed.")]
_Id = Annotated[
    str, typer.Option("--id", metavar="TRAIN", help="Which train, if several are manned.")
]
_Headless = Annotated[bool, typer.Option("--headless", help="Open no window: try the link.")]


@commands.command()
def train(
    join: _Join,
    key: _Key,
    train_id: _Id = "",
    driver: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"In place of the scenario's: {DRIVERS}.")
    ] = None,
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="A fixed port for its displays, for a firewall."),
    ] = None,
    plugin: PluginOption = None,
) -> None:
    """Run one train of a hosted session.

    Example: railsim train --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend("train", join, key, train_id, window=False, driver=driver, listen=listen, plugin=plugin)


@commands.command()
def view(
    join: _Join,
    key: _Key,
    train_id: _Id = "",
    keys: Annotated[bool, typer.Option("--keys", help="Take the driving keys too.")] = False,
    headless: _Headless = False,
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
) -> None:
    """Show the view from a train's cab.

    Example: railsim view --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend(
        "driving_view" if keys else "view",
        join,
        key,
        train_id,
        window=not headless,
        screen=screen,
        fullscreen=fullscreen,
    )


@commands.command()
def dashboard(
    join: _Join,
    key: _Key,
    train_id: _Id = "",
    headless: _Headless = False,
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
    plugin: PluginOption = None,
) -> None:
    """Show a train's panel, and drive from it.

    Example: railsim dashboard --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend(
        "dashboard",
        join,
        key,
        train_id,
        window=not headless,
        screen=screen,
        fullscreen=fullscreen,
        plugin=plugin,
    )


@commands.command()
def cab(
    join: _Join,
    key: _Key,
    train_id: _Id = "",
    headless: _Headless = False,
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
    plugin: PluginOption = None,
) -> None:
    """Show view and panel in one window, and drive from it.

    Example: railsim cab --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend(
        "cab",
        join,
        key,
        train_id,
        window=not headless,
        screen=screen,
        fullscreen=fullscreen,
        plugin=plugin,
    )


@commands.command()
def dispatcher(
    join: _Join,
    key: _Key,
    headless: _Headless = False,
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
) -> None:
    """Open the dispatcher's desk, and work the railway from it.

    Example: railsim dispatcher --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend("dispatcher", join, key, window=not headless, screen=screen, fullscreen=fullscreen)


@commands.command()
def console(
    join: _Join, key: _Key, screen: ScreenOption = None, fullscreen: FullscreenFlag = False
) -> None:
    """Watch over a session, and conduct it, as its experimenter.

    Example: railsim console --join 192.168.1.10:47800 --key 7hq2-mx9c-ke4t-w3ab-52nr
    """
    _attend("console", join, key, screen=screen, fullscreen=fullscreen)


def _attend(
    role: str,
    address: str,
    key: str,
    train_id: str = "",
    *,
    window: bool = True,
    driver: str | None = None,
    plugin: list[Path] | None = None,
    listen: str | None = None,
    screen: int | None = None,
    fullscreen: bool = False,
) -> None:
    from libfiles.errors import InputError
    from libfiles.interruptions import counting_interruptions
    from libnet.envelope import secret_of
    from libnet.protocol import LONGEST_NAME, PANELS, Join, Role
    from libnet.udp import parse_address
    from railsim.engine.plugins.extensions import NamedDriver
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.plugins.plugin import NO_PLUGINS, choose_driver
    from railsim.live.hosting.terminal import Terminal
    from railsim.live.hosting.workstation import Workstation

    secret_of(key)
    host = parse_address(address, "--join")
    if not host[1]:
        raise InputError("--join", "port 0 is no host's. Give the port that the host printed.")
    own = parse_address(listen, "--listen") if listen else None
    check_screens([screen], fullscreen, windows=int(window))
    plugins = load_plugins(plugin) if role in (Role.TRAIN, *PANELS) else NO_PLUGINS
    kind, name = choose_driver(driver, plugins, "--driver")
    join = Join(Role(role), train_id[:LONGEST_NAME], kind)
    with counting_interruptions() as interruptions, Terminal() as terminal:
        station = Workstation(
            host, key, join, interruptions, terminal.say, window, own, screen, fullscreen
        )
        station.driver = plugins.of_kind(NamedDriver).get(name)
        if not station.attend():
            raise typer.Exit(1)
