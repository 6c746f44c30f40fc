"""Choosing a control mode and the speed of cruise control, and the request to take over."""

from typing import Final

from libdb.vocabulary import Action, DriverKind, Equipment, Mode, Penalty, Reason
from libnet.messages import Command
from librail.units import KMH_PER_MS
from sim.trainset import Trainset

SLOWEST_CRUISE_MS: Final = 5.0 / KMH_PER_MS

_MODES: Final = {str(mode): mode for mode in Mode}


def select_mode(trainset: Trainset, command: Command) -> Reason | None:
    mode = _MODES.get(command.target)
    if mode is None:
        return Reason("unknown_mode", f"There is no mode {command.target!r}")
    if mode is Mode.MANUAL:
        trainset.automation.engage(mode, "driver")
        return None
    if mode not in trainset.settings.cab.modes and command.sender != DriverKind.AUTOPILOT:
        return Reason("mode_not_fitted", f"This train has no {str(mode).replace('_', ' ')}")
    if trainset.arbiter.latched:
        return Reason("brake_latched", "No automation until the brake is released")
    if Equipment.AUTOPILOT in trainset.equipment.reported:
        return Reason("automation_failed", "The automation has failed")
    if trainset.authority.reversing:
        return Reason("reversing", "No automation in reverse")
    if mode is not Mode.AUTOPILOT and (trainset.doors_open or trainset.calls.finished):
        return Reason("may_not_move", "The train may not move now")
    speed_ms = trainset.motion.speed_ms
    if mode is Mode.PROGRAMMED_STOP:
        return _program_stop(trainset, speed_ms)
    if mode is Mode.CRUISE:
        speed_ms = min(command.value / KMH_PER_MS or speed_ms, trainset.stock.max_speed_ms)
        if speed_ms < SLOWEST_CRUISE_MS:
            return Reason("too_slow", "Too slow for cruise control")
    trainset.lever = 0.0
    trainset.automation.engage(mode, "driver", speed_ms)
    return None


def adjust_cruise(trainset: Trainset, command: Command) -> Reason | float:
    automation = trainset.automation
    if automation.mode is not Mode.CRUISE:
        return Reason("cruise_off", "Cruise control is not on")
    speed_ms = max(automation.set_speed_ms + command.value / KMH_PER_MS, SLOWEST_CRUISE_MS)
    automation.set_speed_ms = min(speed_ms, trainset.stock.max_speed_ms)
    return round(automation.set_speed_ms * KMH_PER_MS, 3)


def request_takeover(trainset: Trainset, command: Command) -> Reason | None:
    if trainset.automation.mode is Mode.MANUAL:
        return Reason("automation_off", "The driver is driving already")
    if trainset.takeover.is_due:
        return Reason("asked_already", "The driver has been asked already")
    trainset.takeover.ask(command.for_s)
    return None


def _program_stop(trainset: Trainset, speed_ms: float) -> Reason | None:
    if speed_ms == 0.0:
        return Reason("standing", "The train already stands")
    room_m = trainset.automation.block_stop_m() - trainset.motion.position_m
    too_fast = speed_ms > trainset.settings.protection.programmed_stop_max_kmh / KMH_PER_MS
    if too_fast or trainset.motion.stopping_m(False) > room_m:
        trainset.arbiter.latch(Penalty.STOP_FAULT)
        trainset.automation.engage(Mode.MANUAL, "brake")
        fault = "fast" if too_fast else "late"
        return Reason(f"too_{fault}", f"Too {fault} for a programmed stop")
    trainset.lever = 0.0
    trainset.automation.engage(Mode.PROGRAMMED_STOP, "driver")
    return None


COMMANDS: Final = {
    Action.MODE: select_mode,
    Action.CRUISE_STEP: adjust_cruise,
    Action.REQUEST_TAKEOVER: request_takeover,
}
