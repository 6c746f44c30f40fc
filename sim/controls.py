"""What each command does to a train, or why it is refused."""

from math import isfinite
from typing import Final

from libdb.settings import LONGEST_SESSION_S, Settings
from libdb.vocabulary import Action, DriverKind, Failure, Mode, Penalty, Reason
from libnet.messages import Command
from librail.course import occupied_range
from librail.network import block_of
from librail.units import KMH_PER_MS, TICKS_PER_S
from sim.calls import PLATFORM_SHORT_M
from sim.trainset import Trainset

NOTICE_TICKS: Final = 4 * TICKS_PER_S
HORN_TICKS: Final = TICKS_PER_S
SLOWEST_CRUISE_MS: Final = 5.0 / KMH_PER_MS

_ONLY_LOGGED: Final = (Action.SHOWN, Action.NOTICE, Action.NOTE, Action.ANSWER)
_MODES: Final = {str(mode): mode for mode in Mode}
_FAILURES: Final = {str(failure): failure for failure in Failure}


class Controls:
    """Each method that takes a command gives its refusal in the panel's words, or nothing."""

    def __init__(self, settings: Settings, trainset: Trainset) -> None:
        self._trainset = trainset
        self._modes = [Mode.MANUAL, *settings.cab.modes]
        self._stop_max_ms = settings.protection.programmed_stop_max_kmh / KMH_PER_MS
        self._notice: Reason | None = None
        self._notice_until_tick = 0
        self._horn_until_tick = 0

    def apply(self, command: Command) -> Reason | None:
        action = command.action
        if action in _ONLY_LOGGED:
            return None
        if not isfinite(command.value):
            return Reason("not_a_number", "The value is not a number")
        if action is Action.FAIL:
            return self._fail(command)
        refusal = self._drive(command)
        self._trainset.vigilance.reset()
        if refusal is not None:
            self.tell(refusal)
        return refusal

    def value_applied(self, command: Command) -> float:
        if command.action is Action.LEVER or command.action is Action.LEVER_STEP:
            return self._trainset.lever
        if command.action is Action.CRUISE_STEP:
            return round(self._trainset.automation.set_speed_ms * KMH_PER_MS, 3)
        return command.value

    def tell(self, notice: Reason) -> None:
        self._notice, self._notice_until_tick = notice, self._trainset.tick + NOTICE_TICKS

    def notice(self) -> Reason | None:
        return self._notice if self._trainset.tick < self._notice_until_tick else None

    def horn(self) -> bool:
        return self._trainset.tick < self._horn_until_tick

    def _drive(self, command: Command) -> Reason | None:
        action, trainset = command.action, self._trainset
        if action is Action.LEVER:
            return self._move_lever(command.value)
        if action is Action.LEVER_STEP:
            lever = round(trainset.lever + command.value, 6)
            return self._move_lever(0.0 if lever * trainset.lever < 0.0 else lever)
        if action is Action.EMERGENCY:
            trainset.arbiter.latch(Penalty.EMERGENCY)
            trainset.automation.engage(Mode.MANUAL, "brake")
            return None
        if action is Action.ACKNOWLEDGE:
            return self._acknowledge()
        if action is Action.HORN:
            self._horn_until_tick = trainset.tick + HORN_TICKS
            return None
        if action is Action.DOORS:
            return self._work_doors(command.value > 0.0)
        if action is Action.CHANGE_ENDS:
            return self._change_ends()
        if action is Action.MODE:
            return self._select_mode(command)
        if action is Action.CRUISE_STEP:
            return self._adjust_cruise(command.value / KMH_PER_MS)
        if action is Action.RESPOND:
            return self._respond(command.target)
        return Reason("unknown_action", f"A train cannot carry out {action}")

    def _move_lever(self, lever: float) -> Reason | None:
        trainset = self._trainset
        lever = min(max(lever, -1.0), 1.0)
        if lever > max(trainset.lever, 0.0):
            if trainset.arbiter.latched:
                return Reason("brake_latched", "No power until the brake is released")
            if trainset.doors_open:
                return Reason("doors_open", "No power while the doors are open")
            if trainset.calls.finished:
                return Reason("finished", "No power: the run is complete")
            if not trainset.on_railway:
                return Reason("not_admitted", "No power until control gives the train its platform")
            if trainset.automation.mode is not Mode.MANUAL:
                return Reason(
                    "automation_on",
                    "Automation has the power. Brake, or select manual, to take over",
                )
        trainset.lever = lever
        if lever < 0.0:
            trainset.automation.engage(Mode.MANUAL, "brake")
        return None

    def _acknowledge(self) -> Reason | None:
        trainset = self._trainset
        was_due, trainset.protection.acknowledge_due = trainset.protection.acknowledge_due, False
        if not trainset.arbiter.latched:
            return None
        obstacle = trainset.arbiter.obstacle(trainset.motion.speed_ms, trainset.permitted_ms())
        if obstacle or trainset.lever > 0.0:
            remedy = obstacle or "Shut off power first"
            return None if was_due else Reason("cannot_release", f"The brake stays on. {remedy}")
        trainset.arbiter.release()
        trainset.accident = None
        return None

    def _work_doors(self, opening: bool) -> Reason | None:
        trainset = self._trainset
        front_m = trainset.motion.position_m
        if opening:
            if trainset.motion.speed_ms > 0.0:
                return Reason("moving", "The doors stay shut while the train moves")
            if trainset.lever > 0.0:
                return Reason("power_on", "Shut off power before opening the doors")
            if not trainset.calls.at_platform(front_m):
                return Reason("no_platform", "The doors stay shut away from a platform")
            if trainset.automation.mode is not Mode.AUTOPILOT:
                trainset.automation.engage(Mode.MANUAL, "doors")
            if trainset.calls.due_at(front_m, PLATFORM_SHORT_M):
                trainset.calls.arrive(front_m)
        trainset.doors_open = opening
        return None

    def _change_ends(self) -> Reason | None:
        trainset = self._trainset
        motion, blocks = trainset.motion, trainset.line.blocks
        if motion.speed_ms > 0.0 or trainset.lever > 0.0:
            return Reason("not_at_rest", "Stop, and shut off power, before changing ends")
        if not trainset.calls.must_turn:
            return Reason("no_turn_here", "The timetable does not turn the train here")
        first, _ = occupied_range(blocks, motion.position_m - motion.length_m, motion.position_m)
        road = trainset.line.network.blocks[block_of(blocks[first].signal)].road
        if road != trainset.line.course.place(motion.position_m).road:
            return Reason(
                "tail_on_switch",
                "The tail is not clear of the switch. Draw up to the stop mark first",
            )
        trainset.change_ends()
        return None

    def _select_mode(self, command: Command) -> Reason | None:
        trainset, mode = self._trainset, _MODES.get(command.target)
        if mode is None:
            return Reason("unknown_mode", f"There is no mode {command.target!r}")
        if mode is Mode.MANUAL:
            trainset.automation.engage(mode, "driver")
            return None
        if mode not in self._modes and command.sender != DriverKind.AUTOPILOT:
            return Reason("mode_not_fitted", f"This train has no {str(mode).replace('_', ' ')}")
        if trainset.arbiter.latched:
            return Reason("brake_latched", "No automation until the brake is released")
        if mode is not Mode.AUTOPILOT and (trainset.doors_open or trainset.calls.finished):
            return Reason("may_not_move", "The train may not move now")
        speed_ms = trainset.motion.speed_ms
        if mode is Mode.PROGRAMMED_STOP:
            return self._program_stop(speed_ms)
        if mode is Mode.CRUISE:
            speed_ms = min(command.value / KMH_PER_MS or speed_ms, trainset.stock.max_speed_ms)
            if speed_ms < SLOWEST_CRUISE_MS:
                return Reason("too_slow", "Too slow for cruise control")
        trainset.lever = 0.0
        trainset.automation.engage(mode, "driver", speed_ms)
        return None

    def _program_stop(self, speed_ms: float) -> Reason | None:
        trainset = self._trainset
        if speed_ms == 0.0:
            return Reason("standing", "The train already stands")
        room_m = trainset.automation.block_stop_m() - trainset.motion.position_m
        too_fast = speed_ms > self._stop_max_ms
        if too_fast or trainset.motion.stopping_m(False) > room_m:
            trainset.arbiter.latch(Penalty.STOP_FAULT)
            trainset.automation.engage(Mode.MANUAL, "brake")
            fault = "fast" if too_fast else "late"
            return Reason(f"too_{fault}", f"Too {fault} for a programmed stop")
        trainset.lever = 0.0
        trainset.automation.engage(Mode.PROGRAMMED_STOP, "driver")
        return None

    def _adjust_cruise(self, step_ms: float) -> Reason | None:
        automation = self._trainset.automation
        if automation.mode is not Mode.CRUISE:
            return Reason("cruise_off", "Cruise control is not on")
        speed_ms = max(automation.set_speed_ms + step_ms, SLOWEST_CRUISE_MS)
        automation.set_speed_ms = min(speed_ms, self._trainset.stock.max_speed_ms)
        return None

    def _respond(self, target: str) -> Reason | None:
        systems = self._trainset.systems
        if target not in _FAILURES:
            return Reason("unknown_system", f"There is no system {target!r}")
        if not systems.failed:
            return Reason("nothing_failed", "Nothing has failed")
        systems.respond(_FAILURES[target])
        return None

    def _fail(self, command: Command) -> Reason | None:
        trainset = self._trainset
        if command.target not in _FAILURES:
            return Reason("unknown_system", f"There is no system {command.target!r}")
        duration_s = min(max(command.value, 0.0), LONGEST_SESSION_S)
        if not trainset.systems.fail(_FAILURES[command.target], duration_s, trainset.tick):
            return Reason("failed_already", f"The {command.target} has failed already")
        return None
