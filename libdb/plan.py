"""A scenario as resolved: every name looked up, every default filled in, every train placed."""

from typing import Annotated, Final, Literal

from pydantic import Field

from libdb.conditions import ConditionSet, When
from libdb.forecast_model import ForecastModel
from libdb.reliability import ReliabilitySet
from libdb.rules import Rule
from libdb.settings import DriverParameters, Settings
from libdb.vocabulary import Action, DriverKind, Failure, Mode
from libfiles.reading import Schema
from librail.network import NORMAL, REVERSE, Network, Place
from librail.rolling_stock import RollingStock
from librail.signalling import Signalling

TRAIN_ID: Final = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"  # It is part of a file's name.
SOUND_NAME: Final = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,95}\.wav"  # Its file's, among the inputs.
EXTENSION_NAME: Final = r"[a-z][a-z0-9_]{0,47}"  # It heads a column, and is part of a file's name.
_FAILURES: Final = frozenset(Failure)


class Call(Schema):
    """Times are in seconds from the session's start, and None where the timetable gives none."""

    station: int
    arrival_s: float | None = None
    departure_s: float | None = None
    reverse: bool = False
    # How far a punctual train has come from the call before, at equal steps of its running time.
    pace_m: tuple[float, ...] = ()


class TrainPlan(Schema):
    id: str = Field(pattern=f"^{TRAIN_ID}$")
    stock: RollingStock
    driver: DriverKind
    plugin_driver: str = ""  # By name. It takes the place of the simulated driver.
    mode: Mode = Mode.MANUAL  # The most automatic mode that a simulated driver will use.
    manned: bool = False  # Whether it is a participant's train, whoever drives it this time.
    start: Place
    calls: list[Call] = Field(min_length=2)
    # With a speed, even 0, it starts on the open line. Its first call is then one that it has made
    # already, whose `departure_s` says when it enters.
    start_ms: float | None = None
    start_mode: Mode = Mode.MANUAL
    # Switches that lie reversed as it starts. Only a prediction has any, and none is stored.
    start_reversed: list[int] = Field(default_factory=list, exclude=True)

    def start_switches(self, network: Network) -> list[int]:
        """A position for each connection."""
        positions = [NORMAL] * len(network.connections)
        for connection in self.start_reversed:
            positions[connection] = REVERSE
        return positions


class ScriptedEvent(Schema):
    """A command that the scenario gives by itself, once each trigger has been met in its turn."""

    action: Action
    target: str
    value: float = 0.0
    train: str = ""
    text: str = ""
    sound: str = ""
    for_s: float = 0.0
    contrast: float = 1.0
    track: str = ""  # These three are its place, unless its target is a crossing.
    from_m: float = 0.0
    to_m: float | None = None

    name: str = ""
    after: int = 0  # The event that it follows, counted from 1.
    delay_s: float = 0.0
    at_s: float = 0.0
    at_m: float = 0.0  # Of the train's odometer.
    when: When = Field(default_factory=list)
    within_m: float | None = None  # Of a train's coming to its place.
    within_s: float | None = None
    drawn: dict[str, tuple[float, float]] = Field(default_factory=dict)  # Ranges, by field.

    @property
    def is_left_to_train(self) -> bool:
        """Whether it is a failure that its train can time with no word from the railway."""
        if self.action is not Action.FAIL or self.target not in _FAILURES:
            return False
        waits = self.after or self.when or self.within_m is not None or self.within_s is not None
        return not (waits or self.name or self.drawn)


class Meaning(Schema):
    """What a logged value or a score is, in its author's words."""

    label: str
    unit: str = ""
    description: str = ""


class PluginRecord(Schema):
    """A plug-in that was loaded, and what it added. This never causes one to be loaded."""

    name: str
    digest: str  # Of its source.
    drivers: list[str] = Field(default_factory=list)
    aids: list[str] = Field(default_factory=list)
    values: dict[Annotated[str, Field(pattern=f"^{EXTENSION_NAME}$")], Meaning] = Field(
        default_factory=dict
    )


class Plan(Schema):
    format: Literal[1] = 1
    scenario: str
    seed: int
    rules: list[Rule] = Field(default_factory=list)
    clock_s: float = 0.0  # The time of day at the start, in seconds after midnight.
    settings: Settings
    signalling: Signalling
    trains: list[TrainPlan] = Field(min_length=1)
    cues: list[ScriptedEvent]  # The stored format fixes this name.
    simulated_driver: DriverParameters
    conditions: ConditionSet
    reliability: ReliabilitySet
    horizon_s: float | None  # None if the risk model gives no p_horizon.
    fitted_on: str  # One line on where the risk model comes from.
    forecast: ForecastModel | None = None  # Release 0.1.0 had none.
    forecast_leads: bool = False  # On the gauge. If not, the risk model's figures do.
    plugins: list[PluginRecord] = Field(default_factory=list)
    sounds: list[Annotated[str, Field(pattern=f"^{SOUND_NAME}$")]] = Field(default_factory=list)
    words: dict[str, str] = Field(default_factory=dict)  # For the participant, by their English.
    has_font: bool = False  # Among the inputs.

    @property
    def manned_ids(self) -> list[str]:
        return [train.id for train in self.trains if train.manned]

    @property
    def subject_ids(self) -> list[str]:
        """The trains whose driving is under study: the manned ones or, if none is, all."""
        return self.manned_ids or [train.id for train in self.trains]

    @property
    def watched_trains(self) -> list[TrainPlan]:
        """Those that a cab or a console follows: the manned ones or, if none is, the first."""
        return [train for train in self.trains if train.manned] or self.trains[:1]

    @property
    def last_departure_s(self) -> float:
        return max(call.departure_s or 0.0 for train in self.trains for call in train.calls)

    def train(self, train_id: str) -> TrainPlan:
        return next(train for train in self.trains if train.id == train_id)
