"""The words that scenarios, messages and logs share. Each value is part of those formats."""

from enum import StrEnum
from typing import Final, NamedTuple


class Reason(NamedTuple):
    """A sentence for people, with a code for programs. The wording may change; the code may not."""

    code: str
    text: str


class Mode(StrEnum):
    MANUAL = "manual"
    CRUISE = "cruise"
    PROGRAMMED_STOP = "programmed_stop"
    AUTOPILOT = "autopilot"


class DriverKind(StrEnum):
    HUMAN = "human"
    AUTOPILOT = "autopilot"  # With a faultless attendant.
    SIMULATED = "simulated"


class Failure(StrEnum):
    BRAKE = "brake"  # Pressure leaks away. Answer: the backup pump.
    MOTOR = "motor"  # One ammeter falls to nothing. Answer: reset the breaker.
    BEARING = "bearing"  # It runs hot and drags. Answer: bearing cooling.
    SUPPLY = "supply"  # Line voltage sags. Answer: the other pantograph.


class Accident(StrEnum):
    CROSSING_COLLISION = "crossing_collision"
    TRAIN_COLLISION = "train_collision"
    DERAILMENT = "derailment"
    BUFFER_COLLISION = "buffer_collision"


class Supervision(StrEnum):
    """What ATP makes of the speed: grey, yellow, orange and red on the panel."""

    NORMAL = "normal"
    BRAKING_NEEDED = "braking_needed"
    WARNING = "warning"
    INTERVENTION = "intervention"


class Alerter(StrEnum):
    QUIET = "quiet"
    LIGHT = "light"
    SOUND = "sound"
    PENALTY = "penalty"


class Penalty(StrEnum):
    """Why a brake is latched on."""

    OVERSPEED = "overspeed"
    GROSS_OVERSPEED = "gross_overspeed"
    SIGNAL_PASSED = "signal_passed"
    UNACKNOWLEDGED = "unacknowledged"
    ALERTER = "alerter"
    STOP_FAULT = "stop_fault"
    EMERGENCY = "emergency"  # The driver's own emergency brake; the only one that is no fault.
    ACCIDENT = "accident"


class Gates(StrEnum):
    OPEN = "open"
    LIGHTS = "lights"
    LOWERING = "lowering"
    CLOSED = "closed"
    RAISING = "raising"


class Vehicle(StrEnum):
    """What stands or drives on the tracks at a crossing while a train may be near."""

    NONE = "none"
    RUNNING = "running"  # Trying to beat the train.
    STUCK = "stuck"


class Action(StrEnum):
    """What a command asks for. The comments say how it uses the command's other fields."""

    # The driver's.
    LEVER = "lever"  # value: -1 (full service brake) to 1 (full power).
    LEVER_STEP = "lever_step"  # value: how far to move it; it pauses at 0 on the way through.
    EMERGENCY = "emergency"
    ACKNOWLEDGE = "acknowledge"  # Also resets the alerter and releases a latched brake.
    HORN = "horn"
    DOORS = "doors"  # value: 1 to open, 0 to close.
    CHANGE_ENDS = "change_ends"
    MODE = "mode"  # target: a Mode. For cruise, value: km/h, or 0 for the present speed.
    CRUISE_STEP = "cruise_step"  # value: km/h up or down.
    RESPOND = "respond"  # target: the Failure that the driver takes it to be.
    # A cab display's.
    SHOWN = "shown"  # target: a stimulus from the train's state; at_s: when its frame was shown.
    NOTICE = "notice"  # text: something for the log, such as that there is no sound.
    # A plug-in's.
    VALUE = "value"  # target: the name of a logged value; value: the number.
    # The dispatcher's.
    THROW_SWITCH = "throw_switch"  # target: its name.
    HOLD_SIGNAL = "hold_signal"  # target: its name.
    RELEASE_SIGNAL = "release_signal"
    # The experimenter's.
    FAIL = "fail"  # train; target: a Failure; value: seconds it lasts, or 0 for the scenario's.
    STICK_VEHICLE = "stick_vehicle"  # target: a crossing; value: seconds, or 0 for the scenario's.
    WEATHER = "weather"  # target: a Weather, or "route" for the route's own; value: °C.
    NOTE = "note"  # text.
    START = "start"
    PAUSE = "pause"  # text: why.
    RESUME = "resume"
    STOP = "stop"
    # A participant's.
    ANSWER = "answer"  # target: the prompt's id; value or text: the answer.


# Who may give which command. The experimenter may give the dispatcher's too.
DRIVER_ACTIONS: Final[tuple[Action, ...]] = (
    *(Action.LEVER, Action.LEVER_STEP, Action.EMERGENCY, Action.ACKNOWLEDGE, Action.HORN),
    *(Action.DOORS, Action.CHANGE_ENDS, Action.MODE, Action.CRUISE_STEP, Action.RESPOND),
)
DISPATCHER_ACTIONS: Final[tuple[Action, ...]] = (
    Action.THROW_SWITCH,
    Action.HOLD_SIGNAL,
    Action.RELEASE_SIGNAL,
)
EXPERIMENTER_ACTIONS: Final[tuple[Action, ...]] = (
    *(Action.FAIL, Action.STICK_VEHICLE, Action.WEATHER, Action.NOTE),
    *(Action.START, Action.PAUSE, Action.RESUME, Action.STOP),
)
