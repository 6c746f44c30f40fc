"""Tries all that a workstation needs, and says how to mend what it lacks."""

import os
import secrets
import sys
from collections.abc import Callable
from enum import StrEnum
from time import perf_counter, sleep
from typing import NamedTuple

from libfiles.cache import cache_folder
from libfiles.errors import InputError
from libnet.channel import Address, Channel
from libnet.endpoint import Endpoint
from libnet.udp import LOOPBACK, Socket, facing, is_refusing, written
from librail.units import TICK_S
from libui import graphics, sticks
from libui.controls import Bindings, controls_path, load_controls
from libui.lever import Lever, LeverStatus
from libui.screen import has_screen, why_no_screen
from libui.screens import described, screens
from libui.sound import SOUND_REMEDY, sound_driver
from railsim.engine.session.build import UNCOMPILED_ADVICE, compiled
from railsim.live.hosting.local_log import logs_folder, stranded_logs

_PATIENCE_S = 2.0
_WAKINGS = 50
_LATE_S = 0.005
_SLOW_LINK_S = 0.02


class Grade(StrEnum):
    GOOD = "good"
    WARNING = "warning"  # railsim runs, but look into it before a study.
    FAULT = "fault"


class MachineFinding(NamedTuple):
    verdict: Grade
    found: str
    remedy: str = ""


def check_all(host: tuple[Address, str] | None = None) -> dict[str, MachineFinding]:
    """With a host's address and key, the link to it; otherwise the link within this machine."""
    checks: dict[str, Callable[[], MachineFinding]] = {
        "screen": check_screen,
        "graphics": check_graphics,
        "sound": check_sound,
        "controls": check_controls,
        "lever": lambda: check_lever(load_controls()),
        "link": lambda: check_link(*host) if host else check_loopback(),
        "cores": check_cores,
        "timing": check_timing,
        "cache": check_cache,
    }
    findings = {}
    for name, check in checks.items():
        try:
            findings[name] = check()
        except InputError as error:
            findings[name] = MachineFinding(
                Grade.FAULT, error.cause if error.place == name else str(error)
            )
    return findings


def check_screen() -> MachineFinding:
    if not has_screen():
        return MachineFinding(Grade.WARNING, f"none: {why_no_screen()}", graphics.SCREEN_REMEDY)
    found = screens()
    if found[0].width < 1280 or found[0].height < 720:
        remedy = "The displays need 1280×720 or more to be legible."
        return MachineFinding(Grade.WARNING, described(found), remedy)
    return MachineFinding(Grade.GOOD, described(found))


def check_graphics() -> MachineFinding:
    window = graphics.open_context(width=16, height=16, visible=False)
    name, software = graphics.renderer_name(), graphics.is_software()
    window.close()
    if software:
        remedy = "Keep the view to about 1280×720, or install the graphics card's own driver."
        return MachineFinding(Grade.WARNING, f"OpenGL in software, by {name}", remedy)
    return MachineFinding(Grade.GOOD, f"OpenGL on {name}")


def check_sound() -> MachineFinding:
    if (driver := sound_driver()) is None:
        return MachineFinding(Grade.WARNING, "no device: the cab's alarms are silent", SOUND_REMEDY)
    return MachineFinding(
        Grade.GOOD, f"through {driver}. To hear each alarm: railsim doctor --sounds"
    )


def check_controls() -> MachineFinding:
    load_controls()
    path = controls_path()
    return MachineFinding(Grade.GOOD, f"from {path}" if path.exists() else "the shipped keys")


def check_lever(
    controls: Bindings, find: Callable[[], list[sticks.Stick]] = sticks.find_sticks
) -> MachineFinding:
    try:
        found = find() or sticks.list_sticks()  # The second says why it found none.
    except OSError as error:
        verdict = Grade.WARNING if controls.lever is None else Grade.FAULT
        remedy = "The keys and mouse still drive. For a lever, update the system's input drivers."
        return MachineFinding(verdict, f"devices cannot be listed ({error})", remedy)
    if controls.lever is None:
        if names := ", ".join(stick.name for stick in found):
            remedy = f"To drive with one: railsim doctor --calibrate. Found: {names}."
            return MachineFinding(
                Grade.GOOD, "none is calibrated, so the keys and mouse drive", remedy
            )
        return MachineFinding(Grade.GOOD, "none, so the keys and mouse drive", _access_remedy())
    lever = Lever(controls.lever, lambda: found)
    lever.poll(0.0)
    lever.close()
    if lever.status is LeverStatus.IN_USE:
        return MachineFinding(Grade.GOOD, f"{controls.lever.device}, now at {lever.position:+.2f}")
    remedy = f"Plug it in, or calibrate another with railsim doctor --calibrate. {_access_remedy()}"
    return MachineFinding(Grade.FAULT, f"{controls.lever.device} is not plugged in", remedy.strip())


def check_loopback() -> MachineFinding:
    key = secrets.token_hex(16)
    with Socket((LOOPBACK, 0)) as wire:
        if _call(wire.address, key, Endpoint(key, wire, listening=True)).open:
            found = "works within this machine. To try a host: railsim doctor --join HOST:PORT"
            return MachineFinding(Grade.GOOD, found)
    remedy = f"Let Python send and receive UDP on {LOOPBACK} in the firewall."
    return MachineFinding(Grade.FAULT, "datagrams are lost even within this machine", remedy)


def check_link(address: Address, key: str) -> MachineFinding:
    channel, host = _call(address, key), written(address)
    if channel.other_version is not None:
        remedy = "Install the same railsim --version on both machines."
        return MachineFinding(Grade.FAULT, f"{host} speaks another version of the protocol", remedy)
    if not channel.open and is_refusing(address):
        remedy = "Start railsim host there, and check its --listen."
        return MachineFinding(Grade.FAULT, f"nothing listens at {host}", remedy)
    if not channel.open:
        remedy = "Check the key, the cable, the host's --listen, and that its firewall passes UDP."
        return MachineFinding(Grade.FAULT, f"{host} does not answer", remedy)
    found = f"{host} answers in {1000 * channel.clock.round_trip_s:.1f} ms"
    if channel.clock.round_trip_s > _SLOW_LINK_S:
        return MachineFinding(
            Grade.WARNING, found, "That is slow. Use a cable rather than wireless."
        )
    return MachineFinding(Grade.GOOD, found)


def check_cores() -> MachineFinding:
    if compiled():
        return MachineFinding(Grade.GOOD, "compiled")
    return MachineFinding(Grade.WARNING, "not compiled", UNCOMPILED_ADVICE)


def check_timing(pause: Callable[[float], object] = sleep) -> MachineFinding:
    """How late this machine wakes a program that sleeps for a tick."""
    late_s = 0.0
    for _ in range(_WAKINGS):
        due_s = perf_counter() + TICK_S
        pause(TICK_S)
        late_s = max(late_s, perf_counter() - due_s)
    found = f"the latest of {_WAKINGS} ticks woke {1000 * late_s:.1f} ms late"
    if late_s > _LATE_S:
        remedy = "Close other programs, plug in the mains, and turn off power saving."
        return MachineFinding(Grade.WARNING, found, remedy)
    return MachineFinding(Grade.GOOD, found)


def check_cache() -> MachineFinding:
    if logs := stranded_logs():
        found = f"logs that their host may lack: {len(logs)}, in {logs_folder()}"
        remedy = "railsim never removes them. Keep them with your data, or delete them yourself."
        return MachineFinding(Grade.WARNING, found, remedy)
    return MachineFinding(Grade.GOOD, f"in {cache_folder()}")


def _call(address: Address, key: str, own_host: Endpoint | None = None) -> Channel:
    """Open a channel, without joining the session."""
    with Socket(facing(address)) as wire:
        endpoint = Endpoint(key, wire)
        channel, until_s = endpoint.dial(address), perf_counter() + _PATIENCE_S
        while perf_counter() < until_s and not channel.clock.known:
            for each in filter(None, (endpoint, own_host)):
                each.receive()
                each.flush()
            wire.wait(0.002)
    return channel


def _access_remedy() -> str:
    devices = list(sticks.EVENT_FOLDER.glob("event*")) if sys.platform == "linux" else []
    if devices and not any(os.access(device, os.R_OK) for device in devices):
        return "No input device is readable: join the group 'input', and log in again."
    return ""
