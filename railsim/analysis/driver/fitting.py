"""From sessions to the parameters of a simulated driver."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import ceil, floor, log10
from pathlib import Path
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.settings import DriverParameters
from libdb.vocabulary import DriverKind, Mode
from libfiles.errors import InputError
from railsim.analysis.driver.estimate import Estimate, of_trials, untold
from railsim.analysis.driver.failures import Vigil, fit_noticing, responses_in, vigils_in
from railsim.analysis.driver.lapses import Exposures, exposures_in, fit_lapses
from railsim.analysis.driver.mind import MindTally
from railsim.analysis.driver.pace import fit_margin, margins_in
from railsim.analysis.driver.reactions import Reaction, fit_reactions, likely_spreads, reactions_in
from railsim.analysis.driver.sightings import Sighting, fit_recognition, sightings_in
from railsim.analysis.driver.timeline import Timeline
from railsim.analysis.risk.wording import counted
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder, open_folder
from railsim.engine.session.labels import TRAIN_IN_NAME, Labels
from railsim.engine.session.meta import WHAT_IF

WIDE: Final = 0.25  # An interval of the reaction time beyond this share of it gets a note.
_NEVER_TOLD: Final = {
    "speed_by_eye_error": untold("no log shows what speed a driver believes"),
    "aid_factor": untold("it would take many mistakes with each aid, and is not estimated"),
}
_WHO: Final = {
    str(DriverKind.HUMAN): "people",
    str(DriverKind.SIMULATED): "simulated drivers",
}
_NO_DRIVERS: Final = {str(DriverKind.AUTOPILOT): "the autopilot", WHAT_IF: "a what-if"}
# A file allows neither a certain mistake nor a failure that is never noticed.
_LIMITS: Final = {"wrong_response_chance": (0.0, 0.999), "notice_failure_chance": (0.001, 1.0)}


class Parameter(NamedTuple):
    name: str
    value: float
    interval: tuple[float, float] | None  # 95%.
    fitted: bool  # If not, the data cannot tell it.
    observations: int
    basis: str  # What it rests on, or why the data cannot tell it.


class DriverFit(NamedTuple):
    parameters: list[Parameter]
    reactions: list[Parameter]  # Each driver's own reaction time, under the driver's name.
    who: str
    drivers: int
    drives: int
    hours: float
    notes: list[str]

    def describe(self) -> str:
        drives, drivers = counted(self.drives, "drive"), counted(self.drivers, "driver")
        return f"Fitted to {self.who}: {drives} by {drivers}, {self.hours:.1f} h in all."


class _Drive(NamedTuple):
    session: SessionFolder
    train_id: str
    kind: str


class _Evidence:
    """Most of it by driver."""

    def __init__(self) -> None:
        self.reactions: defaultdict[str, list[Reaction]] = defaultdict(list)
        self.exposures: defaultdict[str, list[Exposures]] = defaultdict(list)
        self.vigils: defaultdict[str, list[Vigil]] = defaultdict(list)
        self.sightings: defaultdict[str, list[Sighting]] = defaultdict(list)
        self.margins: defaultdict[str, list[float]] = defaultdict(list)
        self.responses: list[tuple[bool, float]] = []
        self.mind = MindTally()
        self.hours = 0.0

    def add(self, driver: str, drive: Timeline) -> None:
        self.reactions[driver] += reactions_in(drive)
        self.exposures[driver].append(exposures_in(drive))
        self.vigils[driver] += vigils_in(drive)
        self.sightings[driver] += sightings_in(drive)
        self.margins[driver] += margins_in(drive)
        self.responses += responses_in(drive)
        self.mind.add(drive)
        self.hours += (drive.end_s - drive.start_s) / 3600.0


def fit_driver(
    folders: Sequence[Path],
    base: DriverParameters,
    progress: Callable[[float], object] = lambda done: None,
) -> DriverFit:
    """`folders` are sessions. What they cannot tell keeps its value in `base`."""
    sessions = [open_folder(folder) for folder in folders]
    labels = Labels(sessions)
    drives, notes = _chosen(sessions)
    evidence, seen = _Evidence(), set[tuple[str, ...]]()
    for session, train_id, _ in drives:
        with reading(session, train_id):
            timeline = Timeline(session, train_id)
            checksums = tuple(row.detail for row in timeline.rows[Event.HASH][-1:])
            if (identity := (train_id, *(checksums or [str(session.folder)]))) not in seen:
                seen.add(identity)
                evidence.add(_driver(session, train_id, timeline, labels), timeline)
        progress(len(sessions) / len(drives))
    if len(seen) < len(drives):
        notes.append(f"Left out as copies of others: {counted(len(drives) - len(seen), 'drive')}.")
    parameters, reactions = _estimates(evidence, base)
    who = " and ".join(sorted({_WHO.get(drive.kind, "driver functions") for drive in drives}))
    drivers = len(evidence.reactions)
    notes += [*labels.notes, *_remarks(parameters, drivers)]
    return DriverFit(parameters, reactions, who, drivers, len(seen), evidence.hours, notes)


def values_of(parameters: DriverParameters) -> dict[str, float]:
    """By the names that a fit gives them."""
    values: dict[str, float] = {}
    for name, value in parameters:
        if name == "lapse_factor":
            values |= {f"{name}.{mode}": value.get(mode, 1.0) for mode in Mode}
        elif name != "format":
            values[name] = value
    return values


def _chosen(sessions: Sequence[SessionFolder]) -> tuple[list[_Drive], list[str]]:
    """People are never mixed with programs."""
    drives = [
        _Drive(session, train_id, session.meta.drivers.get(train_id, ""))
        for session in sessions
        for train_id in session.subject_ids
    ]
    people = [drive for drive in drives if drive.kind == DriverKind.HUMAN]
    chosen = people or [drive for drive in drives if drive.kind not in _NO_DRIVERS]
    others = " or ".join(_NO_DRIVERS[k] for k in _NO_DRIVERS if any(d.kind == k for d in drives))
    if not chosen:
        place = sessions[0].folder if len(sessions) == 1 else "the sessions"
        cause = f"only {others} drove. Give sessions of people or of simulated drivers"
        raise InputError(place, cause)
    left_out = counted(len(drives) - len(chosen), "drive")
    why = "as no person drove" if people else f"as {others} drove"
    return chosen, [f"Left out, {why}: {left_out}."] if len(chosen) < len(drives) else []


def _driver(session: SessionFolder, train_id: str, drive: Timeline, labels: Labels) -> str:
    """A seed gives the same simulated driver of a train, whatever the scenario."""
    if drive.is_model:
        return f"simulated, seed {drive.plan.seed}{TRAIN_IN_NAME}{train_id}"
    name = labels.participant(session)
    return name if len(session.subject_ids) == 1 else f"{name}{TRAIN_IN_NAME}{train_id}"


def _estimates(
    evidence: _Evidence, base: DriverParameters
) -> tuple[list[Parameter], list[Parameter]]:
    reaction, is_alone = fit_reactions(evidence.reactions), len(evidence.reactions) == 1
    typical_s = reaction.typical.value or base.reaction_s
    own_s = dict.fromkeys(evidence.reactions, typical_s)
    own_s |= {name: each.value or typical_s for name, each in reaction.by_driver.items()}
    found = {"reaction_s": reaction.typical, "spread_between_drivers": reaction.spread}
    found |= fit_lapses(evidence.exposures, [0.0] if is_alone else likely_spreads(reaction), base)
    found |= evidence.mind.fit(base) | _NEVER_TOLD
    every_s = found["panel_glance_every_s"].value or base.panel_glance_every_s
    looking = max(1.0 - (found["panel_glance_s"].value or base.panel_glance_s) / every_s, 0.1)
    found["notice_failure_chance"] = fit_noticing(evidence.vigils, own_s, every_s)
    found["wrong_response_chance"] = of_trials(
        evidence.responses, "failure response", base.wrong_response_chance
    )
    found["recognition_m"] = fit_recognition(evidence.sightings, own_s, looking)
    found["speed_margin_kmh"] = fit_margin(evidence.margins)
    return (
        [_parameter(name, found[name], value) for name, value in values_of(base).items()],
        [_parameter(name, each, typical_s) for name, each in reaction.by_driver.items()],
    )


def _parameter(name: str, estimate: Estimate, kept: float) -> Parameter:
    value, interval, observations, basis = estimate
    if interval is not None:
        interval = _rounded(interval[0], floor), _rounded(interval[1], ceil)
    if value is None:
        return Parameter(name, kept, interval, False, observations, basis)
    least, most = _LIMITS.get(name, (0.0, value))
    value = _rounded(min(max(value, least), most), round)
    return Parameter(name, value, interval, True, observations, basis)


def _rounded(value: float, rounding: Callable[[float], int]) -> float:
    """To four significant digits."""
    if value <= 0.0:
        return 0.0
    places = 3 - floor(log10(value))
    return round(rounding(round(value * 10.0**places, 6)) / 10.0**places, places)


def _remarks(parameters: Sequence[Parameter], drivers: int) -> Iterator[str]:
    reaction = next(each for each in parameters if each.name == "reaction_s")
    if not any(each.fitted for each in parameters):
        yield "These sessions tell no parameter. Record longer ones, with alarms and failures."
    elif drivers == 1:
        yield (
            "With one driver, the figures are that driver's own, and not those of drivers in "
            "general. For every seed to give this very driver, set spread_between_drivers to 0."
        )
    elif reaction.interval and reaction.interval[1] > (1.0 + WIDE) * reaction.value:
        yield "The interval of reaction_s is wide. Drivers differ, so more of them will narrow it."
