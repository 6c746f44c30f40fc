"""railsim replay."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, progress, say, show, show_json
from railsim.cli.plugins import PluginOption
from railsim.cli.screens import FullscreenFlag, ScreenOption, check_screens, on_screen

if TYPE_CHECKING:
    from railsim.engine.plugins.plugin import Plugins
    from railsim.engine.rerun import Verdict
    from railsim.engine.session.folder import SessionFolder

commands = typer.Typer()


@commands.command()
def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A session's folder.")],
    verify: Annotated[
        bool,
        typer.Option("--verify", help="Run it again from its inputs; exit with 1 if it differs."),
    ] = False,
    at: Annotated[
        float | None, typer.Option(metavar="S", help="The moment to open at, picture or film from.")
    ] = None,
    snapshot: Annotated[
        Path | None,
        typer.Option(
            metavar="OUT",
            help="Write view.png, dashboard.png and dispatcher.png to this folder, with no "
            "screen. Without --at they show the moment of highest risk.",
        ),
    ] = None,
    video: Annotated[
        Path | None, typer.Option(metavar="OUT.mp4", help="Write a video, with no screen.")
    ] = None,
    until: Annotated[
        float | None, typer.Option(metavar="S", help="Where the video ends. Default: the end.")
    ] = None,
    train_id: Annotated[
        str | None, typer.Option("--id", metavar="TRAIN", help="Whose cab to show.")
    ] = None,
    plugin: PluginOption = None,
    as_json: JsonFlag = False,
    screen: ScreenOption = None,
    fullscreen: FullscreenFlag = False,
) -> None:
    """Watch a recorded session and branch it; or picture it, film it or verify it.

    Example: railsim replay sessions/p01-manual --at 95 --snapshot pictures
    """
    from railsim.engine.plugins.loading import load_plugins
    from railsim.engine.session.folder import open_folder

    if verify and (at is not None or snapshot or video or train_id):
        raise InputError("--verify", "it checks the whole session: leave out the other options")
    if snapshot and video:
        raise InputError("--video", "give either this or --snapshot")
    if until is not None and not video:
        raise InputError("--until", "it goes with --video OUT.mp4")
    check_screens([screen], fullscreen, windows=0 if verify or snapshot or video else 1)
    session = open_folder(folder)
    if verify:
        _verify(session, as_json)
    elif snapshot:
        _take_pictures(session, snapshot, at, train_id, as_json, load_plugins(plugin))
    elif video:
        _film(session, video, (at, until), train_id, as_json, load_plugins(plugin))
    else:
        plugins = load_plugins(plugin)
        with on_screen(screen, fullscreen):
            _watch(session, at, train_id, as_json, plugins)


def _verify(session: "SessionFolder", as_json: bool) -> None:
    from railsim.engine.rerun import verify
    from railsim.engine.session.build import PHYSICS

    with progress("Running it again", len(session.train_ids) + 1) as advance:
        verdict = verify(session, advance)
    if as_json:
        differences = [each._asdict() | {"log": str(each.log)} for each in verdict.differences]
        facts = {"session": str(session.folder), "status": session.status}
        figures = verdict._asdict() | {"differences": differences}
        show_json(facts | {"identical": verdict.identical} | figures)
    elif verdict.identical:
        extent = "the trains' rows" if verdict.older_railway else f"all {verdict.rows:,} rows"
        show(f"{session.folder} reproduces exactly: {extent} are the same.")
        if session.status != "complete":
            show(f"The session is {session.status}, so it was checked as far as its logs go.")
    else:
        show("\n".join([f"{session.folder} does not reproduce.", *map(str, verdict.differences)]))
    if verdict.other_physics:
        (say if as_json else show)(
            f"It was recorded with other physics: version {session.meta.physics}, where this "
            f"railsim has version {PHYSICS}. {_meaning_of_other_physics(session, verdict)}"
        )
    if not verdict.identical:
        raise typer.Exit(1)


def _meaning_of_other_physics(session: "SessionFolder", verdict: "Verdict") -> str:
    from railsim.engine.session.build import PHYSICS

    if session.meta.physics > PHYSICS and not verdict.identical:
        return f"So a difference is to be expected. Verify it with railsim {session.meta.railsim}."
    if verdict.older_railway:
        return "The railway's log is whole, but was made under older rules that are not kept."
    return "It was run again under the rules that it was recorded with."


def _take_pictures(
    session: "SessionFolder",
    folder: Path,
    at_s: float | None,
    train_id: str | None,
    as_json: bool,
    plugins: "Plugins",
) -> None:
    from railsim.cli.output_guard import guard_output
    from railsim.playback.snapshots import write_snapshots

    guard_output(folder / "view.png")
    at_s, paths = write_snapshots(session, folder, at_s, train_id, plugins)
    if as_json:
        show_json({"at_s": at_s, "pictures": [str(path) for path in paths]})
    else:
        show("\n".join([f"At {at_s:g} s:", *map(str, paths)]))


def _film(
    session: "SessionFolder",
    out: Path,
    asked_s: tuple[float | None, float | None],
    train_id: str | None,
    as_json: bool,
    plugins: "Plugins",
) -> None:
    from railsim.analysis.whatif.ghosts import last_chances
    from railsim.cli.output_guard import guard_output
    from railsim.playback.player import Player
    from railsim.playback.video import stretch_of, write_video

    guard_output(out)
    player = Player(session, train_id)
    from_s, until_s = stretch_of(player, *asked_s)
    if player.story.has_close_calls:
        try:
            marks = last_chances(session.folder, player.train_id, from_s, until_s)
            player.add_marks(player.train_id, marks)
        except InputError as error:
            say(f"warning: the last chances to brake are not marked. {error}")
    with progress("Filming", until_s - from_s) as advance:
        frames = write_video(player, out, (from_s, until_s), plugins, advance)
    if as_json:
        show_json({"video": str(out), "at_s": from_s, "until_s": until_s, "frames": frames})
    else:
        show(f"The video is {out}: {frames:,} frames, from {from_s:g} to {until_s:g} s.")


def _watch(
    session: "SessionFolder",
    at_s: float | None,
    train_id: str | None,
    as_json: bool,
    plugins: "Plugins",
) -> None:
    from libfiles.interruptions import delaying_ctrl_c
    from libui.screen import has_screen, why_no_screen
    from railsim.live.replay_window import watch

    if not has_screen():
        raise InputError(
            "screen",
            f"there is none ({why_no_screen()}). Use a desktop, or take pictures with "
            "--at S --snapshot OUT.",
        )
    with delaying_ctrl_c():
        at_s = round(watch(session, at_s, train_id, plugins), 2)
    if as_json:
        show_json({"at_s": at_s})
    else:
        say(f"To come back to where you left off, add --at {at_s:.10g}")
