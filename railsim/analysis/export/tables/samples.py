"""The tables of a train's state over time: as sampled, around events, and as plug-ins logged it."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Final

import numpy as np

from libdb.log import Event
from libdb.plan import Meaning
from libdb.vocabulary import GaugeLevel
from librail.units import KMH_PER_MS
from librisk.arrays import Floats
from railsim.analysis.export.events import events_of
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables.table import (
    AT,
    DANGERS,
    TRAIN,
    Record,
    TidyTable,
    number,
    text,
    whole,
)
from railsim.analysis.scoring.record import Lock
from railsim.engine.plugins.scores import logged_meanings, logged_values
from railsim.engine.session.faults import reading
from railsim.engine.session.presence import counted_rows

_LEVELS: Final = ", ".join(GaugeLevel)
_FORECAST: Final = {
    "p_accident": number(
        "", "The true chance of any accident within 60 s. Empty with no forecast."
    ),
    "hazard": text("The kind of accident that leads it. Empty for a signal, or nothing ahead."),
    "danger": text(f"What leads it: {DANGERS}."),
    "margin_s": number("s", "Time left to use the emergency brake. Empty if it is not needed."),
    "level": text(f"The graver of the chance's level and the margin's: {_LEVELS}."),
    "p_shown": number("", "As p_accident, by what could be known in the cab."),
    "shown_hazard": text("As hazard, in the cab."),
    "shown_danger": text("As danger, in the cab."),
    "shown_margin_s": number("s", "As margin_s, in the cab."),
    "shown_level": text("As level, in the cab."),
}
_AT_LOWEST: Final = {"level": GaugeLevel.LOW.value, "shown_level": GaugeLevel.LOW.value}
_SAMPLE: Final = TRAIN | AT | {
    "position_m": number("m", "The train's odometer."),
    "speed_kmh": number("km/h", "Its speed."),
    "limit_kmh": number("km/h", "The lower of the civil and signal limits."),
    "lever": number("", "From -1, full service brake, to 1, full power."),
    "mode": text("manual, cruise, programmed_stop or autopilot."),
    "safety_state": whole("The true safety state."),
    "risk_per_s": number("1/s", "1/M of that state, by the session's own model."),
    "p_horizon": number("", "The chance of an accident within the model's horizon."),
    "reliability": whole("The driver-reliability score."),
} | _FORECAST | {
    "permitted_kmh": number("km/h", "The limit, lowered by the braking curves."),
    "aspect": text("The cab signal for this block."),
    "next_aspect": text("What the next signal shows."),
    "acceleration_ms2": number("m/s^2", "Along the track."),
    "demand": number("", "The lever as applied, after automation and protection."),
}  # fmt: skip


def _samples(source: ExportSource) -> Iterator[Record]:
    aspects = [aspect.name for aspect in source.session.inputs.plan.signalling.aspects]
    for train in source.trains:
        with reading(source.session, train.id):
            for row in counted_rows(source.session, train.id, Event.SAMPLE):
                fields = row.fields
                if "p_accident" in fields:
                    fields = _AT_LOWEST | fields
                yield {key: fields.get(key) for key in _FORECAST} | {
                    "train": train.id,
                    "at_s": row.time_s,
                    "position_m": row.position_m,
                    "speed_kmh": row.speed_kmh,
                    "limit_kmh": round(float(fields.get("limit_ms", 0)) * KMH_PER_MS, 1),
                    "lever": row.value,
                    "mode": fields.get("mode", "manual"),
                    "safety_state": fields.get("safety_state", 0),
                    "risk_per_s": fields.get("risk_per_s"),
                    "p_horizon": fields.get("p_horizon"),
                    "reliability": fields.get("reliability", 0),
                    "permitted_kmh": round(float(fields.get("permitted_ms", 0)) * KMH_PER_MS, 1),
                    "aspect": aspects[int(fields.get("aspect", 0))],
                    "next_aspect": aspects[int(fields.get("next_aspect", 0))],
                    "acceleration_ms2": fields.get("acceleration_ms2", 0),
                    "demand": fields.get("demand", 0),
                }


def _epochs(source: ExportSource) -> Iterator[Record]:
    if not source.analysis.locked:
        return
    events = events_of(source)
    for train_id, group in groupby(_samples(source), itemgetter("train")):
        samples = list(group)
        times_s = np.array([each["at_s"] for each in samples], float)
        own = [each for each in events if each.train in (None, train_id)]
        for lock in source.analysis.locked:
            for count, event in enumerate((each for each in own if each.is_a(lock.event)), 1):
                named = {"event": lock.event, "event_number": count, "event_at_s": event.onset}
                yield from (named | each for each in _around(event.onset, lock, samples, times_s))


def _around(onset_s: float, lock: Lock, samples: list[Record], times_s: Floats) -> Iterator[Record]:
    """Place and speed are interpolated. All else is as the sample before had it."""
    steps = (int(each_s / lock.step_s + 1e-9) for each_s in (lock.before_s, lock.after_s))
    for step in range(-next(steps), next(steps) + 1):
        offset_s = round(step * lock.step_s, 6)
        at_s = round(onset_s + offset_s, 6)
        if times_s[0] <= at_s <= times_s[-1]:
            last = int(np.searchsorted(times_s, at_s, side="right")) - 1
            near = slice(last, last + 2)
            between: Record = {
                key: round(float(np.interp(at_s, times_s[near], _of(samples[near], key))), 2)
                for key in ("position_m", "speed_kmh")
            }
            yield samples[last] | between | {"at_s": at_s, "offset_s": offset_s}


def _of(samples: list[Record], key: str) -> Floats:
    return np.array([each[key] for each in samples], float)


def value_tables(source: ExportSource) -> dict[str, TidyTable]:
    """One for each value that plug-ins logged in a session, by the value's name."""
    meanings = logged_meanings(source.session)
    logged = {train.id: logged_values(source.session, train.id) for train in source.trains}

    def table(name: str, meaning: Meaning) -> TidyTable:
        column = {name: number(meaning.unit, meaning.description or meaning.label)}
        return TidyTable(
            "a moment at which a plug-in logged this value",
            TRAIN | AT | column,
            lambda _: (
                {"train": train_id, "at_s": at_s, name: value}
                for train_id, series in logged.items()
                for at_s, value in series[name]
            ),
        )

    return {name: table(name, meaning) for name, meaning in meanings.items()}


TABLES: Final = {
    "samples": TidyTable("a sample, taken at a steady rate and after each event", _SAMPLE,
                         _samples),
    "epochs": TidyTable("a sample at a set time before or after an event", {
        "event": text("The kind of event, or the name of a scripted one."),
        "event_number": whole("Which of the session's, from 1."),
        "event_at_s": number("s", "Session time of the event."),
        "offset_s": number("s", "The sample's time from it. Before it is negative."),
    } | _SAMPLE, _epochs),
}  # fmt: skip
