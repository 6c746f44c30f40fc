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


class Equipment(StrEnum):
    """What can fail in the cab. The driver cannot mend it."""

    ATP = "atp"  # It supervises nothing.
    CAB_SIGNAL = "cab_signal"  # It goes blank or, if the fault is hidden, takes all for clear.
    SPEEDOMETER = "speedometer"  # It goes blank or, if hidden, freezes.
    AUTOPILOT = "autopilot"  # It hands over or, if hidden, leaves the lever where it was.
    RADIO = "radio"  # Nothing gets through.


class Accident(StrEnum):
    CROSSING_COLLISION = "crossing_collision"
    TRAIN_COLLISION = "train_collision"
    DERAILMENT = "derailment"
    BUFFER_COLLISION = "buffer_collision"
    OBSTACLE_COLLISION = "obstacle_collision"


class Incident(StrEnum):
    """Something unsafe that a train did, whether or not an accident followed."""

    SIGNAL_PASSED = "signal_passed"  # At stop, with no authority.
    SWITCH_RUN_THROUGH = "switch_run_through"
    NEAR_MISS = "near_miss"


class Danger(StrEnum):
    """What a train could run into, or leave the rails at."""

    VEHICLE = "vehicle"  # On a crossing.
    OBSTRUCTION = "obstruction"
    TRAIN = "train"
    BUFFERS = "buffers"
    CURVE = "curve"  # Or a turnout.
    SWITCH = "switch"  # One that is moving, or whose blades stand open.
    SIGNAL = "signal"  # At stop. To pass it is no accident in itself.


ACCIDENT_AT: Final[dict[Danger, Accident]] = {
    Danger.VEHICLE: Accident.CROSSING_COLLISION,
    Danger.OBSTRUCTION: Accident.OBSTACLE_COLLISION,
    Danger.TRAIN: Accident.TRAIN_COLLISION,
    Danger.BUFFERS: Accident.BUFFER_COLLISION,
    Danger.CURVE: Accident.DERAILMENT,
    Danger.SWITCH: Accident.DERAILMENT,
}


class GaugeLevel(StrEnum):
    """How grave a forecast is, from the least."""

    LOW = "low"
    RAISED = "raised"
    HIGH = "high"
    DANGER = "danger"


# The least chance of an accident, within the horizon, at each level above the lowest.
LEAST_CHANCES: Final[dict[GaugeLevel, float]] = {
    GaugeLevel.DANGER: 0.5,
    GaugeLevel.HIGH: 0.1,
    GaugeLevel.RAISED: 0.01,
}
FORECAST_HORIZON_S: Final = 60.0


class HazardKind(StrEnum):
    """Each comment says what the hazard's `item` is, and how it uses the other fields."""

    SPEED_RESTRICTION = "speed_restriction"  # A track; value: km/h; it may be UNSUPERVISED.
    NO_PROTECTION = "no_protection"  # A track.
    LOW_ADHESION = "low_adhesion"  # A track; value: the coefficient.
    OBSTRUCTION = "obstruction"  # A track; variant: an Obstacle; value: its size in metres.
    SIGNAL_FAILURE = "signal_failure"  # A signal; variant: DARK, STOP or CLEAR.
    DETECTION_FAILURE = "detection_failure"  # A block; variant: OCCUPIED or CLEAR.
    SWITCH_FAILURE = "switch_failure"  # A connection; variant: STUCK, SET or RUN_THROUGH.
    CROSSING_FAILURE = "crossing_failure"  # A crossing; variant: OPEN or CLOSED.
    TRACK_BLOCKED = "track_blocked"  # A block that a dispatcher has taken out of use.


class Obstacle(StrEnum):
    TREE = "tree"
    LANDSLIP = "landslip"
    VEHICLE = "vehicle"
    CUBE = "cube"


class Shows(StrEnum):
    """What failed equipment shows, whatever is true."""

    DARK = "dark"  # A signal. It counts as stop.
    STOP = "stop"
    CLEAR = "clear"  # A signal, or a block's detection: the wrong side.
    OCCUPIED = "occupied"
    STUCK = "stuck"  # A switch that cannot move, and that no signal clears over.
    SET = "set"  # A switch whose blades stand open, though it shows as set: the wrong side.
    RUN_THROUGH = "run_through"  # A switch that a train has damaged.
    OPEN = "open"  # A crossing that gives no warning: the wrong side.
    CLOSED = "closed"
    FAULT = "fault"  # Cab equipment whose fault the panel reports.
    NORMAL = "normal"  # Cab equipment whose fault is hidden: the wrong side.


UNSUPERVISED: Final = "unsupervised"  # A speed restriction that only its boards tell of.
FROM_DESK: Final = "dispatcher"  # A speed restriction that a dispatcher laid, and may lift.

# How each kind may be made to fail. The first is the default.
WAYS_TO_FAIL: Final[dict[HazardKind, tuple[Shows, ...]]] = {
    HazardKind.SIGNAL_FAILURE: (Shows.STOP, Shows.DARK, Shows.CLEAR),
    HazardKind.DETECTION_FAILURE: (Shows.OCCUPIED, Shows.CLEAR),
    HazardKind.SWITCH_FAILURE: (Shows.STUCK, Shows.SET),
    HazardKind.CROSSING_FAILURE: (Shows.OPEN, Shows.CLOSED),
}
OBSTACLE_SIZES_M: Final[dict[Obstacle, float]] = {
    Obstacle.TREE: 3.0,
    Obstacle.LANDSLIP: 2.5,
    Obstacle.VEHICLE: 1.8,
    Obstacle.CUBE: 1.0,
}


class RadioKind(StrEnum):
    """The set messages. `libdb.radio` has their words, and says who may send which."""

    TEXT = "text"  # Free text.
    EMERGENCY = "emergency"  # Stops every train that hears it, until PROCEED.
    READ_BACK = "read_back"
    SAY_AGAIN = "say_again"
    # From a cab.
    REQUEST_AUTHORITY = "request_authority"
    SIGNAL_PASSED = "signal_passed"
    OBSTRUCTION = "obstruction"
    POOR_ADHESION = "poor_adhesion"
    TRAIN_FAULT = "train_fault"
    # To a cab.
    STOP = "stop"  # An order, which the driver must carry out. It holds until PROCEED.
    PROCEED = "proceed"
    CHANGE_ENDS = "change_ends"  # Stop, change ends, and go on as the signals allow.
    AUTHORITY = "authority"  # The words that go with Action.AUTHORISE.


class InstructionKind(StrEnum):
    """Each comment says how the instruction uses its other fields."""

    MANUAL = "manual"  # item: an area in which no route is set automatically.
    ROUTE = "route"  # item: a road that is set for the next train; detail: its direction.
    PLATFORM = "platform"  # train; item: the road that it must take; detail: for which call.
    ORDER = "order"  # train goes on to the road `item` before the train `second`.


class AlarmKind(StrEnum):
    """What calls for a dispatcher's attention."""

    ACCIDENT = "accident"
    EMERGENCY_CALL = "emergency_call"
    SIGNAL_PASSED = "signal_passed"
    SWITCH_RUN_THROUGH = "switch_run_through"
    VEHICLE_STUCK = "vehicle_stuck"
    FAILURE = "failure"  # Of equipment beside the line.
    TRAIN_SILENT = "train_silent"
    TRAIN_HELD = "train_held"  # It must wait for word.
    CALL = "call"  # From a cab.
    TRAIN_WAITING = "train_waiting"  # It has stood for long at a signal.


# 1 is the most urgent.
ALARM_PRIORITIES: Final[dict[AlarmKind, int]] = {
    AlarmKind.ACCIDENT: 1,
    AlarmKind.EMERGENCY_CALL: 1,
    AlarmKind.SIGNAL_PASSED: 1,
    AlarmKind.SWITCH_RUN_THROUGH: 1,
    AlarmKind.VEHICLE_STUCK: 1,
    AlarmKind.FAILURE: 2,
    AlarmKind.TRAIN_SILENT: 2,
    AlarmKind.TRAIN_HELD: 2,
    AlarmKind.CALL: 2,
    AlarmKind.TRAIN_WAITING: 3,
}


class Hold(StrEnum):
    """Why a train must wait for word from the dispatcher."""

    NONE = "none"
    SIGNAL_PASSED = "signal_passed"
    ORDER = "order"  # An order to stop, or an emergency call.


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
    EMERGENCY_CALL = "emergency_call"
    NO_TAKEOVER = "no_takeover"
    REMOTE_LINK = "remote_link"  # The link to a remote driver has been down for too long.


# These latch a brake on, but are not a protection system's answer to the driving.
NO_PENALTY: Final = (
    Penalty.EMERGENCY, Penalty.ACCIDENT, Penalty.EMERGENCY_CALL, Penalty.REMOTE_LINK,
)  # fmt: skip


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


class Mind(StrEnum):
    """What goes on in a simulated driver's mind, as its train's log tells it."""

    # Each of these four lasts until the next of them.
    ATTENTIVE = "attentive"
    LAPSE = "lapse"
    DISTRACTED = "distracted"  # Of its own accord.
    DIVERTED = "diverted"  # By the scenario's `distract`.
    ROUSED = "roused"  # An alarm is cutting a lapse or a distraction short.
    # One of these three for each signal at stop that it must brake for from speed.
    SIGNAL_READ = "signal_read"
    SIGNAL_MISREAD = "signal_misread"
    SIGNAL_EXPECTED = "signal_expected"  # To clear.
    PLACE_LOST = "place_lost"  # Its value is how many metres further back it takes itself to be.
    PLACE_FOUND = "place_found"  # Its value is 1 if something put it right, and 0 if time did.
    # One of these two for each judgement of poor rail.
    RAIL_JUDGED = "rail_judged"
    RAIL_MISJUDGED = "rail_misjudged"


BUSY: Final = "busy"  # A glance after which a simulated driver has its hands full.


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
    SAND = "sand"  # value: 1 to lay it, 0 to stop.
    REVERSER = "reverser"  # value: -1 for reverse, 1 for forward.
    REACT = "react"  # target: the kind of secondary task whose stimulus it answers.
    # Anyone's. target: a RadioKind, or none for free text; text; sound: one of the plan's; train:
    # who sends it, or else whom it is for, with none for all; for_s: how long the cab shows it.
    RADIO = "radio"
    # A cab display's.
    SHOWN = "shown"  # target: a stimulus from the train's state; at_s: when its frame was shown.
    NOTICE = "notice"  # text: something for the log, such as that there is no sound.
    # A plug-in's.
    VALUE = "value"  # target: the name of a logged value; value: the number.
    # A simulated driver's, for the log alone.
    GLANCE = "glance"  # value: for how many seconds it looks at the panel; target: BUSY, or none.
    MIND = "mind"  # target: a Mind.
    # The dispatcher's.
    THROW_SWITCH = "throw_switch"  # target: its name.
    HOLD_SIGNAL = "hold_signal"  # target: its name.
    RELEASE_SIGNAL = "release_signal"
    REPLACE_SIGNAL = "replace_signal"  # Holds it at stop, however near a train is.
    AUTHORISE = "authorise"  # train; target: a signal to pass at stop, or none to go on; for_s.
    SET_ROUTE = "set_route"  # target: the signal at its entrance; text: the one at its exit.
    CANCEL_ROUTE = "cancel_route"  # target: the signal at its entrance.
    SET_AUTOMATIC = "set_automatic"  # target: an area, or none for all; value: 1 for on, 0 for off.
    # train; target: a station; track: that of the platform, or none to leave the choice again.
    CHANGE_PLATFORM = "change_platform"
    # train goes before the train `target`; text: at which switch, or none for the next that fits.
    CHANGE_ORDER = "change_order"
    BLOCK_TRACK = "block_track"  # target: a block. So too the next three.
    UNBLOCK_TRACK = "unblock_track"
    LAY_RESTRICTION = "lay_restriction"  # value: km/h.
    LIFT_RESTRICTION = "lift_restriction"
    ACKNOWLEDGE_ALARM = "acknowledge_alarm"  # value: its number, or 0 for all.
    # The experimenter's. A hazard lasts for_s, or with 0 until it is cleared.
    RESTRICT_SPEED = "restrict_speed"  # track, from_m, to_m; value: km/h; text: UNSUPERVISED.
    REMOVE_PROTECTION = "remove_protection"  # track, from_m, to_m.
    LOW_ADHESION = "low_adhesion"  # track, from_m, to_m; value: the coefficient.
    OBSTRUCT = "obstruct"  # track, from_m; target: an Obstacle; value: its size; contrast.
    FAIL_SIGNAL = "fail_signal"  # target: its name; text: what it Shows. So too the next three.
    FAIL_DETECTION = "fail_detection"
    FAIL_SWITCH = "fail_switch"
    FAIL_CROSSING = "fail_crossing"
    CLEAR_HAZARD = "clear_hazard"  # value: its number, or 0 for all.
    DISTRACT = "distract"  # train; for_s.
    REQUEST_TAKEOVER = "request_takeover"  # train; for_s: the time that the driver has.
    DROP_LINK = "drop_link"  # train; for_s: how long a remote driver is cut off.
    # train; target: a Failure or Equipment; value: seconds it lasts, or 0 for the scenario's or,
    # for Equipment, until all hazards are cleared; text: what Equipment Shows.
    FAIL = "fail"
    STICK_VEHICLE = "stick_vehicle"  # target: a crossing; value: seconds, or 0 for the scenario's.
    WEATHER = "weather"  # target: a Weather, or "route" for the route's own; value: °C.
    NOTE = "note"  # text.
    START = "start"
    PAUSE = "pause"  # text: why.
    RESUME = "resume"
    STOP = "stop"
    # A participant's.
    ANSWER = "answer"  # target: the prompt's id; value or text: the answer.
    GO_BACK = "go_back"  # target: the prompt's id. It asks for the prompt before that.
    # The session's own.
    READ_SIGNAL = "read_signal"  # target: a train signal. Its reading is the value as applied.
    STAFF_DESK = "staff_desk"  # value: 1 while a person is at the dispatcher's desk, else 0.
    # For a what-if. target: a key of `libdb.changes`, of the settings or else of the event; text:
    # its value in JSON.
    SET = "set"
    TRIGGER = "trigger"  # event: for a train, watch for its trigger; from one, that has been met.


# Who may give which command. The experimenter may give the dispatcher's too.
DRIVER_ACTIONS: Final[tuple[Action, ...]] = (
    *(Action.LEVER, Action.LEVER_STEP, Action.EMERGENCY, Action.ACKNOWLEDGE, Action.HORN),
    *(Action.DOORS, Action.CHANGE_ENDS, Action.MODE, Action.CRUISE_STEP, Action.RESPOND),
    *(Action.SAND, Action.REVERSER, Action.RADIO, Action.REACT),
)
DISPATCHER_ACTIONS: Final[tuple[Action, ...]] = (
    *(Action.THROW_SWITCH, Action.HOLD_SIGNAL, Action.RELEASE_SIGNAL, Action.REPLACE_SIGNAL),
    *(Action.AUTHORISE, Action.RADIO, Action.SET_ROUTE, Action.CANCEL_ROUTE, Action.SET_AUTOMATIC),
    *(Action.CHANGE_PLATFORM, Action.CHANGE_ORDER, Action.BLOCK_TRACK, Action.UNBLOCK_TRACK),
    *(Action.LAY_RESTRICTION, Action.LIFT_RESTRICTION, Action.ACKNOWLEDGE_ALARM),
)
EXPERIMENTER_ACTIONS: Final[tuple[Action, ...]] = (
    *(Action.FAIL, Action.STICK_VEHICLE, Action.WEATHER, Action.NOTE),
    *(Action.START, Action.PAUSE, Action.RESUME, Action.STOP),
    *(Action.RESTRICT_SPEED, Action.REMOVE_PROTECTION, Action.LOW_ADHESION, Action.OBSTRUCT),
    *(Action.FAIL_SIGNAL, Action.FAIL_DETECTION, Action.FAIL_SWITCH, Action.FAIL_CROSSING),
    *(Action.CLEAR_HAZARD, Action.DISTRACT, Action.REQUEST_TAKEOVER, Action.DROP_LINK),
)
REPLIES: Final[tuple[Action, ...]] = (Action.ANSWER, Action.GO_BACK)  # To a prompt.
TAKEOVER: Final = "takeover"  # The request to take over, as a stimulus and as an alarm.
SCENARIO: Final = "scenario"  # As a command's sender.
SIMULATED_DISPATCHER: Final = "simulated dispatcher"  # The stand-in at an empty desk.
SIMULATED_DESK: Final = "simulated desk"  # The simulated dispatcher that works it, and is scored.
