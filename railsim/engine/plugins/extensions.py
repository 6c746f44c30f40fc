"""The five kinds of thing that a plug-in can add. These classes are public."""

import re
from collections.abc import Callable
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass
from inspect import signature
from math import isclose
from numbers import Real
from random import Random
from typing import Any, ClassVar, Final, cast

from libdb.plan import EXTENSION_NAME, Meaning
from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import DriverKind
from librail.random_streams import Seed, stream

VALUE_STEP_S: Final = 0.1  # A train looks at its safety state this often, so a value adds no look.


@dataclass(frozen=True)
class Extension:
    word: ClassVar[str]  # For messages.
    reserved: ClassVar[tuple[str, ...]] = ()

    name: str
    function: Callable[..., Any]

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and re.fullmatch(EXTENSION_NAME, self.name)):
            raise ValueError(
                f"{self.name!r} cannot be a name. Use up to 48 small letters, digits and "
                "underscores, beginning with a letter"
            )
        if self.name in self.reserved:
            raise ValueError(f"railsim uses the name {self.name!r} itself. Choose another")
        if not callable(self.function):
            raise TypeError(f"expected a function for {self.name!r}, found {self.function!r}")
        for key in ("label", "unit", "description"):
            if not isinstance(text := getattr(self, key, ""), str):
                raise TypeError(f"expected text for {key}, found {text!r}")

    def stream(self, seed: Seed, train_id: str) -> Random:
        return stream(seed, "plug-in", self.word, self.name, train_id)

    def started(self, random: Random) -> Callable[..., Any]:
        """What to call for one train: the function, or an object that is that train's own."""
        if not isinstance(self.function, type):
            return deepcopy(self.function)
        own = {"random": random} if "random" in signature(self.function).parameters else {}
        return cast(Callable[..., Any], self.function(**own))


@dataclass(frozen=True)
class _Labelled(Extension):
    _: KW_ONLY
    label: str = ""  # By default, the name in words.

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class _Measured(_Labelled):
    _: KW_ONLY
    unit: str = ""
    description: str = ""

    @property
    def meaning(self) -> Meaning:
        return Meaning(label=self.title, unit=self.unit, description=self.description)


@dataclass(frozen=True)
class NamedDriver(Extension):
    """`function(outlook)` gives a `Command`, several, or None, five times a second."""

    word = "driver"
    reserved = (*DriverKind, "custom", "none")


@dataclass(frozen=True)
class PanelAid(_Labelled):
    """`function(readings, drawing)` draws one card of the panel."""

    word = "aid"


@dataclass(frozen=True)
class ScenarioEvent(Extension):
    """`function(railway, **keys)` gives the built-in events that one `[[events]]` stands for."""

    word = "event"


@dataclass(frozen=True)
class LoggedValue(_Measured):
    """`function(outlook)` gives a number for the train's log, or None."""

    word = "logged value"
    # The export's other columns.
    reserved = ("session", "participant", "condition", "period", "counts", "train", "at_s")

    _: KW_ONLY
    every_s: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        every_s = self.every_s
        if not (isinstance(every_s, Real) and VALUE_STEP_S <= every_s <= LONGEST_SESSION_S):
            raise ValueError(f"expected {VALUE_STEP_S} s or more for every_s, found {every_s!r}")
        if not isclose(every_s / VALUE_STEP_S, round(every_s / VALUE_STEP_S)):
            raise ValueError(f"expected a multiple of {VALUE_STEP_S} s for every_s, not {every_s}")


@dataclass(frozen=True)
class Score(_Measured):
    """`function(drive)` gives one number for a train's whole drive, or None."""

    word = "score"

    _: KW_ONLY
    main: bool = True  # One of the few that a report draws and tests first.
    is_count: bool = False  # Of events. A report then compares its rate, by a model for counts.


KINDS = (NamedDriver, PanelAid, ScenarioEvent, LoggedValue, Score)
