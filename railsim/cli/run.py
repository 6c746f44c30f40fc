"""railsim run and railsim host."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, say
from railsim.cli.plugins import DRIVERS, PluginOption
from railsim.cli.screens import FullscreenFlag, ScreensOption, with_screens

if TYPE_CHECKING:
    from libdb.inputs import Inputs
    from railsim.engine.retake import Retake
    from railsim.engine.scenario import Scenario
    from railsim.engine.session.folder import SessionFolder
    from railsim.live.hosting.setup import Setup

commands = typer.Typer()

_SPEEDS = (0.01, 10_000.0)
_SHOWCASE_S = 20.0  # About how long a run with no screen takes.
_SHOWCASE_SPEED = 50.0  # Where the session's length is not known.

_Scenario = Annotated[
    str | None,
    typer.Argument(metavar="SCENARIO", help="A file, or a shipped one's name. By default, demo."),
]
_Seed = Annotated[
    int | None, typer.Option(metavar="N", min=0, help="Seeds all that happens by chance.")
]
_Duration = Annotated[float | None, typer.Option(metavar="S", help="End after S seconds.")]
_Speed = Annotated[float | None, typer.Option(metavar="X", help="Run at X times real time.")]
_Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The session's folder, if not under ./sessions.")
]
_From = Annotated[
    Path | None,
    typer.Option("--from", metavar="DIR", help="Take this recorded session again, from --at."),
]
_At = Annotated[float | None, typer.Option(metavar="S", help="The moment to take over at.")]


@commands.command()
def run(
    scenario: _Scenario = None,
    driver: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Who drives the manned trains: {DRIVERS}.")
    ] = None,
    seed: _Seed = None,
    duration: _Duration = None,
    out: _Out = None,
    parent: _From = None,
    at: _At = None,
    route: Annotated[
        str | None, typer.Option(metavar="R", help="With no scenario: drive this route end to end.")
    ] = None,
    train: Annotated[str | None, typer.Option(metavar="T", help="The train for --route.")] = None,
    headless: Annotated[
        bool, typer.Option("--headless", help="No windows; live risk in the terminal.")
    ] = False,
    speed: _Speed = None,
    fast: Annotated[
        bool, typer.Option("--fast", help="One process, no windows, as fast as it goes.")
    ] = False,
    report: Annotated[
        bool, typer.Option("--report", help="Afterwards, write report.html beside the logs.")
    ] = False,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
    screen: ScreensOption = None,
    fullscreen: FullscreenFlag = False,
    desk: Annotated[
        bool, typer.Option("--desk", help="Only the dispatcher's desk, filling the screen.")
    ] = False,
) -> None:
    """Drive one session on this machine, and record it.

    It opens three windows: the view, the panel and the dispatcher's desk.

    Example: railsim run demo
    """
    if fast:  # Searching each new module for garbage would add a tenth to a short run.
        gc.set_threshold(100_000)

    from libnet.protocol import Role
    from libui.screen import has_screen, why_no_screen
    from railsim.live.hosting.setup import Setup

    _check_speed(speed)
    if fast and speed is not None:
        raise InputError("--speed", "it paces real time, and --fast has no pace. Give one of them.")
    if driver == DriverKind.HUMAN and (fast or headless):
        raise InputError("--driver", "a person needs windows. Choose autopilot or simulated.")
    if desk and (fast or headless or driver == DriverKind.HUMAN):
        cause = (
            "it needs a window, and has no cab. Leave out --fast, --headless and --driver human."
        )
        raise InputError("--desk", cause)
    screenless = not (fast or headless or has_screen())
    windows = not (fast or headless or screenless)
    setup, in_cab = Setup(windows=windows), windows and not desk
    if desk:
        setup = replace(setup, roles=(Role.DISPATCHER,), awaited=(Role.DISPATCHER,) * windows)
    setup = _without_hidden_map(with_screens(setup, screen, fullscreen or (desk and windows)))
    if parent is None and at is None:
        chosen = _choose(scenario, route, train)
        start: Inputs | Retake = _resolve(chosen, seed, driver, duration, plugin, people=in_cab)
    else:
        _refuse_with_retake(
            {"SCENARIO": scenario, "--route": route, "--train": train, "--seed": seed}
        )
        if driver in (None, DriverKind.HUMAN):
            driver = DriverKind.HUMAN if in_cab else DriverKind.SIMULATED
        start = _retake(parent, at, str(driver), duration, plugin)
    if screenless:
        duration_s = _length_s(start)
        speed = speed or (max(duration_s // _SHOWCASE_S, 1.0) if duration_s else _SHOWCASE_SPEED)
        say(
            f"There is no screen ({why_no_screen()}), so the same programs run without windows "
            f"and with nobody at the controls, at {speed:g} times real time."
        )
    if windows:
        from libui.controls import load_controls

        load_controls()  # So that a bad file is refused before anything starts.
    if fast:
        session = _run_fast(start, out)
    else:
        session = _run_live(start, out, replace(setup, speed=speed or 1.0))
    _conclude(session, as_json, pictures=screenless, report=report)


@commands.command()
def host(
    scenario: _Scenario = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="0.0.0.0 lets other machines join.")
    ] = "127.0.0.1:47800",
    key: Annotated[
        str | None,
        typer.Option(envvar="RAILSIM_KEY", help="16 characters or more; by default a new one."),
    ] = None,
    seed: _Seed = None,
    duration: _Duration = None,
    speed: _Speed = None,
    out: _Out = None,
    parent: _From = None,
    at: _At = None,
    wait: Annotated[bool, typer.Option("--wait", help="Start at a console's word.")] = False,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a session that workstations join, and record it.

    Example: railsim host demo --listen 0.0.0.0:47800
    """
    from libnet.envelope import secret_of
    from libnet.udp import parse_address
    from railsim.engine.scenario import load_scenario
    from railsim.live.hosting.setup import Setup

    _check_speed(speed)
    if key is not None:
        secret_of(key)
    address = parse_address(listen, "--listen")
    if parent is None and at is None:
        chosen = load_scenario(scenario or "demo")
        start: Inputs | Retake = _resolve(chosen, seed, None, duration, plugin, people=True)
    else:
        _refuse_with_retake({"SCENARIO": scenario, "--seed": seed})
        start = _retake(parent, at, DriverKind.HUMAN, duration, plugin)
    setup = Setup(speed or 1.0, roles=(), listen=address, key=key, wait=wait)
    _conclude(_run_live(start, out, setup), as_json)


def _without_hidden_map(setup: "Setup") -> "Setup":
    from libnet.protocol import Role

    if not setup.fullscreen or setup.fills_screen(Role.DISPATCHER):
        return setup
    say("The desk is left out, since the cab fills its screen. A third --screen gives it its own.")
    return setup.without(Role.DISPATCHER)


def _check_speed(speed: float | None) -> None:
    least, most = _SPEEDS
    if speed is not None and not least <= speed <= most:
        raise InputError("--speed", f"expected from {least:g} to {most:g}, found {speed:g}")


def _choose(scenario: str | None, route: str | None, train: str | None) -> "Scenario":
    from railsim.engine.scenario import load_scenario, route_scenario

    if route is None and train is None:
        return load_scenario(scenario or "demo")
    if scenario is not None:
        option = "--train" if route is None else "--route"
        raise InputError(option, "a scenario has its own route and trains. Leave one of them out.")
    if route is None:
        raise InputError("--train", "it goes with --route, such as --route valley")
    return route_scenario(route, train)


def _resolve(
    scenario: "Scenario",
    seed: int | None,
    driver: str | None,
    duration_s: float | None,
    plugin_files: list[Path] | None,
    people: bool,
) -> "Inputs":
    """With no `people`, a simulated driver takes each person's place."""
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.plugins.plugin import choose_driver
    from railsim.engine.scenario import resolve, scenario_warnings

    plugins = load_plugins(plugin_files)
    choose_driver(driver, plugins, "--driver")
    if not people and driver in (None, DriverKind.HUMAN):
        wanted = driver or any(t.driver is DriverKind.HUMAN for t in scenario.file.trains)
        driver = DriverKind.SIMULATED if wanted else None
    with progress("Preparing the session", None):
        inputs = resolve(scenario, seed, driver, duration_s, plugins=plugins)
    for warning in scenario_warnings(inputs):
        say(f"warning: {warning}")
    return inputs


def _refuse_with_retake(options: dict[str, object]) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(name, "a retake keeps its session's scenario and seed. Leave this out")


def _retake(
    folder: Path | None,
    at_s: float | None,
    driver: str,
    duration_s: float | None,
    plugin_files: list[Path] | None,
) -> "Retake":
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.retake import plan_retake
    from railsim.engine.session.folder import open_folder

    if folder is None or at_s is None:
        raise InputError("--at" if folder is None else "--from", "give both --from DIR and --at S")
    return plan_retake(open_folder(folder), at_s, driver, duration_s, load_plugins(plugin_files))


def _length_s(start: "Inputs | Retake") -> float | None:
    until_s = start.plan.settings.duration_s
    return until_s and until_s - getattr(start, "at_s", 0.0)


def _run_fast(start: "Inputs | Retake", out: Path | None) -> "SessionFolder":
    from railsim.engine.retake import Retake, seat_new_drivers
    from railsim.engine.session.folder import create_session
    from railsim.engine.simulation import Simulation

    if isinstance(start, Retake):
        with progress("Repeating the recording", None):
            branch = start.begin(out)
            branch.reach_parting()
        seat_new_drivers(branch)
        session, simulation = branch.session, Simulation.continuing(branch)
    else:
        session = create_session(out, start)
        simulation = Simulation.of(session.inputs, session=session)
    bar = progress("Simulating", _length_s(start))
    with _saying_where(session), suppress(KeyboardInterrupt), bar as advance:
        simulation.advance(progress=advance)
    return session


def _run_live(start: "Inputs | Retake", out: Path | None, setup: "Setup") -> "SessionFolder":
    from railsim.engine.retake import Retake
    from railsim.engine.session.folder import create_session
    from railsim.live.hosting.false_start import remove_false_start
    from railsim.live.hosting.launcher import run_live
    from railsim.live.hosting.lead_in import LeadIn

    existed, lead_in = out is not None and out.exists(), None
    if isinstance(start, Retake):
        with progress("Repeating the recording", None):
            lead_in = LeadIn(start.begin(out))
        session = lead_in.branch.session
    else:
        session = create_session(out, start)
    with _saying_where(session):
        try:
            run_live(session, setup, lead_in=lead_in)
        finally:
            removed = remove_false_start(session, existed)
    if removed:
        say("The session never began, so there is nothing to keep.")
        raise typer.Exit
    return session


@contextmanager
def _saying_where(session: "SessionFolder") -> Iterator[None]:
    """After an error, such as a plug-in's, the recording so far is still of use."""
    try:
        yield
    except InputError:
        if session.log_path(None).exists():
            say(f"The recording is in {session.folder}")
        raise


def _conclude(
    session: "SessionFolder", as_json: bool, pictures: bool = False, report: bool = False
) -> None:
    from railsim.cli.score import show_score

    show_score(session, as_json)
    say(f"\nThe session is in {session.folder}")
    if pictures:
        _take_pictures(session)
    if report:
        from railsim.analysis.report.page import write_report

        with progress("Writing the report", 1.0) as advance:
            write_report([session.folder], session.folder / "report.html", progress=advance)
        say(f"Its report is {session.folder / 'report.html'}")


def _take_pictures(session: "SessionFolder") -> None:
    from railsim.engine.plugins.loading import plugins_for
    from railsim.playback.snapshots import write_snapshots

    folder = session.folder / "pictures"
    try:
        write_snapshots(session, folder, plugins=plugins_for(session.inputs.plan))
    except InputError as error:
        say(f"There are no pictures: {error}")
    else:
        say(f"Its pictures are in {folder}: view.png, dashboard.png and dispatcher.png")
