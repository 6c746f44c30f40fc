"""What the programs tell each other. Fields may be added, with defaults, but never changed."""

from enum import StrEnum
from typing import NamedTuple

from libdb.vocabulary import (
    Accident,
    Action,
    AlarmKind,
    Alerter,
    Danger,
    Equipment,
    Gates,
    GaugeLevel,
    HazardKind,
    Hold,
    Incident,
    InstructionKind,
    Mode,
    RadioKind,
    Supervision,
    Vehicle,
)
from librail.network import NONE, Lane, Place
from librail.run_ahead import MOMENTS_S, RunAhead
from librail.weather import Weather


class Command(NamedTuple):
    """One request, from a person, a script or a simulated driver. `Action` explains the fields."""

    action: Action
    value: float = 0.0
    target: str = ""
    text: str = ""
    train: str = ""
    sender: str = ""
    at_s: float | None = None  # When the key was pressed or the frame shown, on the session clock.
    for_s: float = 0.0
    track: str = ""  # With none, the route's first.
    from_m: float = 0.0  # By the track's kilometre posts.
    to_m: float = 0.0
    contrast: float = 1.0
    sound: str = ""
    event: int = 0  # Which of the plan's scripted events it carries out, counted from 1.
    relayed: bool = False  # Whether the railway passed it to a train, or a train to the railway.


class LineHazard(NamedTuple):
    """Something that is wrong with the railway for now. `HazardKind` explains the fields."""

    number: int  # From 1, in the order in which they began.
    kind: HazardKind
    item: int  # A track is an index into `librail.tracks.track_names`.
    variant: str = ""
    from_m: float = 0.0  # By the track's kilometre posts.
    to_m: float = 0.0
    value: float = 0.0
    contrast: float = 1.0


class RadioMessage(NamedTuple):
    number: int  # From 1. The railway and each train count for themselves.
    time_s: float
    kind: RadioKind
    text: str
    sender: str  # A train's id if `from_cab`.
    to: str = ""  # A train's id, or none: for control if `from_cab`, or else for all trains.
    from_cab: bool = False
    sound: str = ""


class CrossingState(NamedTuple):
    crossing: int
    gates: Gates = Gates.OPEN
    gates_since_s: float = 0.0
    vehicle: Vehicle = Vehicle.NONE
    vehicle_since_s: float = 0.0


class Conflict(NamedTuple):
    """Another train that is, or will be, in a train's way. All is measured along that way."""

    time_s: float  # When it was so.
    place: Place  # The nearest point that the other will ever take up.
    beyond_m: float  # From there to the other's nearer end. It is 0 for a train ahead.
    speed_ms: float  # Negative if it is coming this way.
    runs_m: tuple[int, ...]  # How far it will have gone at each of `MOMENTS_S` but the first.
    clear_m: float  # How far it must go to be out of the way.
    from_behind: bool = False  # It cannot stop short of the tail. The speed is the closing one.

    def run(self) -> RunAhead:
        runs_m = [0.0, *map(float, self.runs_m[: len(MOMENTS_S) - 1])]
        return RunAhead(MOMENTS_S, runs_m + runs_m[-1:] * (len(MOMENTS_S) - len(runs_m)))


class Wayside(NamedTuple):
    """From the CTC to a train: the railway within its look-ahead. Sent anew when it changes."""

    admitted: bool = False  # Whether the train is on the railway yet, or still.
    aspects: tuple[tuple[int, int], ...] = ()  # (signal, aspect). 0 is stop, as is any not listed.
    switches: tuple[tuple[int, int], ...] = ()  # (connection, position).
    crossings: tuple[CrossingState, ...] = ()  # Those not listed are open and clear.
    weather: Weather | None = None  # None for the route's own.
    temperature_c: float = 15.0
    collisions: int = 0  # How many times this train has hit, or been hit by, another.
    hazards: tuple[LineHazard, ...] = ()
    moving_switches: tuple[int, ...] = ()
    train_ahead: Place | None = None  # The nearest point of one, where signals may not part them.
    train_ahead_ms: float = 0.0  # Negative if it is coming this way.
    conflicts: tuple[Conflict, ...] = ()  # Only the forecast reads these.


class TrainReport(NamedTuple):
    """From a train to the CTC: each second, and at once when more than its place changes."""

    train: str
    tick: int
    front: Place
    rear: Place  # Its direction is the train's.
    speed_ms: float
    blocks: tuple[int, ...]  # Those it stands in or fouls, rear first, as exit signals.
    next_call: int
    finished: bool = False
    accidents: int = 0
    at_station: bool = False
    signals_passed: int = 0  # At stop, with no authority.
    passed_signal: int = NONE  # The last of those.
    hold: Hold = Hold.NONE
    on_sight: bool = False


CoreInput = Command | Wayside | TrainReport | bool  # The last: whether a train hears the CTC.


class TrainState(NamedTuple):
    """From a train to its displays: all that they show of it."""

    train: str
    time_s: float
    road: int
    offset_m: float
    direction: int
    odometer_m: float = 0.0
    speed_ms: float = 0.0
    acceleration_ms2: float = 0.0
    on_railway: bool = True

    lever: float = 0.0  # As the driver set it.
    demand: float = 0.0  # As applied, after automation and protection; on the lever's scale.
    traction: float = 0.0  # Motion's own three, from which the predictor starts.
    brake_ms2: float = 0.0
    emergency: bool = False
    mode: Mode = Mode.MANUAL
    set_speed_ms: float = 0.0  # What automation aims at.
    doors_open: bool = False
    horn: bool = False

    aspect: int = 0  # This block's, as an index into the signalling system's aspects.
    next_aspect: int = 0
    limit_ms: float = 0.0  # The lower of the civil and signal limits here.
    permitted_ms: float = 0.0  # The same, lowered by the braking curves.
    target_ms: float = 0.0  # The next lower limit or stop, if target_m is not None.
    target_m: float | None = None
    supervision: Supervision = Supervision.NORMAL
    acknowledge_due: bool = False  # A more restrictive aspect is sounding.
    alerter: Alerter = Alerter.QUIET
    braking_reason: str = ""  # Why the train brakes, and how to release it.
    notice: str = ""  # For a few seconds: why a command was refused, and the like.
    detector_alarm: bool = False  # A crossing ahead reports a stuck vehicle.

    brake_pressure_bar: float = 9.0  # Reservoir: 9 when sound, falling to 5.
    bearing_c: float = 40.0  # Up to 70 when sound, rising to 130.
    line_voltage_v: float = 25_000.0
    motor_currents_a: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)  # 1,000 at greatest effort.
    traction_health: float = 1.0
    brake_health: float = 1.0

    next_call: int = 0  # Into the train's calls: the one it stands at or is bound for.
    at_station: bool = False
    station_m: float | None = None  # To the next call's mark, once within the look-ahead.
    lateness_s: float | None = None
    finished: bool = False

    weather: Weather = Weather.DRY
    sight_m: float = 2000.0
    # For the view: "vehicle:N" on a crossing, "signal:N", "obstruction:N" by a hazard's number, and
    # "train:0" ahead. For the panel: "failure:N". A secondary task's: see `libdb.tasks`.
    stimuli: tuple[str, ...] = ()

    safety_state: int = 0  # The true one, for the experimenter. Never show it in the cab.
    risk_per_s: float | None = None  # 1/M of the true state; None where there is no data.
    p_horizon: float | None = None
    gauge_state: int = 0  # The state as far as the driver may know it, with its two figures.
    gauge_risk_per_s: float | None = None
    gauge_p_horizon: float | None = None
    reliability: int = 0  # The driver-reliability score.
    reliability_warning: bool = False
    taken_over: bool = False

    accident: Accident | None = None  # Until the emergency brake is released.
    energy_kwh: float = 0.0
    max_overspeed_ms: float = 0.0

    braking_code: str = ""  # What `braking_reason` says, for programs: a Penalty, or "link_lost".
    notice_code: str = ""  # What `notice` says, for programs.

    # The place and direction above stay the cab's. The speed and the odometer count up as ever, and
    # limits, signals and obstacles are those beyond the other end.
    reversing: bool = False
    sliding: bool = False  # Under the brake, or slipping under power.
    sanding: bool = False
    unfitted: bool = False  # On a stretch with no train protection.
    equipment_faults: tuple[Equipment, ...] = ()  # Those that the panel reports.
    frozen_speed_ms: float | None = None  # What a speedometer with a hidden fault shows.
    on_sight: bool = False
    authorised: bool = False  # To pass a signal at stop, or to run on sight beyond one.
    hold: Hold = Hold.NONE
    takeover_s: float | None = None  # The time left, while the automation asks to be relieved.
    obstacle_m: float | None = None  # To a vehicle, obstruction or train that the cab knows of.

    radio_number: int = 0  # Of the last message heard, for as long as the panel shows it.
    radio_kind: RadioKind = RadioKind.TEXT
    radio_text: str = ""
    radio_sender: str = ""
    radio_sound: str = ""
    radio_at_s: float = 0.0
    read_back_due: bool = False

    # The true forecast, for the experimenter. Never show it in the cab. `Forecast` explains each
    # field. A session of release 0.1.0 has no chances.
    p_accident: float | None = None
    hazard: Accident | None = None
    danger: Danger | None = None
    margin_s: float | None = None
    level: GaugeLevel = GaugeLevel.LOW
    # The same, from what can be known in the cab.
    p_shown: float | None = None
    shown_hazard: Accident | None = None
    shown_danger: Danger | None = None
    shown_margin_s: float | None = None
    shown_level: GaugeLevel = GaugeLevel.LOW
    risk_tone: bool = False  # Whether the forecast sounds the gauge's tone.

    remote_link_down: bool = False


class Forecast(NamedTuple):
    """A train's forecast at one moment. All but `p_shown` knows what the railway knows."""

    p_accident: float  # Of any kind, within the horizon. After an accident it is 1.
    p_shown: float  # The same, from what can be known in the cab.
    hazard: Accident | None  # The kind that leads. A signal at stop is none.
    danger: Danger | None  # What the train would meet.
    # The seconds for which it can go on before the emergency brake can no longer avoid that. It is
    # 0 or less when it is too late, and None if the present braking will do.
    margin_s: float | None
    level: GaugeLevel  # The graver of the chance's and the margin's.


class TrainMarker(NamedTuple):
    """A train as others see it: on a map, or out of the window."""

    train: str
    time_s: float
    front: Place
    rear: Place
    speed_ms: float
    lateness_s: float | None = None
    risk_per_s: float | None = None
    p_horizon: float | None = None
    reliability: int = 0
    silent: bool = False
    hold: Hold = Hold.NONE
    # The true forecast, as in `TrainState`.
    p_accident: float | None = None
    hazard: Accident | None = None
    danger: Danger | None = None
    margin_s: float | None = None
    level: GaugeLevel = GaugeLevel.LOW
    accident: Accident | None = None
    next_call: int = 0  # Into the train's calls: the one it stands at or is bound for.
    at_station: bool = False

    def with_figures(self, state: TrainState | None) -> "TrainMarker":
        """With what only the train itself knows, unless it has fallen silent."""
        if state is None or self.silent:
            return self
        return self._replace(
            lateness_s=state.lateness_s,
            risk_per_s=state.risk_per_s,
            p_horizon=state.p_horizon,
            reliability=state.reliability,
            p_accident=state.p_accident,
            hazard=state.hazard,
            danger=state.danger,
            margin_s=state.margin_s,
            level=state.level,
            accident=state.accident,
        )


class SwitchState(NamedTuple):
    connection: int
    position: int
    moving: bool = False
    locked_for: str = ""


class Refusal(NamedTuple):
    time_s: float
    sender: str
    reason: str


class IncidentAlarm(NamedTuple):
    time_s: float
    kind: Incident
    train: str
    place: str  # The name of the signal or switch.


class TrainRoute(NamedTuple):
    """The roads that a train holds, from the one under its tail."""

    train: str
    lanes: tuple[Lane, ...]
    turns: bool = False  # Whether it has yet to change ends on the last of them.


class Instruction(NamedTuple):
    """What a dispatcher has told route setting to do. `InstructionKind` explains the fields."""

    kind: InstructionKind
    item: int
    detail: int = 0
    train: str = ""
    second: str = ""


class Alarm(NamedTuple):
    """It is listed until it has been acknowledged, and its cause has gone."""

    number: int  # From 1.
    time_s: float
    kind: AlarmKind
    text: str
    train: str = ""
    block: int = NONE  # Where it is.
    lasting: bool = False  # Whether its cause still holds.
    acknowledged: bool = False


class RailwayState(NamedTuple):
    """From the CTC to dispatchers and consoles."""

    time_s: float
    aspects: tuple[int, ...]  # By signal.
    held: tuple[int, ...] = ()  # Signals that a dispatcher holds at stop.
    occupied: tuple[int, ...] = ()  # Blocks.
    traffic: tuple[int, ...] = ()  # By road: the direction that it is reserved in, or 0.
    switches: tuple[SwitchState, ...] = ()
    crossings: tuple[CrossingState, ...] = ()
    trains: tuple[TrainMarker, ...] = ()
    refusals: tuple[Refusal, ...] = ()  # The last few.
    weather: Weather | None = None
    hazards: tuple[LineHazard, ...] = ()  # All, so also those that no dispatcher could know of.
    incidents: tuple[IncidentAlarm, ...] = ()  # The last few.
    messages: tuple[RadioMessage, ...] = ()  # The last few.
    routes: tuple[TrainRoute, ...] = ()  # A session of release 0.1.0 has only `traffic`.
    instructions: tuple[Instruction, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    left: tuple[str, ...] = ()  # The trains that have been taken off the railway.
    staffed: bool = False  # Whether a person is at the dispatcher's desk.


class PromptKind(StrEnum):
    TEXT = "text"  # Read, then go on.
    CHOICE = "choice"
    NUMBER = "number"
    SCALE = "scale"
    FREE_TEXT = "free_text"
    # One trial of a vigilance test. After `wait_s` a counter starts, and the reply's value is the
    # seconds from then to the key: negative if that came first, or `high` if it never came.
    REACTION = "reaction"


class Prompt(NamedTuple):
    """Blanks a participant's displays and asks something. The reply is an ANSWER command."""

    id: str
    kind: PromptKind
    title: str
    text: str = ""
    choices: tuple[str, ...] = ()  # For a scale, the labels spread along it.
    low: float = 0.0
    high: float = 0.0
    step: float = 1.0
    unit: str = ""
    wait_s: float = 0.0  # How long before it can be answered, as for a break.
    can_go_back: bool = False  # Whether GO_BACK may be the reply.
