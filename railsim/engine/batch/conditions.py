"""The conditions of a sweep: every combination of some keys' values, each checked and resolved."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, Final, NamedTuple

from libdb.inputs import Inputs
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libfiles.names import listed
from libfiles.reading.schema import Key
from libfiles.reading.text import shown
from librail.network import Network
from railsim.engine.batch.folder import inputs_digest
from railsim.engine.batch.running import batch_scenario
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins, choose_driver
from railsim.engine.scenario import Scenario, resolve, scenario_warnings
from railsim.engine.scenario.dotted_keys import DottedKey, as_changes, find_key, overlap
from railsim.engine.scenario.value_text import split_values, write_value

OPTION: Final = "--vary"
MOST_CONDITIONS: Final = 10_000


class Variation(NamedTuple):
    key: DottedKey
    values: list[Any]


class SweepCondition(NamedTuple):
    values: dict[str, Any]  # By each key as it was typed.
    inputs: Inputs


class Sweep:
    """A scenario, and the keys to vary in it. Each of `varied` is text such as KEY=A,B,C."""

    def __init__(
        self,
        scenario: str | Path,
        varied: Sequence[str],
        seed: int | None = None,
        duration_s: float | None = None,
        driver: str = DriverKind.SIMULATED,
        plugins: Plugins = NO_PLUGINS,
    ) -> None:
        self._driver, self.plugins = driver, plugins
        self._source, self.seed, self.duration_s = scenario, seed, duration_s
        self.scenario = batch_scenario(scenario)
        self.variations = [self._variation(text) for text in varied]
        self.size = prod(len(each.values) for each in self.variations)
        if self.size > MOST_CONDITIONS:
            cause = f"there are {self.size:,} combinations; the limit is {MOST_CONDITIONS:,}"
            raise InputError(OPTION, cause)

    @cached_property
    def unvaried(self) -> Inputs | InputError:
        """The scenario as it stands. It may be unable to run without the sweep's values."""
        try:
            return self._inputs_of(self.scenario)
        except InputError as error:
            return error

    def conditions(
        self, progress: Callable[[float], None] = lambda _: None
    ) -> list[SweepCondition]:
        """The last key changes fastest. A mistake in any combination is raised here."""
        keys = [each.key.text for each in self.variations]
        networks: dict[Path, Network] = {}  # One copy of a route serves all its conditions.
        found = []
        for values in product(*(each.values for each in self.variations)):
            named = dict(zip(keys, values, strict=True))
            try:
                inputs = self._resolve(values)
            except InputError as error:
                raise self._explained(error, named) from None
            network = networks.setdefault(inputs.road_path, inputs.network)
            found.append(SweepCondition(named, replace(inputs, network=network)))
            progress(1)
        return found

    def _variation(self, text: str) -> Variation:
        name, equals, given = (part.strip() for part in text.partition("="))
        if not (name and equals and given):
            cause = f"found {shown(text)}, expected KEY=A,B,C, such as weather.kind=dry,fog"
            raise InputError(f"{OPTION} {name}".strip(), cause)
        key = find_key(name, self.scenario.file, OPTION)
        options = {"seed": ("--seed", self.seed), "duration_s": ("--duration", self.duration_s)}
        option, fixed = options.get(key.standard_text, ("", None))
        if fixed is not None:
            raise InputError(key.place, f"{option} sets this too. Give only one of them")
        values: dict[str, Any] = {}
        for value in map(key.read, split_values(given, key.place)):
            if write_value(value) in values:
                raise InputError(key.place, f"the value {write_value(value)} is given twice")
            values[write_value(value)] = value
        return Variation(key, list(values.values()))

    def _resolve(self, values: Sequence[Any]) -> Inputs:
        keys = (each.key for each in self.variations)
        changes = as_changes(zip(keys, values, strict=True), self.scenario.file)
        scenario = batch_scenario(self._source, changes, self._place)
        drivers = _chosen_drivers(scenario)
        # A train whose driver is varied stays manned, so every condition measures the same trains.
        entries = list(scenario.file.trains)
        for number in drivers:
            own = self.scenario.file.trains[number].model_dump(include={"driver", "plugin_driver"})
            entries[number] = entries[number].model_copy(update=own)
        scenario = replace(scenario, file=scenario.file.model_copy(update={"trains": entries}))
        inputs = self._inputs_of(scenario)
        trains = list(inputs.plan.trains)
        for number, driver in drivers.items():
            place = scenario.place("trains", number, "driver")
            kind, name = choose_driver(driver, self.plugins, place)
            trains[number] = trains[number].model_copy(
                update={"driver": kind, "plugin_driver": name}
            )
        return replace(inputs, plan=inputs.plan.model_copy(update={"trains": trains}))

    def _inputs_of(self, scenario: Scenario) -> Inputs:
        return resolve(scenario, self.seed, self._driver, self.duration_s, plugins=self.plugins)

    def _place(self, *keys: Key) -> str:
        """The options that set a value, or else those that set another in its table."""
        for length in range(len(keys), 0, -1):
            if places := [
                each.key.place
                for each in self.variations
                if any(overlap(path, keys[:length]) for path in each.key.paths)
            ]:
                return " and ".join(places)
        return OPTION

    def _explained(self, error: InputError, values: dict[str, Any]) -> InputError:
        """A value can cause a mistake elsewhere, as when another route lacks a station."""
        if error.place.startswith(OPTION):
            if error.cause.startswith("found"):
                return error
            return InputError(error.place, f"with {label_of(values)}: {error.cause}")
        if isinstance(self.unvaried, InputError) and str(error) == str(self.unvaried):
            return error
        places = " and ".join(each.key.place for each in self.variations)
        return InputError(places, f"with {label_of(values)}: {error}")


def label_of(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={write_value(value)}" for key, value in values.items())


def sweep_warnings(conditions: Sequence[SweepCondition]) -> Iterator[str]:
    """Each warning once, and any conditions that do not differ."""
    warned: dict[str, list[str]] = {}
    alike: dict[str, list[str]] = {}
    for values, inputs in conditions:
        alike.setdefault(inputs_digest(inputs), []).append(f"({label_of(values)})")
        for warning in scenario_warnings(inputs):
            warned.setdefault(warning, []).append(f"({label_of(values)})")
    for warning, labels in warned.items():
        yield warning if len(labels) == len(conditions) else f"In {listed(labels, 3)}: {warning}"
    for labels in alike.values():
        if len(labels) > 1:
            yield f"These conditions do not differ in any input: {listed(labels)}."


def _chosen_drivers(scenario: Scenario) -> dict[int, str]:
    """The drivers that changes give to single trains, which a batch must not replace."""
    changed = scenario.changes.get("trains")
    return {
        number: entry.plugin_driver or entry.driver
        for number, entry in enumerate(scenario.file.trains)
        if isinstance(changed, dict)
        and "driver" in changed.get(number, ())
        and entry.driver is not DriverKind.HUMAN
    }
