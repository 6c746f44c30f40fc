"""How often the simulated driver lapses: at the start, with time on task, and in each mode."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from libdb.log import Event
from libdb.settings import DriverParameters
from libdb.vocabulary import Mind, Mode
from railsim.analysis.driver.estimate import (
    FEWEST,
    NOT_LOGGED,
    Estimate,
    Grid,
    logarithm,
    summarise,
    too_few,
    untold,
    weights_of,
)
from railsim.analysis.driver.spread import log_likelihood_of_typical
from railsim.analysis.driver.timeline import Timeline
from railsim.analysis.risk.wording import counted

LONG_ENOUGH_H: Final = 1.0  # For a session to show growth, and for driving by hand to set the rate.
_RATES: Final = np.geomspace(0.02, 2000.0, 700)
_GROWTHS: Final = np.linspace(0.0, 6.0, 101)  # The prior is exponential, with a mean of 1.
_RATIOS: Final = np.geomspace(0.01, 100.0, 1200)


@dataclass
class Exposure:
    """Of one drive in one mode, while the driver was attentive."""

    hours: float = 0.0
    hours_squared: float = 0.0  # The integral of the time on task over those hours.
    lapses_h: list[float] = field(default_factory=list)  # When each began.
    until_h: float = 0.0

    def weighted_h(self, growth: float) -> float:
        return self.hours + growth * self.hours_squared


Exposures = Mapping[Mode, Exposure]


def exposures_in(drive: Timeline) -> Exposures:
    found: defaultdict[Mode, Exposure] = defaultdict(Exposure)
    if not drive.glances:
        return {}
    changes = [(row.time_s, Mode(row.fields["mode"])) for row in drive.rows[Event.MODE]]
    starts = [(drive.start_s, Mode.MANUAL), *changes]
    ends_s = [*(at_s for at_s, _ in changes), drive.end_s]
    for (from_s, mode), to_s in zip(starts, ends_s, strict=True):
        from_s, to_s = max(from_s, drive.glances[0].at_s), min(to_s, drive.glances[-1].at_s)
        if to_s > from_s:
            _add_spell(found[mode], drive, from_s, to_s)
    return dict(found)


def fit_lapses(
    by_driver: Mapping[str, Sequence[Exposures]], spreads: Sequence[float], base: DriverParameters
) -> dict[str, Estimate]:
    """The rate is found in one mode, whose factor is kept, and the others are compared with it."""
    drives = [drive for each in by_driver.values() for drive in each]
    hours = {mode: sum(drive[mode].hours for drive in drives if mode in drive) for mode in Mode}
    by_hand = hours[Mode.MANUAL] >= LONG_ENOUGH_H
    mode = Mode.MANUAL if by_hand else max(hours, key=hours.__getitem__)
    names = ["lapses_per_hour", "lapse_growth_per_hour", *(f"lapse_factor.{m}" for m in Mode)]
    if not hours[mode]:
        return dict.fromkeys(names, untold(NOT_LOGGED))
    factor = base.lapse_factor.get(mode, 1.0)
    rate, growth = _rate_and_growth(by_driver, mode, spreads, base)
    found = {"lapses_per_hour": _scaled(rate, 1.0 / factor), "lapse_growth_per_hour": growth}
    grown = base.lapse_growth_per_hour if growth.value is None else growth.value
    for other in Mode:
        found[f"lapse_factor.{other}"] = (
            untold("it sets the scale of lapses_per_hour")
            if other is mode
            else _scaled(_ratio(by_driver, other, mode, grown), factor)
        )
    return found


def _add_spell(exposure: Exposure, drive: Timeline, from_s: float, to_s: float) -> None:
    spans = [(from_s, to_s, 1.0)]
    for absence in drive.absences_between(from_s, to_s):
        spans.append((max(absence.from_s, from_s), min(absence.to_s, to_s), -1.0))
        if absence.mind is Mind.LAPSE and from_s <= absence.from_s < to_s:
            exposure.lapses_h.append(absence.from_s / 3600.0)
    for start_s, end_s, sign in spans:
        exposure.hours += sign * (end_s - start_s) / 3600.0
        exposure.hours_squared += sign * (end_s**2 - start_s**2) / (2.0 * 3600.0**2)
    exposure.until_h = to_s / 3600.0


def _rate_and_growth(
    by_driver: Mapping[str, Sequence[Exposures]],
    mode: Mode,
    spreads: Sequence[float],
    base: DriverParameters,
) -> tuple[Estimate, Estimate]:
    drivers = [[drive[mode] for drive in each if mode in drive] for each in by_driver.values()]
    drives = [drive for each in drivers for drive in each]
    count, hours = sum(len(each.lapses_h) for each in drives), sum(each.hours for each in drives)
    expected = base.lapses_per_hour * base.lapse_factor.get(mode, 1.0) * hours
    if count < FEWEST and expected < 4 * FEWEST:
        return too_few(count, "lapse"), too_few(count, "lapse")
    is_long = count >= FEWEST and max(each.until_h for each in drives) >= LONG_ENOUGH_H
    growths = _GROWTHS if is_long else np.array([base.lapse_growth_per_hour])
    # Lapses come more evenly than by pure chance: the variance of a long count is a third of it.
    in_all = sum(len(e.lapses_h) for each in by_driver.values() for d in each for e in d.values())
    variance = 1.0 - 2.0 / 3.0 * count / (in_all + 1.5 * len(drives))
    joint = np.zeros((len(spreads), len(growths), len(_RATES))) - growths[:, None]
    for each in filter(None, drivers):
        for column, growth in enumerate(growths):
            own = np.sum([_log_likelihood(drive, growth) for drive in each], axis=0) / variance
            for row, spread in enumerate(spreads):
                joint[row, column] += own.max() + log_likelihood_of_typical(_RATES, own, spread)
    weights = weights_of(joint).sum(axis=0)
    basis = f"{counted(count, 'lapse')} in {hours:.1f} h of {mode} driving".replace("_", " ")
    rate = summarise(_RATES, weights.sum(axis=0), count, basis)
    if rate.interval and not count:
        rate = rate._replace(interval=(0.0, rate.interval[1]))
    if not is_long:
        return rate, untold(f"it takes {FEWEST} lapses, and a session of an hour or more", count)
    return rate, summarise(growths, weights.sum(axis=1), count, basis)


def _log_likelihood(drive: Exposure, growth: float) -> Grid:
    """Of each rate. The first lapse of a drive comes later than a steady rate would have it."""
    weighted_h = drive.weighted_h(growth)
    due = _RATES * weighted_h
    mean = np.maximum(np.expm1(np.minimum(due, 2.0) / 2.0), due - 1.0 / 3.0)
    timing = logarithm((1.0 + growth * np.array(drive.lapses_h)) / max(weighted_h, 1e-9)).sum()
    total: Grid = len(drive.lapses_h) * logarithm(mean) - mean + timing
    return total


def _ratio(
    by_driver: Mapping[str, Sequence[Exposures]], mode: Mode, reference: Mode, growth: float
) -> Estimate:
    """Within each driver, so that how prone each is does not come into it."""
    log_density, counts = np.zeros(len(_RATIOS)), np.zeros(2, int)
    for drives in by_driver.values():
        parts = [[drive[each] for drive in drives if each in drive] for each in (mode, reference)]
        hours, reference_h = (sum(each.weighted_h(growth) for each in part) for part in parts)
        if hours > 0.0 and reference_h > 0.0:
            own = [sum(len(each.lapses_h) for each in part) for part in parts]
            share = _RATIOS * hours / (_RATIOS * hours + reference_h)
            log_density += own[0] * logarithm(share) + own[1] * logarithm(1.0 - share)
            counts += own
    modes = f"{mode} and {reference} driving".replace("_", " ")
    if counts.min() < FEWEST:
        return untold(f"it takes {FEWEST} lapses each in {modes}, by the same drivers")
    basis = f"{counts[0]:,} and {counts[1]:,} lapses in {modes}"
    return summarise(_RATIOS, weights_of(log_density), int(counts[0]), basis)


def _scaled(estimate: Estimate, by: float) -> Estimate:
    if estimate.value is None or estimate.interval is None:
        return estimate
    low, high = estimate.interval
    return estimate._replace(value=by * estimate.value, interval=(by * low, by * high))
