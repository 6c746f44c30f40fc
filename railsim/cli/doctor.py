"""railsim doctor."""

import sys
from typing import Annotated

import typer

from libfiles.errors import InputError
from railsim.cli.output import JsonFlag, say, show, show_json

commands = typer.Typer()

_LEVER_PLACES = ("full brake", "coast", "full power")
_SOUNDING_S = 2.5


@commands.command()
def doctor(
    join: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Try the link to a running host.")
    ] = None,
    key: Annotated[
        str | None, typer.Option(envvar="RAILSIM_KEY", help="The key that the host printed.")
    ] = None,
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="First set up a USB lever or joystick.")
    ] = False,
    sounds: Annotated[bool, typer.Option("--sounds", help="First play each sound.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Check this machine, and say how to mend what it lacks.

    It lists the screens, and tries the graphics, sound, controls, lever, link, compiled cores,
    timing and cache.

    Example: railsim doctor
    """
    from libnet.envelope import secret_of
    from libnet.udp import parse_address
    from railsim.live.checkup import Grade, check_all

    host = None
    if join is not None:
        if key is None:
            raise InputError("--join", "it needs --key, the key that the host printed")
        secret_of(key)
        host = parse_address(join, "--join"), key
    if calibrate:
        _calibrate()
    if sounds:
        _play_sounds()
    findings = check_all(host)
    if as_json:
        show_json({"checks": [{"name": name, **each._asdict()} for name, each in findings.items()]})
    else:
        for name, (verdict, found, remedy) in findings.items():
            show(f"{name:<10}{verdict:<9}{found}" + (f"\n{'':<19}{remedy}" if remedy else ""))
    if any(finding.verdict is Grade.FAULT for finding in findings.values()):
        raise typer.Exit(1)


def _calibrate() -> None:
    from libui.controls import controls_path
    from libui.lever import calibration_from, read_all, save_calibration

    if not read_all():
        cause = "no lever or joystick can be read. Plug one in, and run this from a desktop."
        raise InputError("--calibrate", cause)
    readings = []
    for place in _LEVER_PLACES:
        say(f"Put the lever at {place}, and press Enter.")
        if not sys.stdin.readline():
            raise InputError("--calibrate", "the input ended. Run this in a terminal.")
        readings.append(read_all())
    calibration = calibration_from(*readings)
    save_calibration(calibration, controls_path())
    say(f"{calibration.device}, axis {calibration.axis}, is now the lever in {controls_path()}")


def _play_sounds() -> None:
    from time import perf_counter, sleep

    from libui.sound import Sound, Speaker

    speaker = Speaker()
    for sound in () if speaker.silent else Sound:
        say(f"Playing: {sound.name.lower().replace('_', ' ')}")
        until_s = perf_counter() + _SOUNDING_S
        while perf_counter() < until_s:
            speaker.play(frozenset({sound}))
            sleep(0.005)
    speaker.play(frozenset())
