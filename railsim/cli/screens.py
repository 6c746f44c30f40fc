"""--screen and --fullscreen, for every command that opens a window."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from libfiles.errors import InputError

if TYPE_CHECKING:
    from railsim.live.hosting.setup import Setup

_NUMBERS = "1 is the main one, and railsim doctor lists the others."

ScreenOption = Annotated[
    int | None,
    typer.Option("--screen", metavar="N", min=1, help=f"The screen to open on. {_NUMBERS}"),
]
ScreensOption = Annotated[
    list[int] | None,
    typer.Option(
        "--screen",
        metavar="N",
        min=1,
        help=f"The screen to open on. {_NUMBERS} Repeat it to give each window its own, in order.",
    ),
]
FullscreenFlag = Annotated[bool, typer.Option("--fullscreen", help="Fill the screen, as F11 does.")]


def on_screen(screen: int | None, fullscreen: bool) -> AbstractContextManager[None]:
    """For a command that opens its one window inside this."""
    from libui.screens import showing_on

    return showing_on(screen, fullscreen)


def check_screens(screens: Sequence[int | None], fullscreen: bool, windows: int) -> None:
    """Refuse, before anything starts, what cannot be done with this many windows."""
    numbers = [number for number in screens if number is not None]
    if not windows and (numbers or fullscreen):
        option = "--screen" if numbers else "--fullscreen"
        raise InputError(option, "no window opens here. Leave it out.")
    if len(numbers) > windows:
        cause = f"it is given {len(numbers)} times, which is more than the windows ({windows})"
        raise InputError("--screen", cause)
    for number in numbers:
        from libui.screens import screen_numbered

        screen_numbered(number)


def with_screens(setup: "Setup", screens: list[int] | None, fullscreen: bool) -> "Setup":
    """For a command that starts several windows."""
    check_screens(screens or [], fullscreen, len(setup.window_roles) if setup.windows else 0)
    return replace(setup, screens=tuple(screens or ()), fullscreen=fullscreen).with_joined_cab()
