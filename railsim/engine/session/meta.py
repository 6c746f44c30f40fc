"""`session.json`: what a session was, and how it ended."""

import platform
from datetime import datetime
from enum import StrEnum
from typing import Any, Final, Literal

from pydantic import Field, NonNegativeFloat

from libdb.inputs import Inputs
from libdb.plan import Meaning, PluginRecord
from libdb.vocabulary import DriverKind
from libfiles.reading import Schema, validate
from railsim.engine.session.build import PHYSICS, railsim_version
from railsim.engine.session.vocabulary import Vocabulary, present_vocabulary

WHAT_IF: Final = "what_if"  # A kind of branch, and the driver of a train that is steered in one.


class Status(StrEnum):
    RUNNING = "running"
    COMPLETE = "complete"
    INTERRUPTED = "interrupted"


class StoredScore(Meaning):
    """What a plug-in's score gave, so that the session can be scored without the plug-in."""

    main: bool = True
    is_count: bool = False
    trains: dict[str, float | None]


class Readings(Schema):
    """A train's running totals."""

    odometer_m: float = 0.0
    energy_kwh: float = 0.0
    max_overspeed_ms: float = 0.0


class Parent(Schema):
    """The session that a branch comes from. It is only named: the branch does not need it."""

    session: str  # Where its folder was.
    started: str
    participant: str | None = None
    kind: Literal["what_if", "retake"]
    at_s: NonNegativeFloat  # When the branch parts from it.
    change: str  # What is different from then on, in words.
    trains: dict[str, Readings] = Field(default_factory=dict)  # At that moment.


class WindowRecord(Schema):
    """Where a participant's window was, from a moment on. `libnet.protocol.Placement` explains."""

    program: str
    at_s: float
    screen: int
    screen_width: int
    screen_height: int
    fullscreen: bool
    areas: dict[str, tuple[int, int, int, int]]  # Left, top, width and height.


class Meta(Schema):
    format: Literal[1] = 1
    railsim: str
    physics: int
    platform: str
    started: str
    status: Status
    seed: int
    participant: str | None = None
    condition: str | None = None
    driver: DriverKind | Literal["custom", "what_if"]  # Of the first manned train.
    drivers: dict[str, str]  # The same, by train. "custom" is a function.
    scenario: dict[str, Any]  # For people and scripts. Programs read inputs/plan.json.
    logged: Vocabulary = Vocabulary()
    parent: Parent | None = None
    timing: dict[str, Any] = Field(default_factory=dict)
    study: dict[str, Any] = Field(default_factory=dict)
    plugins: list[PluginRecord] = Field(default_factory=list)
    plugin_drivers: dict[str, str] = Field(default_factory=dict)  # Their names, by train.
    scores: dict[str, StoredScore] = Field(default_factory=dict)
    sounds: dict[str, str] = Field(default_factory=dict)  # The SHA-256 of each, by name.
    windows: list[WindowRecord] = Field(default_factory=list)


def new_meta(inputs: Inputs, **given: Any) -> Meta:
    plan = inputs.plan
    named = {train.id: train.plugin_driver for train in plan.trains if train.plugin_driver}
    drivers = {train.id: "custom" if train.id in named else train.driver for train in plan.trains}
    scenario = {
        "name": plan.scenario,
        "route": inputs.network.name,
        "signalling": plan.signalling.name,
        "risk_model": plan.fitted_on,
        **plan.settings.model_dump(mode="json"),
        "trains": [
            {
                **train.model_dump(mode="json", include={"id", "mode", "manned"}),
                "stock": train.stock.name,
            }
            for train in plan.trains
        ],
        "events": [cue.model_dump(mode="json") for cue in plan.cues],
    }
    defaults = {
        "railsim": railsim_version(),
        "physics": PHYSICS,
        "platform": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "started": datetime.now().astimezone().isoformat(timespec="seconds"),
        "status": Status.RUNNING,
        "seed": plan.seed,
        "driver": drivers[plan.watched_trains[0].id],
        "drivers": drivers,
        "plugin_drivers": named,
        "plugins": plan.plugins,
        "sounds": inputs.sound_checksums(),
        "scenario": {},
        "logged": present_vocabulary(),
    }
    checked = validate(defaults | given, Meta, "the session")
    return checked.model_copy(update={"scenario": scenario})  # It is long, and was checked.
