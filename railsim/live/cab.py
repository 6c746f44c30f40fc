"""The driver's windows: the view, the panel, or both in one. The keys work in each."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from time import perf_counter
from typing import Unpack

from dashboard_server import Panel
from dashboard_server.alarms import CabSounds
from dashboard_server.element import Equipment
from libdb.vocabulary import Action
from libnet.link import Link
from libnet.messages import Command
from libui.banner import draw_banner
from libui.controls import Control, load_controls
from libui.desk import Desk
from libui.display import Display, Key, Pointer, Viewport
from libui.key_card import draw_key_card, key_cap
from libui.lever import Lever
from libui.link_window import WindowOptions, run_link_window
from libui.remote_picture import RemotePicture
from libui.sound import Speaker
from libui.window import Tile
from otw_server import View
from railsim.engine.plugins.loading import plugins_for
from railsim.live.task_stimuli import TaskLights, TaskSounds
from railsim.playback.cab_layout import split
from railsim.playback.plugin_aids import aid_elements

NO_SOUND = "There is no sound device: the cab's alarms are silent."
_THREAD_TURN_S = 0.0002  # While the advisor plans, each OpenGL call may wait this long.


class Cab(Display):
    """The view above the panel, or either alone."""

    def __init__(
        self, desk: Desk, view: View | None, panel: Panel | None,
        lights: TaskLights | None = None, is_cut_off: Callable[[], bool] = bool,
    ) -> None:  # fmt: skip
        """`is_cut_off` says whether the link to a remotely driven train is down."""
        self._desk, self._panel, self._is_cut_off = desk, panel, is_cut_off
        self._lights = [lights] if lights and lights.kinds else []
        self._parts: list[Display] = [part for part in (view, panel) if part is not None]
        self._showing_keys = False
        self._drawn: tuple[object, ...] = (False, None, False)

    def update(self, now_s: float) -> bool:
        changes = [part.update(now_s) for part in (*self._parts, *self._lights)]
        radio = self._desk.radio
        return any(changes) or self._drawn != (radio.is_open, radio.draft, self._is_cut_off())

    def draw(self, viewport: Viewport) -> None:
        places = self._places(viewport)
        for part, place in zip(self._parts, places, strict=True):
            part.draw(place)
        if self._is_cut_off():
            draw_banner(viewport, "No picture\nThe link to the train is down.")
        radio = self._desk.radio
        self._drawn = radio.is_open, radio.draft, self._is_cut_off()
        if radio.is_open:
            radio.draw(places[0])
        if self._showing_keys:
            draw_key_card(places[0], self._desk.controls)
        for lights in self._lights:
            lights.draw(places[0])

    def prepare(self) -> bool:
        return any(part.prepare() for part in self._parts)

    def shown(self, now_s: float) -> None:
        uncovered = self._parts[1:] if self._showing_keys else self._parts
        for part in (*uncovered, *self._lights):
            part.shown(now_s)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        places = self._places(viewport)
        placed = [*zip(self._parts, places, strict=True), *((x, places[0]) for x in self._lights)]
        return {name: area for part, place in placed for name, area in part.areas(place).items()}

    def on_key(self, key: Key) -> bool:
        control = self._desk.controls.bound_to(key.name)
        if self._desk.radio.on_key(key):
            return True
        if control is Control.RADIO:
            if key.pressed:
                self._desk.radio.toggle()
            return True
        if control is Control.SHOW_KEYS:
            self._showing_keys ^= key.pressed
            return True
        if not self._desk.on_key(key) and control and key.pressed and self._panel:
            self._panel.work(control, key.at_s)
        # The picture changes when the train has answered. But a key must not act under two names.
        return bool(control and key.alias)

    def on_text(self, text: str) -> bool:
        return self._desk.radio.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        return self._desk.radio.on_pointer(pointer) or self._parts[-1].on_pointer(pointer)

    def _places(self, viewport: Viewport) -> tuple[Viewport, ...]:
        return split(viewport) if len(self._parts) > 1 else (viewport,)


class CabAlarms:
    """Sounds the alarms, and has the panel and the log say what is amiss with the equipment."""

    def __init__(self, link: Link, desk: Desk, panel: Panel, lever: Lever | None) -> None:
        self._link, self._desk, self._panel, self._lever = link, desk, panel, lever
        self._sounds = CabSounds(panel.context.link, Speaker())
        self._task_sounds = TaskSounds(link, self._sounds.speaker)
        self._silence_logged = False
        keys = desk.controls.keys[Control.SHOW_KEYS]
        self._keys_hint = f"{key_cap(keys[0])} shows the keys" if keys else ""

    def poll(self) -> None:
        speaker = self._sounds.speaker
        self._task_sounds.poll(perf_counter())
        self._sounds.poll()
        if speaker.silent and self._desk.live and not self._silence_logged:
            self._silence_logged = True
            self._link.send(Command(Action.NOTICE, text=NO_SOUND))
        lever_fault = self._lever.status.value if self._lever else ""
        self._panel.context.equipment = Equipment(self._keys_hint, speaker.silent, lever_fault)

    def close(self) -> None:
        self._sounds.close()
        if self._lever is not None:
            self._lever.close()


def open_view(link: Link, **options: Unpack[WindowOptions]) -> None:
    _open(link, "railsim view", Tile.VIEW, options)


def open_dashboard(link: Link, **options: Unpack[WindowOptions]) -> None:
    """The window with the panel also makes the sounds and reads the lever."""
    _open(link, "railsim panel", Tile.PANEL, options)


def open_cab(link: Link, **options: Unpack[WindowOptions]) -> None:
    _open(link, "railsim cab", Tile.CAB, options)


def _open(link: Link, title: str, tile: Tile, options: WindowOptions) -> None:
    controls = load_controls()
    lever = Lever(controls.lever) if controls.lever and tile is not Tile.VIEW else None
    desk = Desk(link, controls, lever)
    panel: Panel | None = None
    attendant: CabAlarms | None = None
    remote = RemotePicture(link)

    def poll() -> list[Key]:
        link.poll()
        remote.poll()
        desk.poll(perf_counter())
        if attendant is not None:
            attendant.poll()
        return desk.take_buttons()

    with ExitStack() as stack:
        if tile is not Tile.VIEW:
            sys.setswitchinterval(_THREAD_TURN_S)
            plan = link.inputs.plan
            shown = set(plan.settings.cab.plugin_aids)
            aids = aid_elements(plan, plugins_for(plan, lambda each: shown & set(each.aids)))
            panel = Panel(remote, desk, stack.enter_context(ThreadPoolExecutor(1)), aids)
            attendant = CabAlarms(link, desk, panel, lever)
            stack.callback(attendant.close)
        view, lights = (None, None) if tile is Tile.PANEL else (View(remote), TaskLights(link))
        cab = Cab(desk, view, panel, lights, lambda: remote.is_down)
        frames_per_s = 200 if tile is Tile.PANEL else 60  # A panel draws only on a change.
        keys = [*controls.keys[Control.DETECT], Control.DETECT]
        run_link_window(link, cab, title, tile, frames_per_s, poll, keys, **options)
