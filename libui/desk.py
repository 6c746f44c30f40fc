"""The driver's desk: turns keys, buttons and the lever into commands."""

import math
from time import perf_counter
from typing import NamedTuple

from libdb.tasks import TaskKind
from libdb.vocabulary import Action, Failure, Mode, RadioKind
from libnet.link import Link, Phase
from libnet.messages import Command
from libui.controls import Bindings, Control
from libui.display import Key
from libui.lever import Lever, LeverStatus
from libui.radio_card import RadioCard
from libui.units import UNITS

_REPEAT_AFTER_S = 0.35
_REPEAT_EVERY_S = 0.08
_MOST_REPEATS = 100  # Or a weight on the key would keep the alerter quiet.
_LEVER_EVERY_S = 0.02


def commands(controls: Bindings, units: str) -> dict[Control, Command]:
    """What each control asks of the train. The others act on the display alone."""
    step_kmh = controls.set_speed_step * UNITS[units].long_m / 1000
    return {
        Control.LEVER_UP: Command(Action.LEVER_STEP, controls.lever_step),
        Control.LEVER_DOWN: Command(Action.LEVER_STEP, -controls.lever_step),
        Control.FULL_POWER: Command(Action.LEVER, 1.0),
        Control.COAST: Command(Action.LEVER, 0.0),
        Control.FULL_BRAKE: Command(Action.LEVER, -1.0),
        Control.EMERGENCY: Command(Action.EMERGENCY),
        Control.ACKNOWLEDGE: Command(Action.ACKNOWLEDGE),
        Control.HORN: Command(Action.HORN),
        Control.OPEN_DOORS: Command(Action.DOORS, 1.0),
        Control.CLOSE_DOORS: Command(Action.DOORS, 0.0),
        Control.CHANGE_ENDS: Command(Action.CHANGE_ENDS),
        Control.REVERSER: Command(Action.REVERSER, -1.0),
        Control.SAND: Command(Action.SAND, 1.0),
        Control.READ_BACK: Command(Action.RADIO, target=RadioKind.READ_BACK.value),
        Control.EMERGENCY_CALL: Command(Action.RADIO, target=RadioKind.EMERGENCY.value),
        **{Control(mode.value): Command(Action.MODE, target=mode.value) for mode in Mode},
        Control.SET_SPEED_UP: Command(Action.CRUISE_STEP, step_kmh),
        Control.SET_SPEED_DOWN: Command(Action.CRUISE_STEP, -step_kmh),
        Control.BACKUP_PUMP: Command(Action.RESPOND, target=Failure.BRAKE.value),
        Control.RESET_BREAKER: Command(Action.RESPOND, target=Failure.MOTOR.value),
        Control.BEARING_COOLING: Command(Action.RESPOND, target=Failure.BEARING.value),
        Control.OTHER_PANTOGRAPH: Command(Action.RESPOND, target=Failure.SUPPLY.value),
        Control.DETECT: Command(Action.REACT, target=TaskKind.DRT.value),
        Control.MATCH: Command(Action.REACT, target=TaskKind.NBACK.value),
    }


def session_time_s(link: Link, at_s: float) -> float:
    """A moment just past on `perf_counter`, on the session's clock. 0 stands for now."""
    ago_s = max(perf_counter() - at_s, 0.0) if at_s else 0.0
    return link.now_s() - ago_s * link.picture.speed


class _Repeat(NamedTuple):
    control: Control
    due_s: float
    left: float


class Desk:
    def __init__(self, link: Link, controls: Bindings, lever: Lever | None = None) -> None:
        self._link = link
        self.controls = controls
        self._commands = commands(controls, link.inputs.plan.settings.cab.units)
        self._lever = lever
        self.radio = RadioCard(self._say)
        self._repeat: _Repeat | None = None
        self._held: frozenset[Control] = frozenset()
        self._pressed: list[Key] = []
        self._sent_position: float | None = None
        self._lever_due_s = 0.0
        self._logged_status = LeverStatus.IN_USE

    @property
    def live(self) -> bool:
        """Nothing done in a pause, behind a prompt or while cut off may reach the train later."""
        return self._running and not self._link.picture.stale

    @property
    def _running(self) -> bool:
        picture = self._link.picture
        running = picture.phase is Phase.RUNNING
        return running and picture.prompt is None and picture.train is not None

    def on_key(self, key: Key) -> bool:
        control = self.controls.bound_to(key.name)
        if control is None or control not in self._commands:
            return False
        self._work(control, key.pressed, key.at_s)
        return True

    def click(self, control: Control, at_s: float) -> None:
        if control is Control.RADIO:
            self.radio.toggle()
        elif self._takes(control):
            self._send(self._command(control), at_s)

    def drag_lever(self, position: float, at_s: float) -> None:
        if self.live:
            self._send(Command(Action.LEVER, position), at_s)

    def poll(self, now_s: float) -> None:
        if self._lever is not None:
            self._follow(self._lever, now_s)
        repeat = self._repeat
        if repeat is not None and (repeat.left < 1 or not self.live):
            self._repeat = None
        elif repeat is not None and now_s >= repeat.due_s:
            self._send(self._commands[repeat.control], now_s)
            self._repeat = _Repeat(repeat.control, now_s + _REPEAT_EVERY_S, repeat.left - 1)

    def take_buttons(self) -> list[Key]:
        """The lever's buttons that went down behind a prompt, each named after its control."""
        pressed, self._pressed = self._pressed, []
        return pressed

    def _work(self, control: Control, pressed: bool, at_s: float) -> None:
        if pressed and self._takes(control):
            command = self._command(control)
            self._repeat = _Repeat(control, at_s + _REPEAT_AFTER_S, self._steps(command) - 1)
            self._send(command, at_s)
        elif self._repeat is not None and self._repeat.control is control:
            self._repeat = None

    def _command(self, control: Control) -> Command:
        """Sand and the reverser each have one control, which undoes what it did."""
        command, state = self._commands[control], self._link.picture.train
        if state and control is Control.SAND and state.sanding:
            return command._replace(value=0.0)
        if state and control is Control.REVERSER and state.reversing:
            return command._replace(value=1.0)
        return command

    def _say(self, command: Command, at_s: float) -> None:
        if self.live:
            self._send(command, at_s)

    def _takes(self, control: Control) -> bool:
        """A full brake is worth trying even over a link that seems lost."""
        return self._running if control in (Control.EMERGENCY, Control.FULL_BRAKE) else self.live

    def _steps(self, command: Command) -> float:
        """How often a held key acts. The lever stops at coast, and needs a new press to go on."""
        state = self._link.picture.train
        if command.action is not Action.LEVER_STEP or state is None:
            return _MOST_REPEATS if command.action is Action.CRUISE_STEP else 1
        travel = abs(state.lever) if state.lever * command.value < 0 else 1 - abs(state.lever)
        return math.ceil(travel / abs(command.value) - 1e-6)

    def _follow(self, lever: Lever, now_s: float) -> None:
        lever.poll(now_s)
        for control in (lever.held ^ self._held) & self._commands.keys():
            self._work(control, control in lever.held, now_s)
            if self._link.picture.prompt and control in lever.held:
                self._pressed.append(Key(control.value, at_s=now_s))
        self._held = lever.held
        if not self.live:
            return
        if lever.status is not self._logged_status:
            self._logged_status = lever.status
            self._sent_position = lever.position if lever.status is LeverStatus.AT_POWER else None
            text = lever.status.value or "The lever is in use."
            self._send(Command(Action.NOTICE, text=text), now_s)
        position = lever.position
        if position is not None and position != self._sent_position and now_s >= self._lever_due_s:
            self._sent_position, self._lever_due_s = position, now_s + _LEVER_EVERY_S
            self._send(Command(Action.LEVER, position), now_s)

    def _send(self, command: Command, at_s: float) -> None:
        self._link.send(command._replace(at_s=session_time_s(self._link, at_s)))
